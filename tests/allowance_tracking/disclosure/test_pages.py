import pytest
from playwright.sync_api import expect

from accounts.rights import OPERATOR
from allocations.services.plans import set_state_plan
from compliance.services.run import deduct_next_batch, finish_deductions, start_deductions
from hgats.ledger.journal import head
from tests import world
from tests.browser import check_page
from tests.walk.areas.public import ROUTES

TEN, TWENTY, DESK = "000010FACLTY", "000020FACLTY", "999900000001"


def listed(name, query=""):
    return f"/public/{'states' if name == 'budgets' else name}/?{name}-download=csv&{query}"


def test_a_states_year_has_its_budget_and_what_became_of_it(nation, rows):
    # §60.4140: New Hampshire has 0.063 tons. Station 10's 70.5 ounces round up.
    assert rows(listed("budgets", "budgets-state=NH"))[:2] == [
        "New Hampshire,2010,True,2016,100,71,71,0,1,0",
        "New Hampshire,2011,True,2016,100,,,,1,0",
    ]


def test_a_state_that_does_not_trade_still_shows_its_emissions(registry, program, rows):
    world.source(10)
    now = world.eastern("2007-01-02")
    set_state_plan(
        actor=OPERATOR,
        program=program,
        state="NH",
        from_year=2010,
        trades=False,
        reason="x",
        now=now,
    )
    world.report_year(10, 2010, "12.5")
    world.run_year(2010)
    assert (
        rows(listed("budgets", "budgets-state=NH"))[0] == "New Hampshire,2010,False,2016,0,13,,,1,0"
    )


def test_recorded_shares_that_wait_for_accounts_are_allocated(nation, rows):
    world.allocate(2010, {30: 25}, state="ME", may_wait=True)
    # Maine has 0.001 tons. With no plant in the registry, its emissions are unknown, and not 0.
    assert rows(listed("budgets", "budgets-state=ME"))[0] == "Maine,2010,True,32,25,,,,0,25"


def test_emissions_are_set_against_the_budgets_of_their_own_states(nation, words, client):
    world.allocate(2010, {30: 25}, pool="set_aside", may_wait=True, at="2011-06-01")
    world.source(40, state="TX", at="2011-06-01")
    # 71 and 65 ounces. Alabama's 1.289 tons and New Hampshire's 0.063 are 43,264.
    assert "136 oz By 2 plants, in 2 States with a budget of 43,264 oz. Of that, 25 oz" in words(
        "/public/"
    )
    chart = client.get("/public/states/").context["chart"]
    assert chart.rows[0] == (2010, [43_264, 136])
    assert "3 States with plants" in chart.title


def test_each_list_narrows_by_state_plant_and_year(nation, rows):
    assert rows(listed("allocations", "allocations-search=20&allocations-vintage=2011")) == [
        f"2011,AL,Station 20,{TWENTY},1,Main pool,2011-00000101..2011-00000150,50"
    ]
    assert rows(listed("holdings", "holdings-state=NH&holdings-vintage=2010")) == [
        f"Station 10,{TEN},NH,2010,2010-00000072..2010-00000080,9"
    ]
    assert rows(listed("emissions", "year=2010&emissions-state=NH")) == [
        f"2010,NH,Station 10,{TEN},1,0,0,0,40.25,40.25",
        f"2010,NH,Station 10,{TEN},2,0,0,0,30.25,30.25",
    ]
    assert rows(listed("compliance", "compliance-result=1&compliance-year=2010")) == [
        f"2010,AL,Station 20,{TWENTY},Excess emissions,50,65,60,5,15,0"
    ]


def test_a_transactions_year_is_that_of_the_programs_time_zone(nation, rows):
    (row,) = rows(listed("transactions", "transactions-state=AL&transactions-year=2010"))
    assert row.endswith(
        f",2010-12-31,Transfer,Trading desk 1 ({DESK}),Station 20 ({TWENTY}),"
        "2010-00000091..2010-00000100,10"
    )


