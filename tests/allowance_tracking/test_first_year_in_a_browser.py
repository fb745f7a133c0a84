"""Every role's work, from an empty registry to a corrected year, by what the pages offer."""

import re
from argparse import Namespace

import pytest
from playwright.sync_api import expect

from allowance_tracking.commands import administrator as command
from hgats.registry import state
from hgats.registry.services import establish_registry
from tests import world
from tests.browser import check_page, go_to, open_tab
from tests.guards import assert_history_replays
from tests.processes import CHECKOUT
from tests.signing import PASSWORD, sign

EXAMPLE = CHECKOUT / "docs" / "examples" / "2027"
MOST_TAB_STOPS = 60


@pytest.fixture
def registry(db):
    yield establish_registry(program_text=(EXAMPLE / "program.toml").read_text())
    state.forget()


def follow(page, *names):
    for name in names:
        page.get_by_role("main").get_by_role("link", name=name).first.click()


def start(page, *names):
    page.goto("/")
    follow(page, *names)


def answer(page, button, answers=()):
    main = page.get_by_role("main")
    for label, text in dict(answers).items():
        main.get_by_label(label).first.fill(text)
    main.get_by_role("button", name=button).first.click()


def says(page, text):
    expect(page.get_by_role("main")).to_contain_text(text)


def accept_agreement(page):
    start(page, "Accept the signature agreement")
    page.get_by_label("I have read this agreement").check()
    answer(page, "Accept the agreement", {"Your password": PASSWORD})


def come_by_invitation(page, link, email):
    page.goto(link)
    answer(page, "Set password", {"New password": PASSWORD, "The same again": PASSWORD})
    answer(page, "Sign in", {"Email": email, "Password": PASSWORD})
    says(page, "What is due")
    accept_agreement(page)


def sign_up(page, name, email, read_mail):
    start(page, "Sign in to your account", "sign up")
    passwords = {"Password": PASSWORD, "Password (again)": PASSWORD}
    answer(page, "Sign up", {"Full name": name, "Email": email} | passwords)
    says(page, "An email is on its way")
    answer(page, "Confirm", {"Code": mailed(read_mail, email, r"(?m)^\w{4}-\w{4}")})
    says(page, "What is due")
    accept_agreement(page)


def mailed(read_mail, email, pattern):
    return re.search(pattern, [each for each in read_mail() if each.to == email][-1].body)[0]


def confirm_filing(administrator):
    start(administrator, "Confirm or return")
    administrator.get_by_label("It is complete").check()
    answer(administrator, "Confirm", {"How you checked": "Called the number on file."})
    says(administrator, "Everyone concerned is told")


def move_clock(administrator, day):
    go_to(administrator, "Administration", "Move the clock")
    answer(administrator, "Continue", {"Move the clock to": day})
    answer(administrator, "Move it", {})
    says(administrator, "The clock now reads")


def report(page, ounces):
    answer(page, "Continue", {"mercury, in ounces": ounces, "heat input": "750,000"})
    sign(page)
    says(page, "Report received")


def tab_to(page, target):
    """With nothing but the Tab key, and the focus must show."""
    target.wait_for()
    for _ in range(MOST_TAB_STOPS):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            assert target.evaluate("element => getComputedStyle(element).outlineStyle") != "none"
            return
    pytest.fail(f"The Tab key never reaches {target}")


def transfer_by_keyboard(page, transferee, vintage, quantity):
    def press(role, name, key="Enter"):
        tab_to(page, page.get_by_role(role, name=name).first)
        page.keyboard.press(key)

    def type_in(label, text):
        tab_to(page, page.get_by_label(label))
        page.keyboard.type(text)

    page.goto("/")
    press("link", "Transfers")
    press("link", "Transfer allowances")
    type_in("To account", transferee)
    type_in("Vintage", vintage)
    type_in("Quantity", quantity)
    press("button", "Continue")
    press("checkbox", "I make this certification", "Space")
    type_in("Your password", PASSWORD)
    press("button", "Sign and submit")


