from playwright.sync_api import expect

from tests import world
from tests.browser import check_page, open_tab, sign_in
from tests.signing import sign, with_password


def opened(new_page, person):
    page = new_page()
    sign_in(page, with_password(person))
    page.goto("/")
    return page


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def press(page, name):
    page.get_by_role("button", name=name).click()


def says(page, text):
    expect(page.get_by_role("main")).to_contain_text(text)


def test_a_short_plant_buys_too_few_pays_the_penalty_and_reads_why(worker, new_page, add_twin):
    plant, seller = world.source(10), world.source(20)
    for vintage in (2010, 2011):
        world.allocate(vintage, {10: 100, 20: 100})
    world.report_year(10, 2010, "119.5")
    world.travel_to("2011-02-15T10:00")
    add_twin()

    buyer = opened(new_page, world.representative(plant))
    buyer.goto(f"/accounts/{plant.number}/position/")
    says(buyer, "20 short, which costs 60 allowances of 2011")

    page = opened(new_page, world.representative(seller))
    page.goto(f"/accounts/{seller.number}/transfers/new/")
    page.get_by_label("To account").fill("Station 10")
    page.get_by_label("Vintage").select_option("2010")
    page.get_by_label("Quantity").fill("15")
    press(page, "Continue")
    sign(page)
    says(page, "Transfer recorded")
    buyer.reload()
    says(buyer, "5 short, which costs 15 allowances of 2011")

    world.travel_to("2011-03-10T10:00")
    page = opened(new_page, world.administrator())
    follow(page, "Close 2010 (HG)")
    says(page, "4 reports")
    check_page(page, "flow-readiness")
    for _ in range(4):
        follow(page, "Determine a value")
        page.get_by_label("Mercury").first.fill("10")
        page.get_by_label("Reason").fill("From last year's heat input.")
        press(page, "Continue")
        press(page, "Enter the value and notify")
        says(page, "Is 2010 (HG) ready to close?")
    follow(page, "See the dry run")
    check_page(page, "flow-dry-run")
    press(page, "Run the deductions for 2010")
    says(page, "Results of 2010 (HG)")
    check_page(page, "flow-results")

    buyer.goto(f"/accounts/{plant.number}/")
    open_tab(buyer, "Position", "Yearly statements")
    buyer.get_by_role("link", name="2010", exact=True).click()
    says(buyer, "It was 5 short, so the penalty is 15 allowances of 2011. It has been paid in full")
    says(buyer, "120 emitted − 115 deducted = 5")
    expect(buyer.locator("td.serials")).to_have_text(
        [
            "2010-00000001..2010-00000100",
            "2010-00000101..2010-00000115",
            "2011-00000001..2011-00000015",
        ]
    )
    check_page(buyer, "flow-statement")


def test_the_administrator_returns_misplaced_serials_and_corrects_the_year(page, add_twin):
    plant, other = world.source(10), world.source(20)
    world.allocate(2010, {10: 100, 20: 100})
    world.report_year(10, 2010, 104)
    world.report_year(20, 2010, 10)
    world.run_year(2010)
    world.travel_to("2011-06-01T10:00")
    add_twin()
    sign_in(page, world.administrator())
    page.goto("/year-end/corrections/")
    follow(page, "Move serials")
    page.get_by_label("Account that holds them").fill("Station 20")
    page.get_by_label("Account that should hold them").fill(plant.number)
    page.get_by_label("Serials").fill("2010-00000191..2010-00000200")
    page.get_by_label("Count them from when").check()
    page.get_by_label("Reason").fill("The allocation was keyed in\nfor the wrong unit.")
    press(page, "Continue")
    press(page, "Change my answers")
    press(page, "Continue")
    says(page, "+10 available for 2010")
    check_page(page, "flow-account-review")
    page.get_by_label("I mean to change").check()
    press(page, "Make the correction")
    says(page, "Account error corrected")

    page.goto("/")
    follow(page, "Review 1 result")
    follow(page, "Review")
    check_page(page, "flow-year-review")
    page.get_by_label("Reason").fill("The allocation is now in the right account.")
    press(page, "Correct 2010")
    says(page, "surrendered 104 allowances. It met its limit")
    check_page(page, "flow-corrected-statement")
    assert world.held_by(plant) == ["2010-00000195..2010-00000200"]
    assert world.held_by(other) == ["2010-00000111..2010-00000190"]
