from pathlib import Path

from playwright.sync_api import expect

from tests import world
from tests.allocations import steps
from tests.browser import check_page, open_tab, sign_in
from tests.signing import sign, with_password

SAMPLES = Path(__file__).parents[1] / "hgats" / "allocation_files" / "samples"


def open_as(new_page, person, path="/"):
    page = new_page()
    sign_in(page, with_password(person))
    page.goto(path)
    return page


def click(page, name, role="link"):
    page.get_by_role("main").get_by_role(role, name=name).first.click()


def test_an_upload_becomes_serials_in_the_plants_account(new_page, worker, add_twin):
    world.travel_to("2006-10-02")
    station = world.source(10, units=["01"])
    add_twin()
    authority = open_as(new_page, world.authority())
    click(authority, "Submit the allocations for 2010 to 2014")
    click(authority, "Upload data")
    files = [SAMPLES / "annual-current.csv", SAMPLES / "facility-current.csv"]
    authority.get_by_label("Files").set_input_files(files)
    click(authority, "Upload and check", "button")
    authority.get_by_label("Every unit that you leave empty").select_option("bituminous")
    authority.get_by_label("Station 10 (10), unit 01").fill("lignite")
    check_page(authority, "allocations-coal-ranks")
    click(authority, "Work out the drafts", "button")
    click(authority, "Main pool for 2010")
    check_page(authority, "allocations-draft")
    authority.get_by_role("link", name="01", exact=True).click()
    expect(authority.get_by_text("The pool of 1,915 × this baseline of 3,000,000")).to_be_visible()
    authority.go_back()
    click(authority, "this upload")
    click(authority, "Review and submit 5 drafts")
    check_page(authority, "allocations-review")
    sign(authority)
    expect(authority.get_by_text("It is to be recorded by December 1, 2006.")).to_be_visible()

    administrator = open_as(new_page, world.administrator())
    click(administrator, "Record 5 pools of allocations")
    click(administrator, "Record 9,575 allowances", "button")
    expect(administrator.get_by_text("Recorded: 9,575 allowances.")).to_be_visible()

    representative = open_as(new_page, world.representative(station), station.get_absolute_url())
    open_tab(representative, "History", "Allocations")
    # 1,915 × 3 ÷ 5.5 = 1,044.55, which has the largest remainder.
    expect(representative.get_by_text("2014-00000001..2014-00001045")).to_be_visible()
    check_page(representative, "allocations-account")
    click(representative, "Working")
    expect(representative.get_by_text("The mean of the 3 highest years")).to_be_visible()


def test_a_new_unit_asks_and_the_authority_grants(new_page, worker, add_twin):
    world.source(10)
    world.allocate(2010, {10: 1915})
    plant = steps.new_unit(30)
    world.report_year(30, 2009, "80.9")
    world.travel_to("2010-06-15")
    add_twin()

    representative = open_as(new_page, world.representative(plant))
    click(representative, "Ask for unit 1's allowances")
    expect(representative.get_by_text("80 allowances: those ounces, rounded down")).to_be_visible()
    check_page(representative, "set-aside-ask")
    representative.get_by_label("Allowances that you ask for").fill("90")
    click(representative, "Continue", "button")
    expect(representative.get_by_text("more than the cap of 80")).to_be_visible()
    sign(representative)
    expect(representative.get_by_text("Request sent")).to_be_visible()
    check_page(representative, "set-aside-sent")

    world.travel_to("2010-07-06")
    authority = open_as(new_page, world.authority())
    check_page(authority, "set-aside-home")
    click(authority, "Decide 1 request")
    click(authority, "To be decided")
    click(authority, "Save the decision", "button")
    click(authority, "Set-aside for 2010")
    click(authority, "Review and submit")
    expect(authority.get_by_text("80 for 2010 (set-aside)")).to_be_visible()
    expect(authority.get_by_text("21 for 2010 (set-aside)")).to_be_visible()
    sign(authority)
    check_page(authority, "set-aside-submitted")

    representative.goto("/")
    expect(representative.get_by_text("asked for 90: it gets 80")).to_be_visible()


def test_the_administrator_records_texass_table_and_its_supplemental_pool(new_page):
    world.add_program("TXSO2", 2021, as_first=True)
    station = world.source(6146, units="123", state="TX", name="Martin Lake")
    world.travel_to("2020-12-01")
    page = open_as(new_page, world.administrator())
    click(page, "Record the main pools of 4 years")
    check_page(page, "pools-overview")
    click(page, "The main pool for 2021")
    check_page(page, "pools-table")
    click(page, "Record 238,395 allowances", "button")
    for unit, tons in zip("123", (40000, 0, 0), strict=True):
        world.report_year(6146, 2021, tons, unit=unit)
    world.travel_to("2022-04-01")
    page = open_as(new_page, world.administrator(), "/allocations/states/TX/")
    check_page(page, "pools-state")
    page.get_by_role("row").filter(has_text="2021").get_by_role("link", name="Record").click()
    page.get_by_label("Affiliated owners of Martin Lake").fill("Buyer")
    click(page, "Work it out again", "button")
    check_page(page, "pools-supplemental")
    click(page, "Record 4,160 allowances", "button")
    check_page(page, "pools-recorded")

    assert world.held_by(station) == ["2021-00000001..2021-00040000"]