def test_charts_follow_the_filters(nation, client):
    chart = client.get("/public/holdings/?holdings-state=AL").context["chart"]
    assert chart.rows == [(2011, [35])]


@pytest.mark.parametrize("typed", ["2010-00000095", " 2010-95", "2010 – 95"])
def test_a_serial_is_traced_from_its_unit_to_its_deduction(nation, words, typed):
    text = words(f"/public/serials/?serial={typed}")
    steps = [
        "Deducted for 2010 (compliance) Station 20",
        f"New Hampshire Station 10 {TEN} 2 Main pool",
        f"Allocation — Station 10 {TEN}",
        f"Transfer Station 10 {TEN} Trading desk 1",
        f"Transfer Trading desk 1 {DESK} Station 20",
        f"Deducted for 2010 Station 20 {TWENTY} —",
    ]
    positions = [text.index(step) for step in steps]
    assert positions == sorted(positions)


def test_neighbouring_serials_belong_to_their_own_units(nation, client):
    for serial, unit in [(60, "1"), (61, "2")]:
        origins = client.get(f"/public/serials/?serial=2010-{serial}").context["tables"][1]
        assert [share.unit_id for share in origins.rows] == [unit]


def test_a_serial_that_is_none_or_was_never_issued_is_explained(nation, words):
    assert "end at 2010-00000150" in words("/public/serials/?serial=2010-151")
    assert "No allowance of 2040" in words("/public/serials/?serial=2040-1")
    assert "is not a serial like" in words("/public/serials/?serial=%00soon")


def test_nothing_public_changes_until_a_years_deductions_are_complete(
    nation, program, client, always_current
):
    for facility_id, unit in [(10, "1"), (10, "2"), (20, "1")]:
        world.report_year(facility_id, 2011, 20, unit=unit)
    names = ["budgets", "allocations", "transactions", "emissions", "compliance"]
    urls = [
        *map(listed, names),
        "/public/accounts/?plants-and-accounts-download=csv",
        "/public/journal.jsonl",
        "/public/data/allowance-transactions.json",
        "/public/data/allowance-compliance.csv",
    ]

    def seen():
        standing = client.get("/public/serials/?serial=2011-1").text
        return [client.get(url).getvalue() for url in urls], "Deducted for 2011" in standing

    before, now = seen(), world.eastern("2012-04-01")
    start_deductions(actor=OPERATOR, program=program, year=2011, now=now)
    assert deduct_next_batch(actor=OPERATOR, program=program, year=2011, now=now) == 2
    assert seen() == before
    assert client.get(f"/public/journal/{head()[0]}/").status_code == 409
    finish_deductions(actor=OPERATOR, program=program, year=2011, now=now)
    after, is_deducted = seen()
    assert is_deducted
    assert [url for url, a, b in zip(urls, before[0], after, strict=True) if a == b] == [urls[1]]


def test_an_empty_registry_has_every_page(registry, client):
    for route in ROUTES:
        if route.name not in ("public_account", "public_entry", "public_owner"):
            response = client.get(route.url(None))
            assert (response.status_code, route.name) == (200, route.name)
            response.getvalue()
    for path in ["accounts/1/", "states/XX/", "journal/1/", f"journal/{10**30}/", "data/x.csv"]:
        assert client.get(f"/public/{path}").status_code == 404


def test_a_visitor_goes_from_the_front_page_to_a_serials_journal_entry(page, nation):
    page.goto("/")
    expect(page.get_by_role("link", name="Sign in to your account")).to_be_visible()
    page.get_by_role("link", name="New Hampshire").click()
    page.get_by_role("link", name="Station 10").first.click()
    page.get_by_role("link", name="2010-00000072..2010-00000080").click()
    check_page(page, "public-serial")
    page.locator("#every-step-list td.numeric a").first.click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Record allocation")
