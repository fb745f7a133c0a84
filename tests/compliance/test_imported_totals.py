"""Totals of 2020 that were reported elsewhere, in a registry that began after its deadline."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from accounts.models import Notice
from accounts.rights import OPERATOR, NotPermitted
from compliance.models import ImportedTotal, Outcome, Report
from compliance.queries.corrections import all_differences
from compliance.queries.emissions import missing_reports
from compliance.queries.positions import positions_of
from compliance.queries.totals import emissions_by_account
from compliance.services.corrections import correct_year
from compliance.services.imported_totals import (
    CannotWithdraw,
    import_emissions,
    withdraw_imported_total,
)
from compliance.services.reports import NotReportable, QuarterNotOver
from hgats.errors import BadInput
from hgats.registry.state import program_named
from tests import world
from tests.compliance.plants import owner, plant, report
from tests.guards import assert_history_replays

DAY = "2021-04-01"
NOW = world.eastern(DAY)


@pytest.fixture
def nox(registry):
    return world.add_program("CSOSG2", 2020)


def source(facility_id, at="2006-06-01"):
    return plant(facility_id, state="AL", units=["1", "2"], programs=["HG", "CSOSG2"], at=at)


def enter(totals, *, year=2020, actor=OPERATOR, now=NOW):
    program = program_named("CSOSG2")
    return import_emissions(
        actor=actor, program=program, year=year, totals=totals, reason="From a file", now=now
    )


def withdraw():
    program = program_named("CSOSG2")
    withdraw_imported_total(
        actor=OPERATOR, program=program, year=2020, facility_id=1, reason="Not its", now=NOW
    )


def test_it_satisfies_its_year_and_program_and_invents_no_report(nox, client):
    account = source(1, at=DAY)
    enter({1: 306})
    assert (missing_reports(nox, 2020), Report.all_programs.count()) == ([], 0)
    assert len(missing_reports(nox, 2021)) == 4
    assert emissions_by_account(nox, 2020) == {account.number: 306}
    assert emissions_by_account(program_named("HG"), 2020) == {}
    with pytest.raises(NotReportable, match="was imported"):
        report(1, 2020, 2, 5, program="CSOSG2", at=DAY)
    world.run_year(2020, program="CSOSG2")
    outcome = Outcome.all_programs.get()
    assert (outcome.emissions, outcome.excess, all_differences(nox)) == (306, 306, [])
    world.travel_to("2021-04-02")
    client.force_login(owner(account))
    assert "was imported" in client.get(outcome.get_absolute_url()).text
    assert_history_replays()


def test_it_is_the_pace_of_the_next_season(nox):
    account = source(1)
    enter({1: 306})

    def need(day):
        return {e.year: e.standing.need for e in positions_of(nox, account, world.eastern(day))}

    assert need(DAY) == {2020: 306, 2021: 306}
    for each in "12":
        report(1, 2021, 2, 122, of=each, program="CSOSG2")
    assert need("2021-07-05")[2021] == 2 * 2 * 153  # Two units, at 2 tons a day.


def test_a_restated_total_corrects_a_closed_year(nox, client):
    account = source(1)
    world.give(account, "2020-00000001..2020-00000400", program="CSOSG2")
    enter({1: 306})
    assert enter({1: 306}) == []
    world.run_year(2020, program="CSOSG2")
    with pytest.raises(CannotWithdraw, match="Restate"):
        withdraw()
    world.travel_to("2021-04-02")
    client.force_login(world.administrator())
    url = reverse("restate_total", args=[account.number, 2020]) + "?program=CSOSG2"
    assert "whole number" in client.post(url, {"quantity": "310.5", "reason": "Audit"}).text
    assert "total on record" in client.post(url, {"quantity": "306", "reason": "Audit"}).text
    page = client.post(url, {"quantity": "310", "reason": "Audit"}, follow=True)
    assert all(each in page.text for each in ("Audit", "From a file", "rest on 306"))
    assert "in place of 306" in Notice.objects.get(subject__contains="restated").body
    assert [each.change for each in all_differences(nox)] == [4]
    later = world.eastern("2021-04-03")
    correct_year(
        actor=OPERATOR, program=nox, account=account.number, year=2020, reason="Audit", now=later
    )
    assert (Outcome.all_programs.get().deducted, all_differences(nox)) == (310, [])
    assert_history_replays()


def test_once_it_is_withdrawn_the_reports_are_owed(nox):
    source(1)
    enter({1: 306})
    withdraw()
    assert len(missing_reports(nox, 2020)) == 4
    with pytest.raises(CannotWithdraw, match="has no imported"):
        withdraw()
    assert_history_replays()


def test_every_bad_total_is_named_and_none_is_taken(nox):
    accounts = [source(each) for each in (1, 2, 3)]
    plant(4, state="AL")
    report(2, 2020, 2, 5, program="CSOSG2")
    with pytest.raises(BadInput) as error:
        enter({1: 10, 2: 10, 3: -1, 4: 10, 5: 10})
    words = ["2: it has quarterly", "3: its total", "4: none of its units", "5: there is no"]
    assert all(word in f.cause for word, f in zip(words, error.value.faults, strict=True))
    with pytest.raises(QuarterNotOver):
        enter({1: 10}, year=2021)
    with pytest.raises(BadInput, match="its first is 2020"):
        enter({1: 10}, year=2019)
    with pytest.raises(NotPermitted):
        enter({1: 10}, actor=owner(accounts[0]))
    assert not ImportedTotal.all_programs.exists()


def test_more_sources_take_no_more_queries(nox):
    for each in range(1, 14):
        source(each)
    counts = []
    for facilities in ([1], [2], range(3, 14)):
        with CaptureQueriesContext(connection) as queries:
            enter(dict.fromkeys(facilities, 5))
        counts.append(len(queries))
    assert counts[1] == counts[2]
