from playwright.sync_api import expect

from tests import world
from tests.browser import check_page, go_to, sign_in
from tests.compliance.plants import owner, plant, report

PLANTS = range(1, 13)


def test_a_representative_of_twelve_plants_plans_to_2020(page):
    """Each emits 146 a year against 150, then 153 from 2015, and only 60 from 2018."""
    accounts = [plant(each) for each in PLANTS]
    for vintage in range(2010, 2015):
        world.allocate(vintage, dict.fromkeys(PLANTS, 150))
    for each in PLANTS:
        report(each, 2010, 1, 36)
    world.travel_to("2010-06-01")
    sign_in(page, owner(accounts[0]))
    page.goto("/position/?year=2015")
    check_page(page, "position-beyond")
    go_to(page, "Desk", "Plan")
    # Each banks 5 x 4 + 3 x 7 = 41, and then lacks 86 a year.
    lead = page.locator(".lead")
    expect(lead).to_have_text(
        "Buy 540 allowances of 2018 or earlier by March 1, 2019, and 2,604 in all through 2020."
    )
    check_page(page, "plan")

    page.get_by_role("link", name="Change the forecasts").click()
    page.get_by_label("Station 3, 2017").fill("0")
    check_page(page, "plan-forecasts")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Change the years or margin").click()
    page.get_by_label("Margin, in percent").fill("10")
    check_page(page, "plan-settings")
    page.get_by_role("button", name="Save").click()
    # Four years of 146 fewer, and a margin of 161 on 11 x 146.
    expect(lead).to_contain_text("2,181 in all through 2020")
    page.get_by_role("link", name="2018", exact=True).click()
    expect(page.get_by_role("row", name="Station 3")).to_contain_text("Your forecast")
    check_page(page, "plan-year")
