import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import load_workbook

from accounts.models import Notice, Retirement, Submission, Unit
from accounts.rights import NotPermitted
from accounts.sources.services.listing import UnitFacts
from compliance.figures import Figures
from compliance.models import Outcome, Report
from compliance.queries.emissions import (
    counted_quarters,
    missing_reports,
)
from compliance.queries.totals import emissions_by_account, source_totals
from compliance.services.determinations import determine_emissions
from compliance.services.monitors import ImpossibleDate, state_monitor_dates
from compliance.services.reports import QuarterNotOver, submit_reports
from hgats.errors import BadInput
from hgats.program.obligations import Monitors
from tests import world
from tests.compliance.plants import owner, plant, report, unit
from tests.guards import assert_history_replays
from tests.signing import hidden_fields, signature_fields, submit

pytestmark = pytest.mark.usefixtures("registry")

START = date(2010, 2, 3)  # Day 180 is Monday, August 2.
NEW = UnitFacts("1", commenced_commercial_operation=START)
HEADER = "facility_id,unit_id,year,quarter,ounces,heat_input_mmbtu\n"


def determine(quarter, ounces, *, reason="Audit", actor=None):
    return determine_emissions(
        actor=actor or world.administrator(),
        figures=Figures(
            program=world.first_program(),
            unit=unit(1),
            year=2010,
            quarter=quarter,
            quantity=Decimal(ounces),
        ),
        reason=reason,
        now=world.eastern("2011-02-10"),
    )


def upload(client, content, name="q.csv"):
    content = content.encode() if isinstance(content, str) else content
    return client.post(reverse("upload_reports"), {"file": SimpleUploadedFile(name, content)})


@pytest.fixture
def station(client):
    account = plant(1, units=["1", "01"])
    client.force_login(owner(account))
    world.travel_to("2010-07-10")
    return account


def test_a_quarter_can_be_signed_for_only_once_it_has_ended():
    person = owner(plant(1))
    with pytest.raises(QuarterNotOver):
        report(1, 2010, 1, 5, by=person, at="2010-03-31T23:59:59")
    assert not Submission.objects.exists()
    assert report(1, 2010, 1, 5, by=person, at="2010-04-01T00:00").submission.signer == person


def test_a_retired_unit_and_one_outside_the_program_owe_no_reports():
    account = plant(1, units=["1", "2"])
    Retirement.objects.create(unit=unit(1), retired_on=date(2010, 5, 1))
    Unit.objects.filter(identifier="2").update(is_budget_unit=False)
    report(1, 2010, 1, 99, of="2")
    assert missing_reports(world.first_program(), 2010) == [
        ((1, "1"), 1, False),
        ((1, "1"), 2, False),
    ]
    assert emissions_by_account(world.first_program(), 2010) == {account.number: 0}


def test_a_new_unit_is_charged_from_its_stated_deadline_and_the_history_replays():
    account = plant(1, units=[NEW])
    world.allocate(2010, {1: 100})
    assert [each.quarter for each in missing_reports(world.first_program(), 2010)] == [3, 4]

    def state(day):
        state_monitor_dates(
            program=world.first_program(),
            signature=world.signature_of(owner(account)),
            unit=unit(1),
            commenced=START,
            monitors=Monitors(day),
            now=world.eastern("2010-06-01"),
        )

    for impossible in (date(2010, 5, 3), date(2010, 6, 2)):
        with pytest.raises(ImpossibleDate):
            state(impossible)
    state(date(2010, 5, 4))
    assert [each.quarter for each in missing_reports(world.first_program(), 2010)] == [2, 3, 4]
    report(1, 2010, 1, 1000, at="2010-06-02")
    report(1, 2010, 2, "30.25", quantity_before=Decimal(10))
    report(1, 2010, 3, "20.25")
    determine(4, 7)
    assert source_totals(world.first_program(), 2010)[account.number].whole == 48
    world.run_year(2010)
    assert Outcome.all_programs.get().emissions == 48
    assert_history_replays()


def test_a_determined_value_gives_way_to_the_report_but_an_audited_one_stands():
    account = plant(1)
    person = owner(account)
    world.allocate(2010, {1: 100})
    for quarter in (1, 2, 3):
        report(1, 2010, quarter, 0)
    determine(4, 90)
    assert "Reason: Audit" in Notice.objects.get(person=person).body
    report(1, 2010, 4, 40, by=person, at="2011-02-11")
    assert emissions_by_account(world.first_program(), 2010) == {account.number: 40}
    determine(4, 60)
    assert report(1, 2010, 4, 10, by=person, at="2011-02-12").is_overruled
    assert "audited value stands" in Notice.objects.get(person=world.administrator()).body
    assert Report.all_programs.filter(quarter=4).count() == 4
    world.run_year(2010)
    assert Outcome.all_programs.get().emissions == 60
    assert_history_replays()