@pytest.mark.slow
def test_every_role_does_its_work_from_an_empty_registry(new_page, read_mail, run_jobs, capsys):
    administrator, authority, representative, broker = (new_page() for _ in range(4))
    world.travel_to("2026-10-01")

    # Everybody gets in, and may sign.
    command.run(Namespace(email="admin@example.org", name="Administrator", reset=False))
    come_by_invitation(administrator, capsys.readouterr().out.strip(), "admin@example.org")
    start(administrator, "Invite a permitting authority")
    administrator.get_by_label("Permitting authority").check()
    administrator.get_by_label("State").select_option("NORTH")
    invited = {"Full name": "Authority of North Basin", "Email address": "north@example.org"}
    answer(administrator, "Appoint and invite", invited)
    says(administrator, "is appointed")
    link = mailed(read_mail, "north@example.org", r"http\S+")
    come_by_invitation(authority, link, "north@example.org")
    sign_up(representative, "Representative of North Station", "plant@example.org", read_mail)
    sign_up(broker, "Broker", "broker@example.org", read_mail)
    for name in ("Authority of North Basin", "Representative of North Station", "Broker"):
        start(administrator, "Record the identity of", name, "Record identity")
        administrator.get_by_label("A signature agreement on paper").check()
        answer(administrator, "Record", {"What was seen": "The signed page, on file."})

    # The accounts open.
    contact = {"Your mailing address": "1 Plant Road", "Your telephone number": "555-0100"}
    start(representative, "File a certificate")
    answer(representative, "Continue", {"Facility ID": "1"})
    representative.get_by_label("State").select_option("NORTH")
    plant = {"Name of the plant": "North Station", "Unit ID": "1"}
    interests = {"Owners of the plant": "Its owner", "Operators of the plant": "Its operator"}
    answer(representative, "Continue", plant | contact | interests)
    sign(representative)
    says(representative, "Certificate signed")
    start(representative)
    says(
        representative, re.compile(r"Awaiting confirmation\s+Certificate C-\d+, for North Station")
    )
    confirm_filing(administrator)
    start(broker, "Open a general account")
    desk = {"Name of the account": "Trading desk", "ownership interest": "Its owner"}
    answer(broker, "Continue", desk | contact)
    sign(broker)
    says(broker, "Application signed")
    confirm_filing(administrator)

    # The plant has 3 of the State's 4 million mmBtu: 1,080 of a pool of 90% × 1,600.
    start(authority, "Submit the allocations for 2027 to 2032", "Upload data")
    authority.get_by_label("Files").set_input_files(EXAMPLE / "units.csv")
    answer(authority, "Upload and check")
    says(authority, "Upload for 2027 to 2032")
    run_jobs()
    follow(authority, "Review and submit 6 drafts")
    sign(authority)
    says(authority, "It is to be recorded by December 1, 2026")
    start(administrator, "Record 6 pools")
    answer(administrator, "Record 7,776 allowances")
    says(administrator, "Recorded: 7,776 allowances")

    transfer_by_keyboard(representative, "Trading desk", "2027", "100")
    says(representative, "Transfer recorded")
    says(representative, "2027-00000001..2027-00000100")

    # It emits 4 × 280 = 1,120 oz, holds 980, and buys back only 60.
    move_clock(administrator, "2028-01-20")
    start(authority)
    says(authority, "Submit the set-aside for 2027")
    for quarter in range(1, 5):
        start(representative, f"Report emissions for Q{quarter} 2027")
        report(representative, "280")
    start(representative)
    says(representative, "140 short, which costs 280 allowances of 2028")
    expect(representative.get_by_text("comes to 1,123 oz in 2028")).to_be_hidden()
    check_page(representative, "first-year-short")
    start(broker, "Trading desk", "Transfer allowances")
    broker.get_by_label("Vintage").select_option("2027")
    answer(broker, "Continue", {"To account": "North Station", "Quantity": "60"})
    sign(broker)
    says(broker, "Transfer recorded")

    move_clock(administrator, "2028-03-03")
    follow(administrator, "Close 2027", "See the dry run")
    answer(administrator, "Run the deductions for 2027")
    says(administrator, "Closing 2027")
    run_jobs()
    start(representative)
    says(representative, "was 80 short, for a penalty of 160 allowances of 2028")
    check_page(representative, "first-year-closed")
    follow(representative, "Read the statement")
    says(representative, "2028-00000001..2028-00000160")

    # An audit finds 30 oz fewer, so 60 allowances of the penalty come back.
    start(administrator, "See every plant", "North Station")
    open_tab(administrator, "Settings", "Units and permit")
    follow(administrator, "Reports of unit 1", "2027", "Adjust Q4 2027")
    answer(administrator, "Continue", {"ounces": "250", "Reason": "Found by an audit."})
    answer(administrator, "Enter the value and notify")
    start(administrator, "Review 1 result", "Review")
    answer(administrator, "Correct 2027", {"Reason": "Found by an audit."})
    says(administrator, "2027 is corrected")
    start(representative)
    says(representative, "was 50 short, for a penalty of 100 allowances of 2028")
    assert_history_replays()
