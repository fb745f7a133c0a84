from playwright.sync_api import expect

from tests import world
from tests.browser import check_page, sign_in
from tests.signing import sign, with_password
from tests.transfers.steps import TEN


def opened(new_page, person, path):
    page = new_page()
    sign_in(page, with_password(person))
    page.goto(path)
    return page


def press(page, name):
    main = page.get_by_role("main")
    button, link = (main.get_by_role(role, name=name) for role in ("button", "link"))
    button.or_(link).first.click()


def arrives(page, heading, name):
    expect(page.get_by_role("heading", level=1)).to_contain_text(heading)
    check_page(page, f"flow-{name}")


def test_a_transfer_is_prepared_signed_approved_held_and_withdrawn(
    new_page, station, desk, representative, alternate, agent, add_twin
):
    world.travel_to("2011-03-02T10:00")
    add_twin()
    first = opened(new_page, representative, f"/accounts/{station.number}/safeguards/")
    press(first, "Change the safeguards")
    for name in ("Representative 10", "Alternate 10", "Allow transfers only"):
        first.get_by_label(name).check()
    first.get_by_label("Trusted accounts").fill("Trading desk")
    press(first, "Continue")
    arrives(first, "Change of safeguards", "safeguards-review")
    sign(first)
    expect(first.get_by_text("Two of these sign each transfer")).to_be_visible()

    page = opened(new_page, agent, "/transfers/")
    press(page, "Transfer allowances")
    page.get_by_label("To account").fill("trading")
    page.get_by_label("Vintage").select_option("2010")
    page.get_by_label("Quantity").fill("10")
    press(page, "Continue")
    arrives(page, "Transfer of 10 HG allowances", "prepare")
    press(page, "Send for signature")
    expect(page.get_by_role("heading", name="Waiting for a signature")).to_be_visible()

    first.goto(page.url)
    press(first, "Review and sign")
    sign(first)
    arrives(first, "Waiting for approval", "awaiting-approval")

    second = opened(new_page, alternate, page.url)
    press(second, "Review and approve")
    arrives(second, "Transfer of 10 HG allowances", "approve")
    sign(second)
    arrives(second, "Transfer held", "held")
    press(second, "Withdraw")
    sign(second)
    arrives(second, "Transfer withdrawn", "withdrawn")


def test_the_administrator_reviews_papers_and_suspends_an_account(
    new_page, station, desk, administrator, add_twin
):
    def give_reason(verb):
        page.get_by_label("Reason").fill("A letter from the holder")
        press(page, verb)

    def key_in():
        page.goto("/transfers/paper/")
        page.get_by_label("Program", exact=True).select_option("HG")
        for label, value in {
            "From account": "Station",
            "To account": desk.number,
            "Serials": TEN,
            "Name of the signer": "Representative 10",
            "Date signed": "2011-02-28",
            "Date dispatched": "2011-03-01",
            "Date received": "2011-03-04",
        }.items():
            page.get_by_label(label).fill(value)
        press(page, "Continue")

    world.travel_to("2011-03-07T10:00")
    add_twin()
    page = opened(new_page, administrator, "/transfers/controls/")
    press(page, "Switch review on")
    give_reason("Switch review on")
    key_in()
    sign(page)
    press(page, "Reject")
    give_reason("Reject")
    arrives(page, "Transfer rejected", "rejected")
    key_in()
    arrives(page, "on paper", "paper-review")
    sign(page)
    expect(page.get_by_role("heading", name="Transfer pending")).to_be_visible()
    pending = page.url

    page.goto(f"/accounts/{station.number}/transfers/")
    press(page, "Suspend outgoing transfers")
    give_reason("Suspend outgoing transfers")
    page.goto(f"/accounts/{station.number}/transfers/")
    arrives(page, "Station 10", "suspended")
    page.goto(pending)
    press(page, "Resume")
    give_reason("Resume")
    press(page, "Record")
    expect(page.get_by_role("heading", name="Record the transfer")).to_be_visible()
    press(page, "Record")
    arrives(page, "Transfer recorded", "recorded")
    assert world.held_by(desk) == [TEN]