def test_only_the_administrator_determines_a_value_and_gives_a_reason():
    account = plant(1)
    with pytest.raises(NotPermitted):
        determine(4, 1, actor=owner(account))
    with pytest.raises(BadInput, match="reason"):
        determine(4, 1, reason=" ")
    assert not Report.all_programs.exists()


@pytest.mark.parametrize("asked", ["/position/", "https://example.org/", "//example.org/"])
def test_determining_goes_on_only_to_a_page_of_the_registry(client, station, asked):
    client.force_login(world.administrator())
    url = reverse("determine_value", args=[unit(1).pk, 2010, 1])
    review = client.post(url, {"ounces": "1.5", "reason": "None came"})
    response = client.post(f"{url}?next={asked}", hidden_fields(review))
    assert response.url == (
        asked if asked == "/position/" else Report.all_programs.get().get_absolute_url()
    )


def test_one_signature_reports_no_plant_unless_it_may_for_all():
    person = owner(plant(1))
    world.source(2)
    figures = [
        Figures(
            program=world.first_program(), unit=unit(n), year=2010, quarter=1, quantity=Decimal(1)
        )
        for n in (1, 2)
    ]
    with pytest.raises(NotPermitted):
        submit_reports(
            signature=world.signature_of(person), figures=figures, now=world.eastern("2010-05-01")
        )
    assert not Report.all_programs.exists()


def test_the_form_takes_every_unit_under_one_signature_and_resubmits_only_changes(client, station):
    url = reverse("report_quarter", args=[station.number, 2010, 2])
    one, other = unit(1).pk, unit(1, "01").pk
    answers = {f"ounces-{one}": "12.5", f"ounces-{other}": "0", f"heat_input_mmbtu-{other}": "0"}
    assert "Enter this figure too" in client.post(url, answers).text
    answers[f"heat_input_mmbtu-{one}"] = "200,000"
    submit(client, url, answers)
    assert Report.all_programs.filter(submission=Submission.objects.get()).count() == 2
    assert "Enter new figures" in client.post(url, answers).text
    submit(client, url, answers | {f"ounces-{one}": "13"})
    versions = Report.all_programs.filter(unit=one).order_by("pk")
    assert [(each.quantity, each.replaced_at is None) for each in versions] == [
        (12.5, False),
        (13, True),
    ]
    assert Report.all_programs.count() == 3


def test_a_form_left_open_does_not_bring_back_a_figure_that_was_corrected(client, station):
    def on_record():
        return sorted(each.quantity for each in Report.all_programs.filter(replaced_at=None))

    url, heat = reverse("report_quarter", args=[station.number, 2010, 2]), Decimal(200_000)
    report(1, 2010, 2, 10, heat_input_mmbtu=heat)
    report(1, 2010, 2, 20, of="01", heat_input_mmbtu=heat)

    def as_shown(page):
        hidden = hidden_fields(page)
        return hidden | {name.removeprefix("initial-"): value for name, value in hidden.items()}

    typed = {f"ounces-{unit(1).pk}": "11"}
    left_open = as_shown(client.get(url))
    report(1, 2010, 2, 25, of="01", heat_input_mmbtu=heat)
    again = client.post(url, left_open | typed)
    assert "report of unit 01 changed after you opened" in again.text
    assert [
        again.context["form"][f"ounces-{each.pk}"].value() for each in (unit(1), unit(1, "01"))
    ] == ["11", "25"]
    submit(client, url, as_shown(again) | typed)
    assert on_record() == [11, 25]


def test_a_review_left_open_is_shown_again_if_what_it_replaces_has_changed(client, station):
    review = upload(client, f"{HEADER}1,1,2010,2,5,90000\n")
    report(1, 2010, 2, 6)
    again = client.post(reverse("upload_reports"), signature_fields(review))
    assert all(each in again.text for each in ("Not signed", "was reported at 6"))
    assert Report.all_programs.count() == 1


def test_an_implausible_figure_is_taken_only_once_it_is_confirmed_by_name(client, station):
    review = upload(client, f"{HEADER}1,1,2010,2,0,90000\n1,01,2010,2,500,90000\n")
    names = [f"000001FACLTY/{each}/2010-Q2/ounces" for each in ("1", "01")]
    assert all(f'value="{name}"' in review.text for name in names)
    refused = client.post(reverse("upload_reports"), signature_fields(review, confirm=names[0]))
    assert "1 implausible figure must be mended or confirmed" in refused.text
    assert not Submission.objects.exists()
    client.post(reverse("upload_reports"), signature_fields(refused, confirm=names))
    confirmed = dict(Submission.objects.get().record["fields"])[
        "Implausible, and confirmed as right"
    ]
    assert len(confirmed) == Report.all_programs.count() == 2


