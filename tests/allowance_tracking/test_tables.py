"""The tables of `hgats export` that no worked history states."""

import pytest

from accounts.rights import OPERATOR
from compliance.services import run
from tests import world
from tests.guards import assert_history_replays

pytestmark = pytest.mark.both_databases


@pytest.fixture
def station(registry):
    account = world.source(10, units=["1", "01"])
    for vintage in (2010, 2011):
        world.allocate(vintage, {10: 100})
    return account


def test_a_transfer_has_its_parties_its_days_and_its_quantity(station, monkeypatch):
    desk, sent = world.general(), world.eastern("2010-05-28T23:30")
    both = "2011-00000001", "2010-00000001..2010-00000004"
    world.transfer(station, desk, *both, at="2010-06-01", reference="A", submitted_at=sent)
    world.transfer(station, "NOBODY", "2010-00000005", at="2010-06-02", reference="B")
    for unit in ("1", "01"):
        world.report_year(10, 2010, 1, unit=unit)
    for reference, serial in {"C": "2010-00000099", "D": "2010-00000100"}.items():
        world.transfer(station, desk, serial, at="2011-03-05", reference=reference)
    assert world.table("transfers").splitlines()[-1].endswith(",2011-03-05,,2010,1")

    # The run releases one before midnight, and the other after it.
    monkeypatch.setattr(run, "TRANSFERS_PER_BATCH", 1)
    year = {"actor": OPERATOR, "program": world.first_program(), "year": 2010}
    before = world.eastern("2011-04-01T23:59")
    run.start_deductions(**year, now=before)
    run.deduct_next_batch(**year, now=before)
    run.release_next_batch(**year, now=before)
    run.finish_deductions(**year, now=world.eastern("2011-04-02T00:01"))

    assert world.table("transfers").splitlines() == [
        "reference,status,record_by,from,to,submitted_on,received_on,settled_on,vintages,allowances",
        "A,recorded,2010-06-07,000010FACLTY,999900000001,2010-05-28,2010-06-01,2010-06-01,2010 2011,5",  # noqa: E501
        "B,rejected,2010-06-08,000010FACLTY,NOBODY,2010-06-02,2010-06-02,2010-06-02,2010,1",
        "C,recorded,,000010FACLTY,999900000001,2011-03-05,2011-03-05,2011-04-01,2010,1",
        "D,recorded,,000010FACLTY,999900000001,2011-03-05,2011-03-05,2011-04-02,2010,1",
    ]
    assert_history_replays()


def test_emissions_are_the_reports_in_force_and_the_imported_totals(station):
    world.source(20)
    one = {"at": "2011-01-25T10:00:00-05:00", "facility_id": 10, "year": 2010}
    reported = one | {"do": "report_emissions", "unit_id": "1"}
    total = {"do": "import_emissions", "control_period": 2010, "quantity": 77, "reason": "Moved."}
    events = [
        reported | {"quarter": 2, "quantity": "9"},
        reported | {"quarter": 2, "quantity": "12.340", "heat_input_mmbtu": "500000"},
        reported | {"quarter": 1, "quantity": "3"},
        reported | {"year": 2009, "quarter": 4, "quantity": "8"},
        reported
        | {"do": "determine_emissions", "unit_id": "01", "quarter": 3, "quantity": "5"}
        | {"reason": "No report."},
        total | {"at": one["at"], "facility_id": 20},
    ]
    assert world.load(events) == []
    assert world.table("emissions").splitlines() == [
        "account,facility_id,unit_id,year,quarter,quantity,counted,heat_input_mmbtu,basis",
        "000010FACLTY,10,01,2010,3,5,5,,determined",
        "000010FACLTY,10,1,2009,4,8,0,,reported",  # Monitoring began a year before the program.
        "000010FACLTY,10,1,2010,1,3,3,,reported",
        "000010FACLTY,10,1,2010,2,12.340,12.340,500000,reported",
        "000020FACLTY,20,,2010,,77,77,,imported",
    ]
    assert_history_replays()
