"""Kentucky is in CSOSG2 until 2020, and again from 2023 (§97.810(a)(8)). Alabama stays."""

import pytest
from django.urls import reverse

from accounts.rights import OPERATOR
from accounts.sources.services.listing import Part, UnitFacts
from allowance_tracking.program_changes import ContradictsTheRecord, change_program
from compliance.queries.emissions import missing_reports
from compliance.services.reports import NotReportable
from hgats.program.files import read_program_text
from hgats.registry.state import program_named
from tests import world
from tests.compliance.plants import plant, unit
from tests.compliance.three_programs import OZONE, outcomes, standings, start, station, words
from tests.guards import assert_history_replays


@pytest.fixture
def kentucky(registry):
    start(OZONE)
    station(1, programs=[OZONE])
    return plant(2, state="KY", programs=[OZONE], at="2019-06-03")


def close(year, *facilities):
    for each in facilities:
        world.report_year(each, year, 0, program=OZONE)
    world.run_year(year, program=OZONE, at=f"{year + 1}-07-01")


def owing(year):
    return {each.unit.facility_id for each in missing_reports(program_named(OZONE), year)}


def change(old, new):
    text = read_program_text(OZONE).replace(old, new)
    now = world.eastern("2022-08-01")
    change_program(actor=OPERATOR, program=program_named(OZONE), text=text, now=now)


def test_its_sources_owe_nothing_meanwhile_and_come_back_with_it(kentucky):
    assert [owing(year) for year in range(2020, 2024)] == [{1, 2}, {1}, {1}, {1, 2}]
    assert list(standings(OZONE, kentucky, "2023-06-01")) == [2020, 2023]
    close(2020, 1, 2)
    with pytest.raises(NotReportable, match="Kentucky is outside CSOSG2 in 2021"):
        world.report_year(2, 2021, 500, program=OZONE)
    close(2021, 1)
    assert [row[:6] for row in outcomes(OZONE)] == ["1,2020", "1,2021", "2,2020"]
    assert_history_replays()


def test_a_units_page_says_why_it_owes_nothing(kentucky, client):
    world.travel_to("2022-01-10")
    client.force_login(world.representative(kentucky))
    page = f"{reverse('unit_reports', args=[unit(2).pk])}?program={OZONE}&year="
    assert "State is outside the program in 2021" in words(client.get(f"{page}2021"))
    assert "State is outside" not in words(client.get(f"{page}2020"))


def test_a_year_that_closed_without_the_state_does_not_bar_a_unit_from_joining(kentucky):
    plant(3, state="KY", at="2019-06-03")
    close(2020, 1, 2)
    close(2021, 1)
    since = Part(OZONE, first_day=world.eastern("2021-01-01").date())
    plant(3, state="KY", units=[UnitFacts("1", programs=(since,))], at="2022-08-01")
    assert (owing(2022), owing(2023)) == ({1}, {1, 2, 3})


def test_it_neither_joins_a_closed_year_nor_leaves_a_reported_one(kentucky):
    world.report_year(2, 2020, 0, program=OZONE)
    with pytest.raises(ContradictsTheRecord, match=r"budgets.KY: .* in the program in 2020"):
        change(
            "21115, 0, 14051, 14051]\nset_aside = [426, 426",
            "0, 0, 14051, 14051]\nset_aside = [426, 0",
        )
    close(2020, 1)
    close(2021, 1)
    with pytest.raises(ContradictsTheRecord, match=r"budgets.KY: .* in the program in 2021"):
        change("21115, 0, 14051", "21115, 100, 14051")


def test_a_mercury_budget_of_nothing_still_binds(registry):
    world.source(1, state="VT")
    assert world.first_program().budget("VT", 2010) == 0
    assert len(missing_reports(world.first_program(), 2010)) == 4
