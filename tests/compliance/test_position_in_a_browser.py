from datetime import date

from playwright.sync_api import expect

from accounts.representation.services.establishment import UnitFacts
from tests import world
from tests.browser import check_page, sign_in
from tests.compliance.plants import owner, plant, report, unit
from tests.signing import sign


def test_a_representative_reports_sees_a_shortfall_covers_it_and_picks_serials(page, add_twin):
    short, _ = plant(1), plant(2)
    world.allocate(2010, {1: 400, 2: 900})
    world.allocate(2011, {1: 400, 2: 900})
    for quarter in (1, 2, 3, 4):
        report(1, 2009, quarter, 90)
        report(2, 2009, quarter, 90)
    report(1, 2010, 1, 40)
    world.travel_to("2010-07-10")
    add_twin()
    sign_in(page, owner(short))
    page.goto("/")
    check_page(page, "position-home")
    page.goto(f"/accounts/{short.number}/reports/")
    check_page(page, "position-reports")
    page.get_by_role("link", name="Report Q2 2010").click()
    page.get_by_label("mercury, in ounces").fill("231.5")
    page.get_by_label("HG: heat input").fill("3,000,000")
    page.get_by_role("button", name="Continue").click()
    expect(page.get_by_text("more than 3 times the 40 oz")).to_be_visible()
    check_page(page, "position-report-review")
    sign(page)
    # 271.5 ounces in 181 days is 547.5 in 365.
    expect(page.get_by_text("148 short, which costs 444 allowances of 2011")).to_be_visible()
    check_page(page, "position-report-received")
    page.get_by_role("link", name="See the calculation").click()
    check_page(page, "position-short")
    page.get_by_role("link", name="Cover it from my other plants").click()
    page.get_by_role("button", name="Review the transfers").click()
    check_page(page, "position-cover-review")
    sign(page)
    expect(page.get_by_role("heading", name="Transfers submitted")).to_be_visible()
    page.goto(f"/accounts/{short.number}/position/")
    page.get_by_role("link", name="Preview the deduction").click()
    page.get_by_role("link", name="Identify serials to deduct").click()
    page.get_by_label("by transfer").check()
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("td.serials")).to_have_text(
        ["2010-00000401..2010-00000548", "2010-00000001..2010-00000400"]
    )
    check_page(page, "position-identify-review")
    sign(page)
    expect(page.get_by_text("Request received")).to_be_visible()


def test_a_new_units_representative_states_its_dates_and_uploads_its_first_report(page, add_twin):
    account = plant(1, units=[UnitFacts("1", commenced_commercial_operation=date(2010, 2, 3))])
    world.travel_to("2010-07-10")
    add_twin()
    sign_in(page, owner(account))
    page.goto(f"/units/{unit(1).pk}/reports/")
    page.get_by_role("link", name="State the monitor dates").click()
    page.get_by_label("90 operating days").fill("2010-05-12")
    page.get_by_role("button", name="Continue").click()
    expect(page.get_by_text("emissions count from May 12, 2010")).to_be_visible()
    sign(page)
    expect(page.get_by_text("Dates received")).to_be_visible()
    check_page(page, "position-new-unit")
    page.goto("/reports/upload/")
    table = (
        b"facility_id,unit_id,year,quarter,ounces,heat_input_mmbtu,ounces_before\n"
        b"1,1,2010,2,50,700000,20"
    )
    file = {"name": "q2.csv", "mimeType": "text/csv", "buffer": table}
    for answer in ("Change", None):
        page.get_by_label("File of quarterly totals").set_input_files(file)
        page.get_by_role("button", name="Continue").click()
        expect(page.get_by_text("30 oz counts against the source")).to_be_visible()
        if answer:
            page.get_by_role("button", name=answer).click()
    sign(page)
    expect(page.get_by_role("heading", name="Report received")).to_be_visible()
    page.goto("/calendar/")
    page.get_by_role("button", name="Make a secret address").click()
    check_page(page, "position-calendar")
    assert "Q3 2010" in page.request.get(page.get_by_label("Copy it now").input_value()).text()
