from pathlib import Path

from playwright.sync_api import expect

from allowance_tracking.assessments.subjects import ROLES, SUBJECTS
from hgats.program.obligations import Period
from tests import world
from tests.allowance_tracking.assessments.steps import EXAMPLES, PATHS, example, plant
from tests.allowance_tracking.certification.plans import give_plan
from tests.allowance_tracking.emissions.steps import upload, work
from tests.browser import check_page, open_tab, sign_in


def assess(page, account, subject, roles):
    sign_in(page, world.representative(account))
    page.goto(account.get_absolute_url())
    open_tab(page, "Emissions", "Assessments")
    page.get_by_role("link", name=f"Assess : {SUBJECTS[subject].title}").click()
    check_page(page, f"assess-{subject}-form")
    for role in roles:
        page.get_by_label(ROLES[role].label).set_input_files(EXAMPLES / PATHS[subject][role])
    page.get_by_role("button", name="Upload and assess").click()
    expect(page.get_by_text("Waiting to start")).to_be_visible()
    work()
    expect(page.get_by_role("heading", name="Tables to download")).to_be_visible()
    expect(page.get_by_text("a worksheet, not a signed submission")).to_be_visible()
    check_page(page, f"assess-{subject}")


def test_fuels_and_both_subparts_from_a_sources_page(page, own_store):
    assess(page, plant("fuels"), "fuels", PATHS["fuels"])
    page.get_by_role("table", name="Totals at CT1").get_by_role("link", name="Q3 2010").click()
    expect(page.get_by_role("img", name="With a substitute in 1 of 4 hours")).to_have_count(5)
    check_page(page, "assess-fuels-quarter")
    page.get_by_role("link", name="2010-07-15").click()
    page.locator("summary", has_text="Hour 16").click()
    expect(page.get_by_text("NOₓ rate of the hour")).to_be_visible()
    check_page(page, "assess-fuels-day")

    utility, texts = plant("da"), example("da")
    give_plan(utility, texts["plan"].replace("basis", "certified = 2008-12-01\nbasis"))
    header, *rows = texts["hourly"].splitlines(keepends=True)
    for period in (Period(2010, quarter) for quarter in (1, 2, 3, 4)):
        own = (row for row in rows if str(period.first_day) <= row[6:16] <= str(period.last_day))
        upload(utility, period, header + "".join(own))
    assess(page, utility, "da", ["fuel_log"])
    page.get_by_role("link", name="2010-01-01 to 2010-12-31").click()
    expect(page.get_by_role("cell", name="0.000004919")).to_be_visible()
    check_page(page, "assess-da-period")

    assess(page, plant("dc"), "dc", PATHS["dc"])
    with page.expect_download() as download:
        page.get_by_role("link", name="Report for Q1 2010").click()
    assert "10.53  10.00  -0.53   exceeds" in Path(download.value.path()).read_text()
    page.get_by_role("link", name="2010-01-02 to 2010-01-31").first.click()
    check_page(page, "assess-dc-period")
    page.get_by_role("link", name="Assessments").click()
    expect(page.get_by_text("Exceeds in 2 periods")).to_be_visible()
    check_page(page, "assess-tab")
    page.get_by_role("table").get_by_role("link").click()
    page.get_by_role("link", name="Discard, with its files").click()
    check_page(page)
    page.get_by_role("button", name="Discard the assessment").click()
    expect(page.get_by_text("No assessments yet")).to_be_visible()
