from datetime import date

from playwright.sync_api import expect

from tests import world
from tests.allowance_tracking.certification.plans import give_plan
from tests.allowance_tracking.certification.results import give_results
from tests.allowance_tracking.emissions import gases, samples, steps
from tests.allowance_tracking.emissions.steps import Q1, Q2, Q3, Q4, certify, hours, url
from tests.browser import check_page, open_tab, sign_in
from tests.hgats.monitoring import quarterly
from tests.signing import sign, with_password

CASE = world.CASES / "emissions"


def a_file(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def test_a_quarter_goes_from_upload_to_the_ounces_deducted(page, new_page, own_store, add_twin):
    """Location 1 of the worked case, whose first quarter is 211.763 oz."""
    plant = steps.plant(max_potential_flow_scfh=90_000_000, max_load_mw=500)
    world.allocate(2010, {10: 300})
    header, *rows = (CASE / "hourly.csv").read_text().splitlines(keepends=True)
    own = [row for row in rows if row.startswith("10,1,") and row[5:15] < "2010-04-01"]
    add_twin()
    sign_in(page, world.representative(plant))
    page.goto(plant.get_absolute_url())
    open_tab(page, "Emissions", "Hours")
    page.get_by_role("link", name="Upload Q1 2010").click()
    check_page(page, "hours-upload")
    page.get_by_label("File of hours").set_input_files(a_file("q1.csv", header + "".join(own)))
    page.get_by_role("button", name="Upload and compute").click()
    expect(page.get_by_text("Waiting to start")).to_be_visible()
    steps.work()
    expect(page.get_by_text("These hours come to 211.763")).to_be_visible(timeout=30_000)
    expect(page.get_by_role("img", name="Substituted in 158 of 1,972 hours")).to_be_visible()
    check_page(page, "hours-draft")
    page.get_by_role("link", name="Certify", exact=True).click()
    check_page(page, "hours-review")
    sign(page)
    expect(page.get_by_role("heading", name="Report received")).to_be_visible()

    for period in (Q2, Q3, Q4):
        certify(plant, period, hours(period, [2]))
    world.travel_to("2011-03-10")
    office = new_page()
    sign_in(office, with_password(world.administrator()))
    office.goto(url("year_dry_run", 2010))
    office.get_by_role("button", name="Run the deductions for 2010").click()
    office.wait_for_url(f"**{url('year_readiness', 2010)}?program=HG")
    steps.work()
    assert world.held_by(plant) == ["2010-00000213..2010-00000300"]  # 211.763 + 3 × 0.020 → 212
    page.goto(steps.reported(Q1).get_absolute_url())
    page.get_by_role("link", name="its hours of Q1 2010").click()
    expect(page.get_by_text("Its units’ totals are")).to_be_visible()


def test_a_flag_is_recertified_and_traps_stacks_and_gases_are_shown(page, own_store):
    plant = steps.plant(units=["1", "2"])
    values = {"method": "sorbent_trap", "default_moisture_pct": 10, "fuel": "bituminous"}
    give_plan(plant, samples.common_stack(plant, certified=date(2010, 1, 1), **values))

    def quarter(period, *pairs):
        day, gases = period.first_day, {"co2_pct": 10, "so2_ppm": 100, "nox_ppm": 100}
        text = hours(period, [None] * 4, location="CS1", **gases)
        text += samples.unit_loads(75, 25, day=day, hours=4, more=3)
        traps = (
            samples.trap_pair(f"T{at}", 2 * at, 2 * at + 1, masses, location="CS1", day=day)
            for at, masses in enumerate(pairs)
        )
        certify(plant, period, text, samples.TRAP_HEADER + "".join(traps))

    quarter(Q1, (4, 4), (4, 4))
    quarter(Q2, (2, 8), (4, 4))
    quarter(Q1, (8, 8), (8, 8))
    sign_in(page, world.representative(plant))
    page.goto(url("account_hours", plant.pk))
    check_page(page, "hours-tab")
    page.goto("/")
    page.get_by_role("link", name="Recertify Q2 2010").click()
    expect(page.get_by_text("The traps do not agree", exact=True)).to_be_visible()
    page.get_by_text("How stacks were split among units").click()
    check_page(page, "hours-flag")
    flag = page.url
    page.get_by_role("link", name="SO₂").click()
    check_page(page, "hours-so2")
    page.get_by_role("link", name="April 1, 2010").click()
    check_page(page, "hours-day")
    page.get_by_role("link", name="0", exact=True).click()
    check_page(page, "hours-hour")
    page.goto(flag)
    page.get_by_role("link", name="Recertify", exact=True).click()
    sign(page)
    expect(page.get_by_role("heading", name="Report received")).to_be_visible()
    # The invalid pair's two hours now get 8.0, and the others keep 4.0: 2 × (0.054 + 0.027).
    assert steps.reported(Q2).quantity == steps.oz("0.162")


def test_a_stack_and_a_turbine_report_to_four_programs(page, four_programs):
    everything = ["HG", gases.SO2, gases.NOX, gases.SEASON]
    plan = gases.stack(more=gases.MERCURY) + gases.turbine()
    plant = gases.plant(plan, u1=everything, uCT=everything[1:])
    give_results(plant, gases.curve_test(), at="2021-03-02")
    sign_in(page, world.representative(plant))
    page.goto(url("upload_hours", plant.number, *gases.Q2))
    check_page(page, "programs-upload")
    files = {
        "File of hours": gases.csv(gases.read("2021-04-30T22", 3, hg_ugscm=2)),
        "Fuel flows": gases.csv(gases.burned("2021-05-01T00", 10)),
        "Fuel samples": gases.GAS_SAMPLE.format("CT"),
    }
    for label, text in files.items():
        page.get_by_label(label).set_input_files(a_file("q2.csv", text))
    page.get_by_role("button", name="Upload and compute").click()
    expect(page.get_by_text("Waiting to start")).to_be_visible()
    steps.work()
    expect(page.get_by_text("1.3 tons of NOₓ for CSOSG2")).to_be_visible(timeout=30_000)
    page.get_by_text("How the CSOSG2 NOₓ was worked out").click()
    check_page(page, "programs-draft")
    page.get_by_role("link", name="The working of the fuel, down").click()
    check_page(page, "programs-fuel")
    page.go_back()
    page.get_by_role("link", name="Certify", exact=True).click()
    check_page(page, "programs-review")
    sign(page)
    expect(page.get_by_role("heading", name="Report received")).to_be_visible()
    assert len(gases.reported(gases.Q2)) == 7
    page.goto(url("account_hours", plant.number))
    check_page(page, "programs-tab")


def test_several_ecmps_files_show_where_they_differ_and_stay_for_another_try(page, own_store):
    plant = steps.plant(units=["1", "2"])
    values = quarterly.value("FLOW", 10**7, adjusted=11 * 10**6), quarterly.value("HGC", "2E0")
    hours_of = {unit: quarterly.hour(0, *values, day="2010-01-01", unit=unit) for unit in "12"}
    sign_in(page, world.representative(plant))
    page.goto(url("upload_hours", plant.number, *Q1))
    page.get_by_label("File of hours").set_input_files(
        [
            a_file(f"{unit}.json", quarterly.text(it, **Q1._asdict()))
            for unit, it in hours_of.items()
        ]
    )
    page.get_by_role("button", name="Upload and compute").click()
    steps.work()
    page.reload()
    expect(page.get_by_role("cell", name="11,000,000")).to_have_count(2)
    check_page(page, "hours-differences")
    page.get_by_role("link", name="Upload again").click()
    expect(page.get_by_text("You chose hours-2010-q1.zip")).to_be_visible()
    page.get_by_text("The columns, and an example").first.click()
    check_page(page, "hours-upload-again")
