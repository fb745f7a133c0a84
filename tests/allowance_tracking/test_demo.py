import re

import pytest
from playwright.sync_api import expect

from accounts.models import Person
from accounts.notices.services import silenced
from accounts.people.services.people import Contact
from allowance_tracking.checks import verify
from allowance_tracking.demo import filling, roles
from allowance_tracking.demo.fleet import made_up_fleet
from allowance_tracking.demo.nation import Nation
from allowance_tracking.disclosure.queries.prices import published_prices
from compliance.models import Outcome
from hgats.program.files import shipped
from hgats.registry.state import programs
from tests import world
from tests.browser import PATIENCE_MS
from tests.guards import assert_history_replays
from tests.signing import sign
from tests.world import CASES
from transfers.models import Deal


def certify_the_sample_hours(page, password):
    with page.expect_download() as download:
        page.get_by_role("link", name="the sample hours").click()
    page.get_by_role("button", name="Sign in: Designated representative").click()
    page.get_by_role("link", name="Certify the hours of Q4 2012").click()
    # Gaps of 6, 300 and 20 hours, and the two days after a failed linearity check.
    expect(page.get_by_role("img", name="Substituted in 374 of 2,208 hours")).to_be_visible()
    for tier in ("90th", "95th"):
        expect(page.get_by_text(f"at the {tier} percentile").first).to_be_visible()
    for gas in ("Heat input", "SO₂", "NOₓ rate", "CO₂"):
        expect(page.get_by_role("link", name=gas, exact=True)).to_be_visible()
    page.get_by_role("link", name="Upload again").click()
    expect(page.get_by_role("link", name="Download the sample hours")).to_be_visible()
    content = download.value.path().read_bytes()
    file = {"name": download.value.suggested_filename, "mimeType": "text/csv", "buffer": content}
    page.get_by_label("File of hours").set_input_files(file)
    page.get_by_role("button", name="Upload and compute").click()
    page.get_by_role("img", name="Substituted in 74 of 2,208 hours").wait_for()
    page.get_by_role("link", name="Certify", exact=True).click()
    sign(page, password=password)
    expect(page.get_by_role("heading", name="Report received")).to_be_visible()


@pytest.mark.slow
def test_the_demo_has_work_for_each_role_and_leaves_the_real_registry_alone(hgats, browser):
    demo = hgats.start("demo", "--port", 0, env={"REDIS_URL": "not even a URL"})
    sandbox = demo.wait_for("HGATS_HOME=").rpartition("=")[2]
    url = re.search(r"http://\S+/", demo.output)[0]
    page = browser.new_page()
    page.set_default_timeout(PATIENCE_MS)

    for role, work in [
        ("Designated representative", "Certify the hours of Q4 2012"),
        ("Permitting authority", "Decide the certification of the Hg monitor"),
        ("Agent", "Heading short"),
        ("Broker", "Sign or decline the transfer of 25 allowances"),
        ("Broker", "Accept or decline the offer"),
        ("Permitting authority", "Submit the allocations for 2018"),
        ("Administrator", "Confirm or return the certificate"),
    ]:
        page.context.clear_cookies()
        page.goto(url)
        page.get_by_role("button", name=f"Sign in: {role}").click()
        expect(page.get_by_text(work).first).to_be_visible()

    email, password = re.search(r"(broker@\S+) +(\S+)", demo.output).groups()
    page.context.clear_cookies()
    page.goto(url)
    certify_the_sample_hours(page, password)
    page.goto(f"{url}assessments/1/")
    page.get_by_text("Complies").first.wait_for()

    page.context.clear_cookies()
    page.goto(url)
    page.get_by_label("Email").fill(email)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in", exact=True).click()
    expect(page.get_by_role("heading", name="What is due")).to_be_visible()
    page.close()

    assert hgats("verify", env={"HGATS_HOME": sandbox, "DATABASE_URL": ""}).returncode == 0
    assert "Another demo is using" in hgats("demo", "--port", 0).stderr
    assert hgats("export", "history").stdout == ""


