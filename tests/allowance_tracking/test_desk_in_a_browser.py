"""The manager of twelve plants, with twelve vintages, closes a month and plans to 2020."""

from decimal import Decimal

from openpyxl import load_workbook
from playwright.sync_api import expect

from accounts.people.services.people import Contact
from tests import world
from tests.browser import check_page, go_to, open_tab, sign_in
from tests.compliance.plants import report
from tests.deals import steps

PLANTS = range(1, 13)


def test_a_month_is_closed_and_a_plan_made_by_clicks_from_the_home_page(page, tmp_path):
    manager = Contact("Allowance manager", "manager@example.org")
    plants = [world.source(n, state="TX", representative=manager) for n in PLANTS]
    desk = world.general()
    for vintage in range(2010, 2022):
        shares = {n: (1000 if vintage < 2018 else 400) * n for n in PLANTS}
        world.allocate(vintage, {n: each // 2 for n, each in shares.items()}, state="TX")
    for n in PLANTS:
        report(n, 2010, 1, 108 * n)  # In 90 days, so 438 in a year.
    world.give(desk, "2010-00900001..2010-00901000")
    steps.agreed(desk, [steps.leg(desk, plants[0], 500, 2010, price=Decimal("1850.50"))])
    steps.agreed(desk, [steps.leg(desk, plants[0], 30, 2010)], at="2010-06-02")
    world.transfer(plants[0], plants[1], "2010-00000001..2010-00000100", at="2010-06-10")
    world.transfer(plants[0], desk, "2010-00800000", at="2010-06-11")
    world.transfer(plants[0], desk, "2011-00000001", at="2010-07-01", is_pending=True)
    world.travel_to("2010-07-02")
    sign_in(page, world.representative(plants[0]))
    page.goto("/")
    check_page(page, "desk-home")
    close_june(page, tmp_path)
    plan_to_2020(page)

    page.goto("/position/?year=2015")  # No link leads to a year that is not open.
    check_page(page, "position-beyond")


def close_june(page, tmp_path):
    page.get_by_role("link", name="Close a month").click()
    expect(page.get_by_text("June 1, 2010 to June 30, 2010")).to_be_visible()
    expect(page.get_by_text("leaves out 30 allowances with no price")).to_be_visible()
    check_page(page, "desk-roll-forward")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the workbook").click()
    download.value.save_as(path := tmp_path / download.value.suggested_filename)
    *_, total = load_workbook(path)["Cost by vintage"].values
    assert (path.name, total[7]) == ("roll-forward-2010-06-01-2010-06-30.xlsx", 925_250)

    page.get_by_role("link", name="Station 1", exact=True).click()
    expect(page.get_by_role("heading", name="Waiting to be recorded")).to_be_visible()
    check_page(page, "desk-history")
    page.get_by_role("link", name="Statement to print").click()
    expect(page.get_by_role("heading", name="Serials held at the end of June 30")).to_be_visible()
    check_page(page, "desk-statement")
    open_tab(page, "Overview")
    check_page(page, "desk-overview")
    go_to(page, "Desk", "Holdings")
    # 78 shares of 500 for eight vintages, and of 200 for four, and the 530 that were bought.
    expect(page.get_by_role("row", name="All accounts")).to_contain_text("374,930")
    check_page(page, "desk-holdings")


def plan_to_2020(page):
    go_to(page, "Home")
    page.get_by_role("link", name="Plan ahead").click()
    page.get_by_role("link", name="Change the years or margin").click()
    page.get_by_label("Last year of the plan").fill("2020")
    page.get_by_role("button", name="Save").click()
    # 78 shares bank 62 for eight years, and then lack 238 for three. 530 came, and 1 is to go.
    lead = page.locator(".lead")
    expect(lead).to_contain_text("Buy 16,475 allowances of 2020 or earlier by March 1, 2021.")
    check_page(page, "plan")

    page.get_by_role("link", name="Change the forecasts").click()
    page.get_by_label("Station 3, 2017").fill("0")
    page.get_by_label("Station 1, 2018").fill("338")
    check_page(page, "plan-forecasts")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Change the years or margin").click()
    page.get_by_label("Margin, in percent").fill("10%")
    check_page(page, "plan-settings")
    page.get_by_role("button", name="Save").click()
    # Four years of 1,314 fewer and three of 100, and a margin of 3,275 on the 32,750 of 2020.
    expect(lead).to_contain_text("Buy 14,194 allowances of 2020 or earlier by March 1, 2021.")
    page.get_by_role("link", name="2018", exact=True).click()
    expect(page.get_by_role("row", name="Station 3")).to_contain_text("Your forecast")
    check_page(page, "plan-year")