def test_the_administrators_value_is_reviewed_beside_the_other_quarters(client, station):
    report(1, 2010, 1, "271.5")
    client.force_login(world.administrator())
    url = reverse("determine_value", args=[unit(1).pk, 2010, 2])
    review = client.post(url, {"ounces": "999999999999", "reason": "None came"})
    assert all(each in review.text for each in ("271.5", "from 272 to <strong>1,000,000,000,271"))
    assert "must be mended or confirmed" in client.post(url, hidden_fields(review)).text
    assert 'value="999999999999"' in client.post(url, hidden_fields(review) | {"change": ""}).text
    assert Report.all_programs.count() == 1
    confirmed = hidden_fields(review) | {"signature-confirm": "000001FACLTY/1/2010-Q2/ounces"}
    assert client.post(url, confirmed).status_code == 302
    assert "changed after you reviewed" in client.post(url, confirmed).text
    assert Report.all_programs.count() == 2


def test_a_resubmission_for_a_closed_year_says_that_it_changes_nothing(client):
    account = plant(1)
    world.report_year(1, 2010, 0)
    world.run_year(2010)
    world.travel_to("2011-05-01")
    client.force_login(owner(account))
    url, pk = reverse("report_quarter", args=[account.number, 2010, 4]), unit(1).pk
    review = client.post(url, {f"ounces-{pk}": "5", f"heat_input_mmbtu-{pk}": "0"})
    assert "changes nothing until the Administrator corrects" in review.text
    assert "mercury but no heat input" in review.text
    assert client.post(url, signature_fields(review)).status_code == 302
    assert Outcome.all_programs.get().emissions == 0


def test_the_workbook_template_filled_in_reports_several_plants(client, station):
    plant(2)
    book = load_workbook(
        io.BytesIO(client.get(reverse("upload_reports") + "?template=reports.xlsx").content)
    )
    for row in book["Reports"].iter_rows(min_row=2):
        if (row[2].value, row[3].value) == (2010, 2):
            row[4].value, row[5].value = 10.125, 150000
    book.save(content := io.BytesIO())
    review = upload(client, content.getvalue(), "q.xlsx")
    assert "has no figures, and is left out" in review.text
    client.post(reverse("upload_reports"), signature_fields(review))
    found = {
        (each.unit.key, each.quarter, each.quantity)
        for each in Report.all_programs.filter(submission=Submission.objects.get())
    }
    assert found == {(key, 2, Decimal("10.125")) for key in [(1, "1"), (1, "01"), (2, "1")]}


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("9,1,2010,1,5,9", "line 3: facility_id: 9 is not a plant that you may sign for"),
        ("1,7,2010,1,5,9", "line 3: unit_id: there is no"),
        ("1,1,2010,1,5,9", "is also on line 2"),
        ("1,1,2010,3,5,9", "line 3: quarter: Q3 2010 has not ended"),
        ("1,1,2010,5,5,9", "line 3: quarter: 5 is more than 4"),
        ("1,1,1900,1,5,9", "line 3: year: reports begin with 2009"),
        ("1,1,2010,2,-5,9", "line 3: ounces: -5 is negative"),
        ("1,1,2010,2,5,", "line 3: heat_input_mmbtu: is empty"),
        ("1,1,2010,2,1234567890123,9", "at most 12 digits"),
        ("3,1,2010,2,5,9", "line 3: ounces_before: give the ounces from before May 3, 2010"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_offered_for_signing(client, station, row, fault):
    world.source(9)
    plant(3, units=[UnitFacts("1", commenced_commercial_operation=date(2009, 11, 4))])
    text = upload(client, f"{HEADER}1,1,2010,Q1,5,90000\n{row}\n").text
    assert fault in text
    assert "signature-nonce" not in text


def test_a_report_needs_a_new_split_once_the_deadline_moves_within_its_quarter():
    account = plant(1, units=[NEW])
    report(1, 2010, 3, 30, quantity_before=Decimal(10))
    assert not counted_quarters(world.first_program(), 2010)[account.number][2].needs_split
    state_monitor_dates(
        program=world.first_program(),
        signature=world.signature_of(owner(account)),
        unit=unit(1),
        commenced=START,
        monitors=Monitors(date(2010, 7, 15)),
        now=world.eastern("2010-10-05"),
    )
    third = counted_quarters(world.first_program(), 2010)[account.number][2]
    assert (third.needs_split, third.quantity) == (True, 20)
