from argparse import Namespace

from playwright.sync_api import expect

from allowance_tracking.commands import administrator as command
from tests import world
from tests.accounts.people.steps import NEW_PASSWORD, link_in
from tests.browser import check_page, go_to, open_tab
from tests.signing import PASSWORD, sign


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def come_in(page, link, email, password=PASSWORD):
    page.goto(link)
    page.get_by_label("New password").fill(password)
    page.get_by_label("The same again").fill(password)
    press(page, "Set password")
    page.locator("[name=login]").fill(email)
    page.locator("[name=password]").fill(password)
    press(page, "Sign in")
    expect(page.get_by_role("link", name="Inbox")).to_be_visible()


def test_from_the_first_administrator_to_a_disowned_signature_and_back(new_page, read_mail, capsys):
    command.run(Namespace(email="first@example.org", name="First Administrator", reset=False))
    office, plant, email = new_page(), new_page(), "rep10@example.org"
    come_in(office, capsys.readouterr().out.strip(), "first@example.org")
    station = world.source(10)
    go_to(office, "Administration")
    follow(office, "Representative 10")
    press(office, "Send an invitation")
    expect(office.get_by_text("A new link is on its way")).to_be_visible()

    come_in(plant, link_in(read_mail(), email, "/invitations/"), email)
    plant.goto(station.get_absolute_url())
    open_tab(plant, "Settings")
    follow(plant, "Add an agent or broker")
    plant.get_by_label("Their full name").fill("Broker of Station 10")
    plant.get_by_label("Their email address").fill("broker@example.org")
    plant.get_by_label("Sign: sign for").check()
    press(plant, "Continue")
    check_page(plant, "people-cannot-sign-yet")
    with plant.expect_popup() as opened:
        follow(plant, "opens a new tab")
    agreement = opened.value
    check_page(agreement, "people-agreement")
    agreement.get_by_label("I accept it").check()
    agreement.get_by_label("Your password").fill(PASSWORD)
    press(agreement, "Accept the agreement")
    expect(agreement.get_by_text("You accepted these words")).to_be_visible()

    office.goto("/")
    follow(office, "Record the identity of 1 person")
    follow(office, "Representative 10")
    follow(office, "Record identity")
    office.get_by_label("signed by hand").check()
    office.get_by_label("What was seen").fill("Received by post, and filed.")
    press(office, "Record")
    expect(office.get_by_text("is recorded")).to_be_visible()

    press(plant, "Check again")
    check_page(plant, "people-review")
    sign(plant)
    expect(plant.get_by_role("heading", name="Signed and received")).to_be_visible()
    check_page(plant, "people-signed")
    follow(plant, "This wasn't me")
    press(plant, "Lock my sign-in")
    expect(plant.get_by_role("heading", name="Your sign-in is locked")).to_be_visible()
    check_page(plant, "people-locked")

    office.reload()
    check_page(office, "people-locked-person")
    follow(office, "Unlock")
    office.get_by_label("Reason").fill("Spoke to them at the plant's listed number.")
    press(office, "Send fresh credentials")
    expect(office.get_by_text("a link is on its way")).to_be_visible()
    come_in(plant, link_in(read_mail(), email, "/invitations/"), email, NEW_PASSWORD)
