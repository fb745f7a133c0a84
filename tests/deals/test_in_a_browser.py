from playwright.sync_api import expect

from tests import world
from tests.browser import check_page, sign_in
from tests.deals.steps import first
from tests.signing import sign, with_password


def test_a_plant_and_a_desk_swap_vintages(page, new_page, station, desk):
    world.report_year(10, 2010, 95)
    world.travel_to("2011-02-22")
    sign_in(page, with_password(world.representative(station)))
    page.goto("/transfers/new/")
    page.get_by_role("link", name="offer a deal").click()
    page.get_by_label("Other party").fill("desk")
    page.get_by_label("We sell").check()
    page.get_by_label("Vintage").fill("2010")
    page.get_by_label("Quantity").fill("10")
    page.get_by_label("Price").fill("1850")
    page.get_by_role("button", name="Add a leg").click()
    second = page.get_by_role("group", name="Leg 2", exact=True)
    second.get_by_label("We buy").check()
    second.get_by_label("Vintage").fill("2012")
    second.get_by_label("Quantity").fill("12")
    check_page(page, "deal-form")
    second.get_by_label("Quantity").press("Enter")
    expect(page.get_by_text("5 allowances short")).to_be_visible()
    check_page(page, "deal-review")
    sign(page)
    expect(page.get_by_role("heading", name="Deal offered")).to_be_visible()

    broker = new_page()
    sign_in(broker, with_password(world.representative(desk)))
    broker.goto("/")
    broker.get_by_role("link", name="Accept or decline the offer").click()
    check_page(broker, "deal-offered")
    broker.get_by_role("button", name="Review and accept").click()
    expect(broker.get_by_text("Every leg is recorded at once")).to_be_visible()
    sign(broker)
    expect(broker.get_by_role("heading", name="Deal settled")).to_be_visible()
    broker.goto(f"/accounts/{desk.number}/transfers/")
    check_page(broker, "deal-list")

    assert first(12, 2012) in world.held_by(station)
    assert first(10, 2010) in world.held_by(desk)
