from datetime import date

import pytest

from accounts.models import Participation, Source, Unit
from accounts.particulars import NamedPart, NamedUnit
from accounts.queries.participation import (
    accounts_in,
    programs_of,
    sources_in,
    subject_units,
    units_in,
)
from accounts.queries.program import objections
from accounts.representation.queries import changes_by
from accounts.sources.services.listing import ContradictsClosedPeriod, Part, UnitFacts
from allowance_tracking.history.writing import history_lines
from hgats.errors import BadInput
from hgats.registry.state import UnknownProgram
from tests import filings, world

pytestmark = pytest.mark.usefixtures("registry")


@pytest.fixture
def nox(registry):
    return world.add_program("CSOSG2", 2020)


def parts():
    return {
        (str(each.unit.source_id), each.unit.identifier, each.program.code): (
            each.first_day,
            each.last_day,
        )
        for each in Participation.all_programs.all()
    }


def certify(*named, at="2019-06-01", unit="1", **dates):
    return world.source(1, state="AL", units=[UnitFacts(unit, programs=named, **dates)], at=at)


def event(*programs, at="2019-06-01T12:00:00-04:00"):
    return {
        "at": at,
        "do": "certify_source",
        "facility_id": 1,
        "name": "Station 1",
        "state": "AL",
        "representative": {"name": "Representative", "email": "rep@example.org"},
        "units": [{"unit_id": "1", "programs": programs}, {"unit_id": "2"}],
    }


def test_a_unit_gains_the_programs_that_it_names_and_loses_none(nox):
    certify()
    assert parts() == {("1", "1", "HG"): (None, None)}
    certify(Part("csosg2", date(2021, 5, 1)))
    both = {("1", "1", "HG"): (None, None), ("1", "1", "CSOSG2"): (date(2021, 5, 1), None)}
    assert parts() == both
    certify()
    assert parts() == both
    certify(Part("CSOSG2", None, date(2022, 9, 30)))
    assert parts() == both | {("1", "1", "CSOSG2"): (None, date(2022, 9, 30))}


@pytest.mark.parametrize(
    ("state", "named", "error", "words"),
    [
        ("AL", [Part("TXSO2")], UnknownProgram, "runs no program"),
        ("NH", [Part("CSOSG2")], BadInput, "CSOSG2 has no budget for NH"),
        ("AL", [Part("HG"), Part("hg")], BadInput, "HG is listed twice"),
        ("AL", [Part("HG", date(2012, 1, 2), date(2012, 1, 1))], BadInput, "before its first"),
    ],
)
def test_an_impossible_part_is_refused_and_opens_nothing(nox, state, named, error, words):
    with pytest.raises(error, match=words):
        world.source(1, state=state, units=[UnitFacts("1", programs=tuple(named))])
    assert not Source.objects.exists()


def test_a_closed_control_period_keeps_its_units(nox):
    certify(Part("CSOSG2"))
    certify(Part("HG"), unit="2")
    world.report_year(1, 2020, 0, program="CSOSG2")
    world.run_year(2020, at="2021-07-01", program="CSOSG2")
    before = parts()
    for unit, part in [
        ("1", Part("CSOSG2", last_day=date(2020, 9, 29))),
        ("1", Part("CSOSG2", first_day=date(2020, 5, 2))),
        ("2", Part("CSOSG2")),
    ]:
        with pytest.raises(ContradictsClosedPeriod, match="CSOSG2 deductions for 2020"):
            certify(part, unit=unit, at="2021-08-01")
    assert parts() == before
    certify(Part("CSOSG2", last_day=date(2020, 9, 30)), at="2021-08-01")
    certify(Part("CSOSG2", first_day=date(2020, 10, 1)), unit="2", at="2021-08-01")
    assert [unit.identifier for unit in units_in(nox, 2020)] == ["1"]
    assert [unit.identifier for unit in units_in(nox, 2021)] == ["2"]


def test_each_unit_source_and_account_is_in_a_program_once(nox):
    both = world.source(1, state="AL", units=["1", "2"], programs=["HG", "CSOSG2"])
    only = world.source(2, state="AL", programs=["CSOSG2"])
    mercury = world.first_program()
    assert (units_in(nox).count(), sources_in(nox).count()) == (3, 2)
    assert (list(accounts_in(nox)), list(accounts_in(mercury))) == ([both, only], [both])
    codes = [[p.code for p in programs_of(each)] for each in (both, only, world.general())]
    assert codes == [["HG", "CSOSG2"], ["CSOSG2"], ["HG", "CSOSG2"]]
    Unit.objects.update(is_budget_unit=False)
    assert (subject_units(mercury).count(), subject_units(nox).count()) == (0, 3)


def test_with_one_program_an_accounts_programs_take_no_query(django_assert_num_queries):
    account, program = world.source(1), world.first_program()
    with django_assert_num_queries(0):
        assert programs_of(account) == (program,)


def test_a_program_may_drop_a_state_that_only_another_programs_sources_are_in(nox):
    world.source(1, state="AL")
    without = nox.model_copy(update={"budgets": {"TX": nox.budgets["TX"]}})
    assert not list(objections(old=nox, new=without))
    world.source(1, state="AL", programs=["CSOSG2"])
    assert [each[:10] for each in objections(old=nox, new=without)] == ["budgets.AL"]


def test_a_history_carries_only_the_programs_that_were_named(nox):
    assert not world.load([event("HG", {"program": "csosg2", "first_day": "2021-05-01"})])
    assert parts()["1", "1", "CSOSG2"] == (date(2021, 5, 1), None)
    assert (
        '"units": [{"unit_id": "1", "programs": ["HG", {"program": "CSOSG2", '
        '"first_day": "2021-05-01"}]}, {"unit_id": "2"}]'
    ) in list(history_lines())[-1]
    with pytest.raises(BadInput, match="HG is listed 2 times"):
        world.load([event("HG", "hg")])


def test_an_events_program_is_that_of_the_units_that_name_none(nox):
    certify(Part("CSOSG2", date(2021, 5, 1)))
    assert not world.load([event() | {"program": "CSOSG2"}])
    assert parts() == {
        ("1", "1", "CSOSG2"): (date(2021, 5, 1), None),
        ("1", "2", "CSOSG2"): (None, None),
    }


def test_a_certificate_shows_and_signs_a_change_of_programs(nox):
    world.source(1, state="AL")
    unit = NamedUnit(unit_id="1", programs=[NamedPart(program="CSOSG2", first_day="2021-05-01")])
    filed = filings.file(filings.person("Filer"), 1, state="AL", units=[unit])
    signed = filed.submission.record
    assert ["Unit 1", ["No dates given", "In CSOSG2 from May 1, 2021"]] in signed["fields"]
    assert all(each["section"].startswith("97.8") for each in signed["certifications"])
    [change] = [each for each in changes_by(filed) if each.label == "Unit 1"]
    assert change.after == [*change.before, "In CSOSG2 from May 1, 2021"]
    assert len(parts()) == 1
    filings.confirm(filed)
    assert parts()["1", "1", "CSOSG2"] == (date(2021, 5, 1), None)


def test_a_certificate_that_could_never_be_confirmed_is_not_filed(nox):
    unit = NamedUnit(unit_id="1", programs=[NamedPart(program="CSOSG2")])
    with pytest.raises(BadInput, match="no budget for NH"):
        filings.file(filings.person("Filer"), 1, units=[unit])
