from playwright.sync_api import expect

from tests import world
from tests.allowance_tracking.certification.plans import plan_text
from tests.allowance_tracking.certification.results import every, one
from tests.browser import check_page, go_to, open_tab, sign_in
from tests.signing import sign, with_password


def upload(page, name, text):
    file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    page.get_by_label("File of").set_input_files(file)
    page.get_by_role("button", name="Continue").click()


def click(page, name):
    page.get_by_role("link", name=name).first.click()


def test_monitors_go_from_a_plan_by_notice_tests_and_application_to_a_decision(page, new_page):
    plant, authority = world.source(10, name="Riverside Station"), world.authority()
    world.travel_to("2009-12-01")
    sign_in(page, with_password(world.representative(plant)))
    page.goto(plant.get_absolute_url())
    open_tab(page, "Emissions", "Monitoring")
    click(page, "Submit a monitoring plan")
    upload(page, "plan.toml", plan_text(plant, facility_id=11))
    expect(page.get_by_role("link", name="but this plant's is 10")).to_be_visible()
    check_page(page, "certification-plan-refused")
    upload(page, "plan.toml", plan_text(plant, certified=None))
    check_page(page, "certification-plan-review")
    sign(page)
    expect(page.get_by_text("2 systems are not certified")).to_be_visible()
    check_page(page, "certification-uncertified")

    click(page, "Give notice of tests")
    page.get_by_label("Initial certification").check()
    page.get_by_label("First day").fill("2010-02-22")
    page.get_by_label("Last day").fill("2010-03-01")
    page.get_by_role("button", name="Continue").click()
    expect(page.get_by_text("in time: it is due by February 1, 2010")).to_be_visible()
    sign(page)
    expect(page.get_by_text("Signed and submitted")).to_be_visible()

    world.travel_to("2010-03-03T09:00")
    sign_in(page, world.representative(plant))
    page.goto(f"/accounts/{plant.number}/monitoring/")
    click(page, "Submit test results")
    failed = one(plant, "linearity", "2010-02-26T11:00", off=2)
    upload(page, "tests.toml", failed + every(plant, "2010-03-01T15:30"))
    expect(page.get_by_text("7 passed, 1 failed")).to_be_visible()
    page.locator("summary", has_text="Failed").click()
    check_page(page, "certification-tests-review")
    sign(page)
    click(page, "Apply for certification")
    page.get_by_role("button", name="Continue").click()
    expect(page.get_by_text("has until June 30, 2010 to decide")).to_be_visible()
    check_page(page, "certification-application-review")
    sign(page)
    expect(page.get_by_text("Provisionally certified")).to_have_count(2)

    office = new_page()
    sign_in(office, authority)
    office.goto("/")
    go_to(office, "Filings", "Monitors")
    expect(office.get_by_text("119 days left")).to_have_count(2)
    check_page(office, "certification-queue")
    click(office, "MC-")
    check_page(office, "certification-application")
    click(office, "Approve")
    office.get_by_label("Text of the notice").fill("It meets the requirements of part 75.")
    office.get_by_role("button", name="Issue the notice").click()
    go_to(office, "Filings", "Monitors")
    click(office, "MC-")
    click(office, "Disapprove")
    office.get_by_label("Which requirements").fill("The audit was run at one load only.")
    office.get_by_label("Relative accuracy").check()
    check_page(office, "certification-disapproval")
    office.get_by_role("button", name="Issue the notice").click()
    expect(office.get_by_text("The notice is issued")).to_be_visible()

    page.reload()
    expect(page.get_by_text("Its readings count from March 1, 2010, hour 15.")).to_be_visible()
    expect(page.get_by_text("replaced by potential values from March 1, 2010")).to_be_visible()
    check_page(page, "certification-decided")
    page.goto("/")
    expect(page.get_by_role("link", name="within 30 unit operating days")).to_be_visible()
    check_page(page, "certification-home")
