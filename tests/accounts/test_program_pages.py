"""Accounts' pages beside a second program, and where the only program is of NOₓ."""

import re
from datetime import date

import pytest
from allauth.account.adapter import get_adapter
from allauth.mfa.adapter import get_adapter as get_mfa_adapter
from django.template.loader import render_to_string
from django.urls import reverse
from playwright.sync_api import expect

from accounts.models import Appeal, Certificate, Participation, Retirement, Unit
from accounts.people.services.invitations import invite
from accounts.permits.queries import standing_of
from accounts.permits.services.permits import apply_for_permit
from accounts.queries.duties import duties_of
from accounts.rights import OPERATOR
from accounts.sources.services.listing import Part, UnitFacts
from hgats.jobs.letterhead import on_letterhead
from hgats.jobs.models import Mail
from hgats.ledger.books import Kind
from hgats.ledger.models import Entry
from hgats.ledger.services import Deduction, deduct
from hgats.program.parameters import NotInProgram
from hgats.registry import clock
from hgats.registry.state import program_named
from hgats.registry.transactions import atomic
from tests import filings, world
from tests.accounts.test_filing_in_a_browser import fill, page_of, press, shows
from tests.browser import check_page
from tests.hgats.api.calls import Caller, ok, problem
from tests.signing import sign, submit, with_password

MERCURY = re.compile(r".{0,40}(mercury|\bHg\b|\bounce|coal|60\.41).{0,40}")
ANSWERS = {
    "name": "Station 1",
    "state": "AL",
    "representative_address": "1 River Road",
    "representative_telephone": "603-555-0100",
    "owners": "Holding company",
    "operators": "Operating company",
    "unit_id_0": "1",
}


@pytest.fixture
def both(registry):
    """A plant that holds the same serials in two programs."""
    world.add_program("CSOSG2", 2020)
    account = world.source(1, state="AL", programs=["HG", "CSOSG2"])
    world.give(account, "2020-00000001..2020-00000700")
    world.give(account, "2020-00000001..2020-00000041", program="CSOSG2")
    world.travel_to("2020-06-01")
    return account


@pytest.fixture(params=["alone", "beside mercury"])
def ozone(registry, request):
    """A plant that is only in the NOₓ program."""
    world.add_program("CSOSG2", 2020, as_first=request.param == "alone")
    world.travel_to("2020-06-01")
    return world.source(1, state="AL", programs=["CSOSG2"])


def enter(client, account):
    client.force_login(person := with_password(world.representative(account)))
    return person


def text(client, name, *arguments, **query):
    response = client.get(reverse(name, args=arguments), query)
    assert response.status_code == 200, name
    return response.getvalue().decode()


def test_unlike_allowances_are_shown_apart(client, both):
    enter(client, both)
    for page in (text(client, "account", both.pk), text(client, "accounts"), text(client, "home")):
        assert ">700<" in page
        assert ">41<" in page
        assert ">741<" not in page
    for more in ({}, {"whole": 1}):
        assert "2020-00000700" in text(client, "account_history", both.pk, **more)
        page = text(client, "account_history", both.pk, program="CSOSG2", **more)
        assert ("2020-00000041" in page, "2020-00000700" in page) == (True, False)
    for name in ("holdings_grid", "roll_forward"):
        page = text(client, name, program="CSOSG2", first="2020-01-01")
        assert (">41<" in page, ">700<" in page) == (True, False)
    asked = {"program": "CSOSG2", "movements-download": "csv"}
    [row] = text(client, "account_history", both.pk, **asked).splitlines()[1:]
    assert re.fullmatch("CSOSG2,.*,Opening balance,.*,41,2020", row)
    client.force_login(world.administrator())
    assert "CSOSG2 holdings by vintage" in text(client, "home")


def test_a_deduction_for_assurance_says_so(client, both):
    taken = Deduction(both.pk, Kind.ASSURANCE, 2020, world.ranges("2020-00000001"))
    with atomic():
        deduct(program=program_named("CSOSG2"), deductions=[taken], now=clock.now())
    enter(client, both)
    assert "Assurance for 2020" in text(client, "account_history", both.pk, program="CSOSG2")
    assert "Assurance for 2020" not in text(client, "account_history", both.pk)


