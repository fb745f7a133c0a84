"""Two ozone seasons in a registry that has run mercury, through backup, restore and replay."""

from datetime import date

import pytest

from accounts.sources.services.listing import Part, UnitFacts
from compliance.queries.corrections import all_differences
from hgats.program.serials import count
from hgats.registry.state import program_named
from tests import world
from tests.allowance_tracking.operating.test_backups import back_up, succeed
from tests.compliance.plants import plant, report
from tests.compliance.three_programs import OZONE, correct, outcomes
from tests.guards import assert_history_replays


@pytest.mark.both_databases
def test_units_come_and_go_while_a_penalty_is_paid_over_years_and_corrected(
    registry, hgats, tmp_path
):
    station, desk = plant(1, state="AL", units="123"), world.general()
    world.give(station, "2010-00000001..2010-00000030", "2021-00000001..2021-00000005")
    for unit in "123":
        world.report_year(1, 2010, 10, unit=unit)
    world.run_year(2010)
    mercury = world.tables()

    world.add_program(OZONE, 2020, at="2019-12-02")
    parts = [Part(OZONE), Part(OZONE, date(2020, 7, 1), date(2021, 6, 30)), Part(OZONE)]
    units = [UnitFacts(unit, programs=(part,)) for unit, part in zip("123", parts, strict=True)]
    plant(1, state="AL", units=units, at="2019-12-03")
    ozone = {"program": OZONE, "at": "2019-12-04"}
    world.give(station, "2020-00000001..2020-00000080", "2021-00000001..2021-00000005", **ozone)
    later = "2020-00000081..2020-00000100", "2022-00000001..2022-00000010"
    world.give(desk, "2019-00000001..2019-00000004", *later, **ozone)
    for unit, tons in (("1", "30.4"), ("3", "9.5")):
        report(1, 2020, 2, tons, of=unit, program=OZONE)
    retired = {"do": "retire_unit", "facility_id": 1, "unit_id": "3", "retired_on": "2020-06-30"}
    assert world.load([retired | {"at": "2020-07-15T09:00:00-04:00"}]) == []
    for unit, tons in (("1", "30.2"), ("2", "20.4")):
        report(1, 2020, 3, tons, of=unit, program=OZONE)
    world.transfer(desk, station, "2019-00000001..2019-00000004", program=OZONE, at="2021-03-15")
    world.run_year(2020, program=OZONE)
    # 61 + 20 + 10 tons against 80. Five of 2021 and the four that were held pay 9 of 22.
    assert outcomes(OZONE) == ["1,2020,91,80,11,22,13"]

    world.transfer(desk, station, *later, program=OZONE, at="2021-06-15")
    for unit, quarter, tons in (("1", 2, "5"), ("2", 2, "5"), ("1", 3, "0")):
        report(1, 2021, quarter, tons, of=unit, program=OZONE)
    world.run_year(2021, program=OZONE, at="2022-07-01")
    # The old penalty took 13 of the 20 that 2021 could have used.
    assert outcomes(OZONE) == ["1,2020,91,80,11,22,0", "1,2021,10,7,3,6,0"]

    report(1, 2020, 3, "20.2", program=OZONE, at="2022-08-01")
    correct(OZONE, station, 2020, at="2022-08-02")
    assert [each.outcome.control_period for each in all_differences(program_named(OZONE))] == [2021]
    correct(OZONE, station, 2021, at="2022-08-03")
    assert outcomes(OZONE) == ["1,2020,81,80,1,2,0", "1,2021,10,10,0,0,0"]
    assert count(world.ranges(*world.held_by(station, OZONE))) == 119 - 80 - 2 - 10
    assert mercury.items() <= world.tables().items()

    elsewhere = {"DATABASE_URL": "", "HGATS_HOME": tmp_path / "restored"}
    succeed(hgats("restore", back_up(tmp_path), env=elsewhere))
    succeed(hgats("program", "set", OZONE, "--program", OZONE, env=elsewhere))
    succeed(hgats("verify", env=elsewhere))
    restored = hgats("export", "deductions", "--program", OZONE, env=elsewhere).stdout
    assert restored.splitlines() == world.table("deductions", OZONE).splitlines()
    assert_history_replays()
