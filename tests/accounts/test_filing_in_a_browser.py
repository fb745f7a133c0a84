from playwright.sync_api import expect

from accounts.models import Unit
from tests import filings, world
from tests.browser import check_page, go_to, open_tab, sign_in
from tests.signing import sign, with_password


def page_of(new_page, person, path):
    page = new_page()
    sign_in(page, with_password(person))
    page.goto(path)
    return page


def fill(page, answers):
    for label, text in answers.items():
        page.get_by_label(label).first.fill(text)


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()


def shows(page, text, name=None):
    expect(page.get_by_text(text).first).to_be_visible()
    if name:
        check_page(page, f"flow-{name}")


def test_a_newcomer_and_an_alternate_certify_a_plant_and_get_its_permit(new_page, add_twin):
    world.travel_to("2008-05-05")
    add_twin()
    alternate = filings.person("Alternate")
    page = page_of(new_page, filings.person("Representative"), "/")
    go_to(page, "Filings")
    press(page, "Represent a plant", "link")
    page.get_by_label("Facility ID").fill("10")
    press(page, "Continue")
    page.get_by_label("State", exact=True).select_option("NH")
    fill(
        page,
        {
            "Name of the plant": "Station 10",
            "Your mailing address": "1 River Road\nBow, NH",
            "Your telephone": "603-555-0100",
            "Alternate's name": "Alternate",
            "Alternate's email": alternate.email,
            "Alternate's mailing": "2 River Road",
            "Alternate's telephone": "603-555-0101",
            "Owners of the plant": "Holding company\nTown utility",
            "Operators of the plant": "Operating company",
            "Unit ID": "1",
        },
    )
    press(page, "Add another unit")
    expect(page.get_by_label("Unit ID")).to_have_count(2)
    for box in page.get_by_label("Hg Budget Trading Program").all():
        box.check()
    page.get_by_label("Commenced operation").last.fill("1968-05-01")
    page.get_by_label("Unit ID").last.fill("2")
    page.keyboard.press("Enter")
    shows(page, "Commenced operation on May 1, 1968", "certificate-review")
    sign(page)
    shows(page, "Certificate signed", "certificate-signed")

    second = page_of(new_page, alternate, "/")
    press(second, "Sign the certificate", "link")
    press(second, "Check and sign", "link")
    sign(second)
    shows(second, "Awaiting confirmation")

    administrator = page_of(new_page, world.administrator(), "/")
    press(administrator, "Confirm or return the certificate", "link")
    fill(administrator, {"How you checked": "Telephoned the company's secretary."})
    administrator.get_by_label("It is complete").check()
    press(administrator, "Confirm")
    shows(administrator, "Confirmed for Station 10")

    page.goto("/")
    press(page, "Apply for a permit", "link")
    press(page, "Continue")
    shows(page, "It is due by July 1, 2008", "permit-review")
    sign(page)
    shows(page, "Application submitted", "permit-applied")

    authority = page_of(new_page, world.authority(), "/")
    press(authority, "Decide the permit application", "link")
    fill(
        authority,
        {"First day": "2010-01-01", "Last day of": "2014-12-31", "Last day to": "2014-06-30"},
    )
    press(authority, "Issue the permit")
    shows(authority, "Permit HG-10-1 is issued")


def test_a_cogeneration_unit_is_tested_and_the_authority_takes_it_out(new_page, add_twin):
    world.travel_to("2009-02-02")
    station = world.source(10)
    add_twin()
    page = page_of(new_page, world.representative(station), station.get_absolute_url())
    open_tab(page, "Settings", "Units and permit")
    press(page, "Test applicability", "link")
    for question in ("Has it burned", "Has that generator"):
        page.get_by_role("group", name=question).get_by_label("Yes").check()
    page.get_by_label("topping cycle").check()
    fill(page, {"Nameplate": "40", "Maximum design": "500", "First produced": "2005-06-01"})
    for label, text in {
        "Useful power": "100,000",
        "Useful thermal": "300,000",
        "Total energy": "1,000,000",
    }.items():
        for field in page.get_by_label(label).all():
            field.fill(text)
    page.locator("[name=year_0]").fill("2008")
    fill(page, {"Supplied to": "80,000"})
    press(page, "Continue")
    shows(page, "is 49.13% of the input", "applicability-review")
    sign(page)
    shows(page, "Statement submitted")
    assert Unit.objects.get().is_budget_unit

    authority = page_of(new_page, world.authority(), "/")
    press(authority, "Confirm or reject", "link")
    fill(authority, {"Reason": "It agrees with the plant's filings."})
    press(authority, "Confirm")
    shows(authority, "Taken effect")
    assert not Unit.objects.get().is_budget_unit


def test_a_general_account_is_closed_with_its_allowances_sent_to_two_others(new_page, add_twin):
    world.travel_to("2010-07-01")
    station, desk, other = world.source(10), world.general(), world.general(2)
    world.allocate(2010, {10: 100})
    add_twin()
    world.transfer(station, desk, "2010-00000001..2010-00000010")
    page = page_of(new_page, world.representative(desk), desk.get_absolute_url())
    press(page, "Close it", "link")
    fill(page, {"Transfer them to": station.number})
    press(page, "Send a part")
    fill(page, {"Serials": "2010-00000001..2010-00000004"})
    page.locator("[name=transferee_0]").fill(other.number)
    check_page(page, "flow-closing-form")
    press(page, "Continue")
    shows(page, "2010-00000005..2010-00000010", "closing-review")
    sign(page)
    shows(page, "Account closed", "closing-done")
    assert world.held_by(other) == ["2010-00000001..2010-00000004"]