def test_a_traders_pages_open_on_what_it_holds(client, both):
    world.give(desk := world.general(), "2020-00000050", program="CSOSG2", at="2020-06-01")
    enter(client, desk)
    assert "HG holdings" not in text(client, "account", desk.pk)
    assert "2020-00000050" in text(client, "account_history", desk.pk)
    assert client.get(f"/accounts/{desk.pk}/transfers/").url.endswith("history/?program=CSOSG2")


def test_the_api_gives_one_programs_balances_and_movements(both):
    caller, path = Caller(world.representative(both)), f"accounts/{both.pk}/"
    for query, code, held in [({}, "HG", 700), ({"program": "csosg2"}, "CSOSG2", 41)]:
        account = ok(caller.get(path, **query))
        assert caller.rows("accounts/", **query) == [account]
        assert (account["program"], account["balances"]) == (
            code,
            [{"vintage": 2020, "allowances": held}],
        )
        [moved] = caller.rows(f"{path}movements/", **query)
        assert (moved["program"], moved["kind"], moved["allowances"]) == (code, "opening", held)
    assert [each["program"] for each in account["units"][0]["programs"]] == ["HG", "CSOSG2"]
    assert "TXSO2" in caller.get(path, program="TXSO2").text
    assert caller.rows("certifications/", program="CSOSG2")[0]["section"].startswith("97.8")


def test_no_page_of_a_nox_plant_speaks_of_mercury(client, ozone):
    world.give(ozone, "2020-00000001", program="CSOSG2", at="2020-06-01")
    enter(client, ozone)
    unit = Unit.objects.get().pk
    tabs = ["account_history", "units", "account_people", "account"]
    forms = ["petition_new", "owners_revise", "objection_new", "new_delegation"]
    pages = [
        *((name, ozone.pk) for name in tabs + forms),
        ("unit_retire", unit),
        ("unit_resume", unit),
    ]
    for name, argument in pages:
        main = text(client, name, argument).partition("<main")[2]
        assert not MERCURY.search(main), name
        assert "permit/" not in main
        assert "applicability" not in main


def test_it_has_no_permit_and_no_test_of_applicability(client, ozone):
    person = enter(client, ozone)
    assert "Permits" not in text(client, "filings")
    assert not [each for each in duties_of(person, clock.now()) if "permit" in each.title]
    assert client.get(reverse("permit_apply", args=[ozone.pk])).status_code == 404
    assert (
        client.get(reverse("unit_applicability", args=[Unit.objects.get().pk])).status_code == 404
    )
    problem(Caller(person).get(f"accounts/{ozone.pk}/permits/"), 404)
    with pytest.raises(NotInProgram, match="no program that has permits"):
        apply_for_permit(signature=world.signature_of(person), source=ozone.source, now=clock.now())


def test_its_exemption_lasts_until_it_runs_again(client, ozone):
    """§97.805(b)(4)."""
    enter(client, ozone)
    unit = Unit.objects.get()
    for name, day in [("unit_retire", "2020-05-10"), ("unit_resume", "2020-05-25")]:
        page = client.get(submit(client, reverse(name, args=[unit.pk]), {"day": day}).url).text
        assert not MERCURY.search(page.partition("<main")[2])
    assert "§97.805(b)(4)" in page
    assert Retirement.objects.get().exemption_lost_on == date(2020, 5, 25)
    client.force_login(world.authority("AL"))
    assert text(client, "unit_statements").count("/statements/") >= 2


def test_it_petitions_and_appeals_under_its_own_sections(client, ozone):
    enter(client, ozone)
    asked = {"units": "1", "requirement": "Flow", "alternative": "Fuel", "grounds": "No stack."}
    submit(client, reverse("petition_new", args=[ozone.pk]), asked)
    administrator = world.administrator()
    [duty] = [each for each in duties_of(administrator, clock.now()) if "petition" in each.title]
    assert duty.section == "97.835"
    client.force_login(administrator)
    appeal = {"docket": "20-1", "appellant": "Owner", "matter": "Tons", "filed_on": "2020-05-01"}
    appeal |= {"number": ozone.pk, "decision": "deduction"}
    page = client.post(reverse("appeal_new"), appeal, follow=True).text
    assert "A deduction" in page
    assert not MERCURY.search(page.partition("<main")[2])
    assert Appeal.objects.get().decision == Appeal.Decision.DEDUCTION
    assert Entry.objects.get(kind="appeal_recorded").details["section"] == "deduction"


