"""The plant signs 1,146 oz for Q4, and a thief replaces that with 876."""

from decimal import Decimal

import pytest
from django.urls import reverse

from accounts.models import Notice, Retirement
from accounts.people.disowning_links import receipt_link
from accounts.queries.duties import duties_of
from accounts.rights import OPERATOR, NotPermitted
from compliance.figures import Figures
from compliance.models import Outcome
from compliance.queries.corrections import all_differences
from compliance.queries.emissions import missing_reports
from compliance.queries.totals import emissions_by_account
from compliance.services.corrections import correct_year
from compliance.services.determinations import NothingToUphold, determine_emissions, uphold_report
from hgats.errors import Refused
from tests import world
from tests.compliance.plants import disown, owner, plant, report, unit
from tests.guards import assert_history_replays

LATER = world.eastern("2011-04-10")


@pytest.fixture
def versions(registry):
    person = owner(plant(1))
    world.allocate(2010, {1: 1200})
    for quarter in (1, 2, 3):
        report(1, 2010, quarter, 0)
    return [report(1, 2010, 4, each, by=person, at="2011-01-20") for each in (1146, 876)]


def q4(ounces):
    return Figures(
        program=world.first_program(), unit=unit(1), year=2010, quarter=4, quantity=Decimal(ounces)
    )


def uphold(ounces, actor=OPERATOR):
    uphold_report(actor=actor, figures=q4(ounces), reason="Checked", now=LATER)


def determine(ounces):
    determine_emissions(actor=OPERATOR, figures=q4(ounces), reason="Estimated", now=LATER)


def resubmit(ounces):
    world.resubmit(1, 2010, ounces, at="2011-04-10")


@pytest.mark.parametrize(
    ("settle", "ounces"), [(uphold, 1146), (uphold, 876), (determine, 1150), (resubmit, 1146)]
)
def test_neither_version_counts_and_the_run_waits_until_it_is_settled(versions, settle, ounces):
    administrator = world.administrator()
    disown(versions[1].submission, at="2011-01-21")
    assert emissions_by_account(world.first_program(), 2010) == {"000001FACLTY": 0}
    assert Notice.objects.filter(person=administrator, subject__startswith="Disowned emis").exists()
    assert "Uphold or replace" in str(duties_of(administrator, LATER))
    with pytest.raises(Refused, match="quarter 4 of 2010 was disowned"):
        world.run_year(2010)
    settle(ounces)
    assert "Uphold or replace" not in str(duties_of(administrator, LATER))
    world.run_year(2010, at="2011-04-11")
    assert Outcome.all_programs.get().deducted == ounces
    assert_history_replays()


@pytest.mark.parametrize("settle", [uphold, determine])
def test_a_newly_signed_report_replaces_the_administrators_word(versions, settle):
    disown(versions[1].submission, at="2011-01-21")
    settle(876)
    resubmit(1146)
    assert emissions_by_account(world.first_program(), 2010) == {"000001FACLTY": 1146}


def test_disowning_a_replaced_version_leaves_the_later_one(versions):
    disown(versions[0].submission, at="2011-01-21")
    assert (
        emissions_by_account(world.first_program(), 2010),
        missing_reports(world.first_program(), 2010),
    ) == ({"000001FACLTY": 876}, [])


def test_the_run_waits_even_for_a_quarter_that_owed_no_report(versions):
    Retirement.objects.create(unit=unit(1), retired_on="2010-05-01")
    disown(versions[1].submission, at="2011-01-21")
    assert [each.quarter for each in missing_reports(world.first_program(), 2010)] == [4]


def test_only_the_administrator_upholds_and_only_a_signed_version_that_waits(versions):
    with pytest.raises(NothingToUphold, match="No disowned report"):
        uphold(1146)
    disown(versions[1].submission, at="2011-01-21")
    with pytest.raises(NotPermitted):
        uphold(1146, versions[0].submission.signer)
    with pytest.raises(NothingToUphold, match="these figures"):
        uphold(1000)


def test_a_closed_year_stands_until_a_version_is_upheld_and_it_is_corrected(versions, client):
    def correct():
        correct_year(
            program=world.first_program(),
            actor=OPERATOR,
            account="000001FACLTY",
            year=2010,
            reason="Theft",
            now=LATER,
        )

    world.run_year(2010)
    disown(versions[1].submission, at="2011-04-02")
    assert (Outcome.all_programs.get().deducted, all_differences(world.first_program())) == (
        876,
        [],
    )
    with pytest.raises(Refused, match="was disowned"):
        correct()
    world.travel_to("2011-04-05")
    client.force_login(world.administrator())
    assert "A report was disowned" in client.get(Outcome.all_programs.get().get_absolute_url()).text
    url = reverse("uphold_report", args=[versions[0].pk])
    assert url in client.get(reverse("determine_value", args=[unit(1).pk, 2010, 4])).text
    assert client.post(url, {"reason": "The plant's own"}).status_code == 302
    assert "No disowned report" in client.post(url, {"reason": "Twice"}).text
    correct()
    assert Outcome.all_programs.get().deducted == 1146
    assert_history_replays()


def test_the_signer_is_told_what_disowning_a_report_does_before_they_confirm(versions, client):
    assert "this report no longer counts" in client.get(receipt_link(versions[1].submission)).text
