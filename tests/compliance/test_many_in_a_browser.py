"""The manager of several plants uploads transfers, and delegates for them all."""

from playwright.sync_api import expect

from tests import world
from tests.browser import check_page, go_to, sign_in
from tests.compliance.test_transfer_upload import HEAD, Fleet
from tests.signing import sign
from tests.transfers.steps import choose


def upload(page, rows):
    file = {"name": "june.csv", "mimeType": "text/csv", "buffer": (HEAD + rows).encode()}
    page.get_by_label("File of transfers").set_input_files(file)
    page.get_by_role("button", name="Check the file").click()


def test_a_file_of_transfers_and_an_agent_for_every_plant(page):
    fleet = Fleet()
    world.general(3, name="Buyer, LLC")
    choose(fleet.ten, approvers=[each.person for each in fleet.ten.representations.all()])
    sign_in(page, fleet.manager)
    page.goto("/transfers/")
    page.get_by_role("link", name="Upload transfers").click()
    check_page(page, "upload")
    upload(page, "20,9.999E+11,2010,5,,,\n20,Hub,2010,500,,,\n")
    expect(page.get_by_text("Line 3, quantity")).to_be_visible()
    check_page(page, "faults")
    upload(page, "20,Hub,2010,40,,,\nHub,999900000002,2010,30,,1850.25,PO-1\n10,Hub,2011,5,,,\n")
    check_page(page, "review")
    sign(page)
    expect(page.get_by_role("heading", name="Submitted: 2 transfers")).to_be_visible()
    check_page(page, "result")
    page.get_by_role("link", name="Sign them now").click()
    page.get_by_role("button", name="Continue").click()
    check_page(page, "several")
    sign(page)
    expect(page.get_by_text("Not submitted until a second person approves it")).to_be_visible()

    go_to(page, "Desk", "Agents")
    page.get_by_role("link", name="Add an agent or broker").click()
    page.get_by_role("link", name="Start with all of them ticked").click()
    page.get_by_label("Their full name").fill("Broker")
    page.get_by_label("Their email address").fill("desk2@example.org")
    page.get_by_label("Prepare:").check()
    check_page(page, "delegate")
    page.get_by_role("button", name="Continue").click()
    expect(page.get_by_text("is the address of Representative G2")).to_be_visible()
    check_page(page, "delegation")
    sign(page)
    go_to(page, "Desk", "Agents")
    check_page(page, "agents")
    page.get_by_role("link", name="Revoke").click()
    page.get_by_label("Hub").uncheck()
    check_page(page, "revoke")
    page.get_by_role("button", name="Revoke").click()
    expect(page.get_by_text("for 1 of your 3 accounts")).to_be_visible()