@pytest.mark.sqlite
def test_the_demo_runs_on_a_fleet_from_a_file_and_can_be_kept(hgats):
    fleet = CASES / "allocations" / "units.csv"
    first = hgats.start("demo", "--port", 0, "--fleet", fleet)
    sandbox = {"HGATS_HOME": first.wait_for("HGATS_HOME=").rpartition("=")[2]}
    compliance = hgats("export", "compliance", env=sandbox).stdout
    assert "\n021223FACLTY,2010," in compliance
    assert first.stop() == 0

    again = hgats.start("demo", "--port", 0, "--keep")
    again.wait_for("HGATS_HOME=")
    assert "allocating" not in again.output
    assert hgats("export", "compliance", env=sandbox).stdout == compliance


@pytest.mark.sqlite
def test_the_demo_deletes_no_folder_but_its_own(hgats):
    (hgats.home / "demo").mkdir(parents=True)
    (hgats.home / "demo" / "notes.txt").touch()
    assert "is not a demo's folder" in hgats("demo", "--port", 0).stderr
    assert (hgats.home / "demo" / "notes.txt").exists()


@pytest.mark.slow
@pytest.mark.sqlite
def test_the_demo_of_another_program_has_a_folder_of_its_own_and_no_mercury(hgats, browser):
    demo = hgats.start("demo", "--port", 0, "--program", "csosg2")
    sandbox = demo.wait_for("HGATS_HOME=").rpartition("=")[2]
    assert sandbox == str(hgats.home / "demo-CSOSG2")
    url, page = re.search(r"http://\S+/", demo.output)[0], browser.new_page()
    page.set_default_timeout(PATIENCE_MS)
    seen = [demo.output, hgats("export", "history", env={"HGATS_HOME": sandbox}).stdout]

    for role, work in [
        ("Designated representative", "Q2 2023"),
        ("Agent", "Heading short"),
        ("Broker", "Sign or decline the transfer of 25 allowances"),
        ("Administrator", "Confirm or return the certificate"),
    ]:
        page.context.clear_cookies()
        page.goto(url)
        seen.append(page.content())
        page.get_by_role("button", name=f"Sign in: {role}").click()
        expect(page.get_by_text(work).first).to_be_visible()
        seen.append(page.content())
    page.close()
    assert re.findall(r"(?i).{0,30}(?:mercury|\bounce|§60\.41|\bHg\b).{0,30}", "".join(seen)) == []


def test_only_the_mercury_demo_takes_a_fleet(hgats):
    refused = hgats("demo", "--program", "TXSO2", "--fleet", CASES / "allocations" / "units.csv")
    assert (refused.returncode, "only for HG" in refused.stderr) == (2, True)
    assert "CSOSG2" in hgats("demo", "--program", "ARP").stderr


@pytest.mark.slow
@pytest.mark.parametrize("code", [code for code in shipped() if code != "HG"])
def test_each_program_has_a_closed_year_with_one_plant_short(registry, settings, tmp_path, code):
    settings.HGATS_HOME = tmp_path
    world.travel_to("2021-01-02")
    filling.fill(world.add_program(code, as_first=True), None, progress=lambda _: None)

    (program,) = programs()
    (short,) = Outcome.objects.of(program).filter(excess__gt=0)
    assert (program.code, short.control_period, short.penalty_owed) == (code, 2022, 0)
    assert world.representative(short.account).email == roles.REPRESENTATIVE.email
    assert Person.objects.filter(email__in=[role.email for role in roles.ROLES]).count() == 5
    assert [each.status for each in Deal.objects.order_by("pk")] == ["settled", "offered"]
    assert [each.price for each in published_prices(program)] == [190]
    assert verify().findings == []
    assert_history_replays()


def test_a_fleet_lives_ten_years_across_the_drop_in_the_budgets(registry, program):
    nation = Nation(program, [unit for unit in made_up_fleet(program) if unit.state == "NH"])
    with silenced():
        nation.establish(representatives={}, brokers=[Contact("Broker", "broker@example.org")])
    for year in range(2010, 2020):
        with silenced():
            nation.live(year)
            nation.close(year)
        assert verify().findings == []

    issued = {each.vintage: each.issued for each in verify().totals}
    assert (issued[2017], issued[2018]) == (63 * 32, 25 * 32)
    assert_history_replays()