def test_a_permit_covers_only_the_units_that_are_still_in_its_program(both):
    left = Part("HG", last_day=date(2019, 12, 31))
    units = [UnitFacts("2", programs=(Part("CSOSG2"),)), UnitFacts("3", programs=(left,))]
    units.append(UnitFacts("4", programs=(Part("HG", date(2023, 1, 1)),)))
    world.source(1, state="AL", units=units)
    assert standing_of(both.source).units == {"1": None, "4": date(2023, 1, 1)}


@pytest.mark.parametrize(("code", "prefix"), [("HG", "Hg "), ("CSOSG2", "")])
def test_mail_and_the_authenticator_bear_the_registrys_title(registry, code, prefix):
    world.add_program(code, as_first=True)
    title = f"{prefix}Allowance Tracking System"
    invite(person=world.authority("AL"), by=OPERATOR, reason="Welcome.", now=clock.now())
    assert Mail.objects.get().subject == f"Your invitation to the {title}"
    assert get_adapter().format_email_subject("Code") == f"{title}: Code"
    assert get_mfa_adapter().get_totp_issuer() == title
    assert render_to_string("account/email/base_message.txt").strip() == title
    letter = on_letterhead("Subject", "Text", to="rep@example.org", headers={})
    assert letter.from_email == f"{title} <hgats@localhost>"


@pytest.mark.parametrize(
    ("facility_id", "answers", "words"),
    [
        (2, {}, "Choose this or another program for unit 1."),
        (2, {"state": "NH", "in_CSOSG2_0": "on"}, "CSOSG2 has no budget"),
        (2, {"in_HG_0": "on", "first_day_CSOSG2_0": "2021-05-01"}, "or take its days out"),
        (
            2,
            {"in_HG_0": "on", "first_day_HG_0": "2021-05-01", "last_day_HG_0": "2021-04-30"},
            "before the first day",
        ),
        (1, {"in_HG_0": "on"}, "Unit 1 is in CSOSG2. To leave, give its last day."),
    ],
)
def test_the_certificate_says_what_is_wrong_with_a_choice(
    client, both, facility_id, answers, words
):
    enter(client, both)
    page = client.post(reverse("certificate_file", args=[facility_id]), ANSWERS | answers)
    assert words in page.text


def test_with_one_program_the_certificate_asks_for_none(client, registry):
    world.add_program("CSOSG2", 2020, as_first=True)
    client.force_login(filings.person("Filer"))
    page = text(client, "certificate_file", 1)
    assert "Its programs" not in page
    assert not MERCURY.search(page)
    submit(client, reverse("certificate_file", args=[1]), ANSWERS)
    assert ["Unit 1", ["No dates given"]] in Certificate.objects.get().submission.record["fields"]


def test_one_unit_leaves_a_program_and_another_joins_it_in_a_browser(new_page, both):
    page = page_of(new_page, world.representative(both), reverse("units", args=[both.pk]))
    press(page, "a new certificate of representation", "link")
    expect(page.get_by_label("CSOSG2: ")).to_be_checked()
    page.get_by_text("Days on which it joins or leaves").click()
    fill(
        page,
        {
            "Your mailing address": "1 River Road",
            "Your telephone": "603-555-0100",
            "Owners of the plant": "Holding company",
            "Operators of the plant": "Operating company",
            "Last day in CSOSG2": "2020-09-30",
        },
    )
    press(page, "Add another unit")
    page.get_by_label("Unit ID").last.fill("2")
    page.get_by_label("CSOSG2: ").last.check()
    check_page(page, "flow-certificate-programs")
    press(page, "Continue")
    shows(page, "In CSOSG2 until")
    sign(page)
    shows(page, "Certificate signed")
    filings.confirm(Certificate.objects.get(), at="2020-06-02")
    days = Participation.all_programs.values_list("unit__identifier", "program_id", "last_day")
    assert set(days) == {("1", 1, None), ("1", 2, date(2020, 9, 30)), ("2", 2, None)}
    page.goto(reverse("units", args=[both.pk]))
    shows(page, "until Sep", "units-programs")
    page.goto(both.get_absolute_url())
    shows(page, "CSOSG2 holdings", "overview-programs")
