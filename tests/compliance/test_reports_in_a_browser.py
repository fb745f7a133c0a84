from playwright.sync_api import expect

from accounts.rights import OPERATOR
from compliance.services.imported_totals import import_emissions
from tests import world
from tests.browser import check_page, sign_in
from tests.compliance.plants import owner, plant, unit
from tests.signing import sign

CODES = ["HG", "CSNOX", "CSOSG2"]


def test_a_plant_in_three_programs_reports_a_quarter_after_an_imported_year(new_page):
    _, ozone = (world.add_program(code, 2020) for code in CODES[1:])
    account = plant(1, state="AL", programs=CODES)
    now = world.eastern("2021-04-01")
    import_emissions(
        actor=OPERATOR, program=ozone, year=2020, totals={1: 306}, reason="2020.csv", now=now
    )
    world.travel_to("2021-07-10")
    page, reports = new_page(), f"/accounts/{account.number}/reports/?program=CSOSG2"
    sign_in(page, owner(account))
    page.goto(f"{reports}&year=2021")
    page.get_by_role("link", name="Report Q2 2021").click()
    for code, mass, heat in zip(CODES, (30, 90, "60.5"), (900_000, 900_000, 600_000), strict=True):
        fields = page.get_by_label(f"Unit 1, {code}:")
        fields.first.fill(str(mass))
        fields.last.fill(str(heat))
    check_page(page, "reports-form")
    page.get_by_role("button", name="Continue").click()
    check_page(page, "reports-review")
    sign(page)
    expect(page.get_by_text("You certified 3 quarterly reports")).to_be_visible()
    page.goto(f"{reports}&year=2021")
    expect(page.get_by_text("count for 61 tons")).to_be_visible()
    check_page(page, "reports-season")
    page.goto(f"/units/{unit(1).pk}/reports/?program=CSOSG2&year=2021")
    check_page(page, "reports-unit")
    page = new_page()
    sign_in(page, world.administrator())
    page.goto(f"{reports}&year=2020")
    page.get_by_role("link", name="Restate the total").click()
    page.get_by_label("in whole tons").fill("310")
    page.get_by_label("Reason").fill("The file was corrected.")
    page.get_by_role("button", name="Enter it and notify").click()
    expect(page.get_by_text("The total for 2020 is 310 tons.")).to_be_visible()
    check_page(page, "reports-imported")
