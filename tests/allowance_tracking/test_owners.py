"""Owners' statements, and owners on the public pages.

Unit 1 is 60% Alder's and 40% Birch's, until Birch sells to Cedar from November 1, 2010: after 31
of the quarter's 92 days. Unit 2 is 75% Alder's, and the rest is unassigned. Of each of two
vintages, the units got 60 and 40. In that quarter they emitted 46 and 23 ounces.
"""

import csv
import html
from datetime import date
from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from playwright.sync_api import expect

from accounts.models import Account
from accounts.representation.shares import owner_slug
from accounts.rights import OPERATOR
from allowance_tracking.disclosure.tile_map import PLACES, Tile, tile_map
from allowance_tracking.owners.dividing import divide
from allowance_tracking.owners.parts import owners_parts
from allowance_tracking.owners.statements import statements
from compliance.services.corrections import correct_year
from hgats.ledger.roll_forward import roll_forward, total
from hgats.program.obligations import Days
from tests import owners, world
from tests.browser import check_page, go_to, open_tab, sign_in
from tests.signing import sign, with_password

TEN = "000010FACLTY"
ALDER, BIRCH, CEDAR = "Alder Power", "Birch Light", "Cedar & Co."


@pytest.fixture
def station(registry):
    world.travel_to("2012-06-01")
    account = world.source(10, units=["1", "2"])
    owners.revise(account, "2006-06-01", ALDER, BIRCH)
    owners.state(account, "2006-06-01", {"1": {ALDER: "60", BIRCH: "40"}, "2": {ALDER: "75"}})
    for vintage in (2010, 2011):
        world.allocate(vintage, {(10, "1"): 60, (10, "2"): 40})
    owners.revise(account, "2010-11-01", ALDER, CEDAR)
    owners.state(account, "2010-11-01", {"1": {ALDER: "60", CEDAR: "40"}, "2": {ALDER: "75"}})
    world.report_year(10, 2010, 46, unit="1")
    world.report_year(10, 2010, 23, unit="2")
    world.run_year(2010)
    return account


def figures(year, *names, last=None):
    days = Days(date(year, 1, 1), date(last or year, 12, 31))
    found = statements(owners_parts(world.first_program(), Account.objects.all(), days))
    return {each.name: tuple(each.totals[name] for name in names) for each in found}


def test_allocations_go_by_the_shares_on_the_day_of_recordation(station):
    assert figures(2006, "opening", "allocated", "other", "closing") == {
        ALDER: (0, 132, 0, 132),
        BIRCH: (0, 48, 0, 48),
        "Unassigned": (0, 20, 0, 20),
    }


def test_a_sale_divides_its_quarter_by_days_and_hands_over_the_holdings(station):
    assert figures(2010, "opening", "closing", "emitted") == {
        ALDER: (132, 132, Decimal("44.85")),
        BIRCH: (48, 0, Decimal("6.2")),
        CEDAR: (0, 48, Decimal("12.2")),
        "Unassigned": (20, 20, Decimal("5.75")),
    }


def test_a_seller_bears_the_deductions_for_its_days(station):
    # 27.6, 6.2 and 12.2 of unit 1's 46; 17.25 and 5.75 of unit 2's 23. The 31 that are left of
    # 2010 go 20.46, 7.44 and 3.1.
    assert figures(2011, "deducted", "closing") == {
        ALDER: (28 + 17, 21 + 66),
        BIRCH: (6, 0),
        CEDAR: (12, 7 + 24),
        "Unassigned": (6, 3 + 10),
    }


def test_a_penalty_falls_on_the_owners_of_what_emitted_and_is_named(station, client):
    """2011 has 131 for 120 and 40 ounces. So 29 are excess, and 87 of 2012 are the penalty."""
    world.allocate(2012, {(10, "1"): 60, (10, "2"): 40}, at="2011-05-01")
    world.report_year(10, 2011, 120, unit="1")
    world.report_year(10, 2011, 40, unit="2")
    world.run_year(2011)
    # The units bear 98 and 33 of the 131, and 65 and 22 of the 87. Of 16.5 and 5.5, the tie goes
    # by name, and what is unassigned has none.
    assert figures(2012, "deducted") == {
        ALDER: (59 + 25 + 39 + 16,),
        CEDAR: (39 + 26,),
        "Unassigned": (8 + 6,),
    }
    client.force_login(world.representative(station))
    file = client.get(f"/owners/{owner_slug(CEDAR)}/?first=2012-01-01&download=csv").text
    rows = [each for each in csv.DictReader(file.splitlines()) if each["figure"] == "Deducted"]
    assert [(each["what"], each["whole"], each["part"]) for each in rows] == [
        ("Emissions of 2011", "98", "39"),
        ("Penalty for 2011", "65", "26"),
    ]


def test_the_parts_add_up_to_the_roll_forward_through_trades_and_corrections(station, program):
    desk, bare = world.general(at="2011-05-01"), world.source(20, at="2011-05-01")
    owners.revise(desk, "2011-05-01", "ALDER  power")
    world.transfer(station, desk, "2011-00000001..2011-00000017", at="2011-06-01")
    world.transfer(desk, bare, "2011-00000001..2011-00000005", at="2011-06-02")
    world.resubmit(10, 2010, 23, at="2011-07-01")
    now = world.eastern("2011-07-02")
    correct_year(actor=OPERATOR, program=program, account=TEN, year=2010, reason="x", now=now)
    found = figures(2011, "opening", "deducted", "closing")
    roll = total(
        roll_forward(program, [TEN, desk.pk, bare.pk], date(2011, 1, 1), now.date()).values()
    )
    assert [sum(each) for each in zip(*found.values(), strict=True)] == [200, 46, 154]
    assert (roll.opening, roll.deducted - roll.corrected, roll.closing) == (200, 46, 154)
    # Station 10 has 54 and 83: 35.64, 12.96, 5.4 and 54.78, 19.92, 8.3. The desk has 12.
    assert (found[ALDER][2], found["Unassigned"][2]) == (36 + 55 + 12, 5 + 8 + 5)


def test_a_seasons_quarter_is_divided_over_its_days_in_the_season(registry):
    ozone = world.add_program("CSOSG2", 2020)
    account = world.source(30, state="TX", programs=["CSOSG2"])
    owners.revise(account, "2020-01-01", ALDER)
    owners.revise(account, "2020-06-01", BIRCH)
    world.report_quarter(
        program="CSOSG2",
        signature=owners.signature(account),
        unit=account.source.units.get(),
        year=2020,
        quarter=2,
        quantity=Decimal(122),
        now=world.eastern("2020-07-20"),
    )
    parts = owners_parts(ozone, Account.objects.all(), Days(date(2020, 1, 1), date(2020, 7, 31)))
    # May has 31 days, and June 30.
    assert [each.totals["emitted"] for each in statements(parts)] == [62, 60]


def test_parts_always_add_up_and_each_is_within_one_of_its_due():
    random = Random(4113)
    for _ in range(300):
        weights = {str(n): Fraction(random.randint(1, 999), 7) for n in range(random.randint(1, 9))}
        whole = random.randint(-50, 5000)
        parts = divide(whole, weights)
        assert sum(parts.values()) == whole
        assert all(
            abs(parts[k] - whole * w / sum(weights.values())) < 1 for k, w in weights.items()
        )
    assert divide(1, {"b": Fraction(1), "a": Fraction(1), "c": Fraction(0)}) == {"a": 1, "b": 0}


def test_a_statement_names_no_other_owner_and_is_only_for_the_accounts_people(station, client):
    url = f"/owners/{owner_slug(BIRCH)}/?first=2010-01-01&last=2011-12-31"
    client.force_login(world.representative(station))
    page, file = client.get(url).text, client.get(f"{url}&download=csv").text
    assert not any(word in text for word in ("Alder", "Cedar", "27.6") for text in (page, file))
    rows = [(r["figure"], r["last_day"], r["part"]) for r in csv.DictReader(file.splitlines())]
    assert rows == [
        ("Share", "2010-10-31", "40"),
        ("Emitted", "2011-12-31", "6.200"),
        ("Deducted", "2011-12-31", "6"),
        ("Held at the start", "2011-12-31", "24"),
        ("Held at the start", "2011-12-31", "24"),
    ]
    assert "No part in this period" in client.get(url.partition("?")[0] + "?first=2012-01-01").text
    for other in (world.representative(world.source(20)), world.administrator()):
        client.force_login(other)
        assert client.get(url).status_code == 404


def test_a_statement_says_which_reports_it_lacks_and_a_new_plant_has_no_gap(station, program):
    new = world.source(20, at="2011-05-01")
    owners.revise(new, "2011-05-01", BIRCH)
    parts = owners_parts(
        program, Account.objects.filter(pk=new.pk), Days(date(2011, 1, 1), date(2011, 10, 31))
    )
    (statement,) = statements(parts)
    assert (statement.name, statement.unreported) == (
        BIRCH,
        ("Station 20, unit 1: Q2 2011 to Q3 2011",),
    )


def test_the_count_of_queries_does_not_grow_with_plants(station):
    def count():
        with CaptureQueriesContext(connection) as queries:
            figures(2010, "closing", last=2011)
        return len(queries)

    before = count()
    for facility_id in (20, 30):
        account = world.source(facility_id, at="2011-05-01")
        owners.revise(account, "2011-05-01", ALDER, BIRCH)
        owners.state(account, "2011-05-01", {"1": {ALDER: "1"}})
    assert count() == before


def test_the_public_finds_an_owners_units_now_and_formerly_but_no_share(station, client):
    owners.revise(station, "2012-01-01", ALDER, units={"2": [BIRCH]})
    owners.state(station, "2012-01-01", {"1": {ALDER: "61.2345"}})
    birch = f"/public/owners/{owner_slug(BIRCH)}/"
    assert birch in client.get("/public/search/?q=light+BIRCH").text
    assert birch in client.get(f"/public/accounts/{TEN}/").text

    def rows(name):
        return client.get(f"{birch}?{name}-download=csv").getvalue().decode().splitlines()[1:]

    assert rows("now") == [f"Station 10,{TEN},NH,Owner,2,2012-01-01,131"]
    assert rows("formerly") == [f'Station 10,{TEN},NH,Owner,"1, 2",2006-06-01,2010-10-31']
    for name, numbers in [("birch", [TEN]), ("cedar", [])]:
        found = client.get(f"/api/v1/directory/?owner={name}").json()["results"]
        assert [each["number"] for each in found] == numbers
    client.force_login(world.representative(station))
    assert birch in client.get("/search/?q=birch").text
    alder = f"/public/owners/{owner_slug(ALDER)}/"
    for url in (alder, "/public/journal.jsonl", "/public/data/allowance-holdings.csv"):
        assert "61.2345" not in client.get(url).getvalue().decode()


@pytest.mark.parametrize(
    ("typed", "link"),
    [
        ("station nh", f"/public/accounts/{TEN}/"),
        ("10", f"/public/accounts/{TEN}/"),
        ("hampshire", "/public/states/NH/"),
        ("ute", "/public/states/UTE/"),
        ("2010-61", "Where it began"),
        ("\x00nothing", "Nothing matches"),
    ],
)
def test_one_box_finds_each_kind_of_thing(station, client, typed, link):
    assert link in client.get("/public/search/", {"q": typed}, follow=True).text


def test_another_year_or_program_keeps_the_filter_and_starts_at_the_first_page(station, client):
    for unit in "12":
        world.report_year(10, 2011, 1, unit=unit)
    world.run_year(2011)
    world.add_program("CSOSG2", 2020, at="2012-05-01")
    page = html.unescape(
        client.get("/public/emissions/?emissions-state=NH&emissions-page=2&year=2011").text
    )
    assert '"/public/emissions/?emissions-state=NH&year=2010&program=HG"' in page
    assert '"/public/emissions/?emissions-state=NH&program=CSOSG2"' in page


def test_the_map_has_every_state_once_and_a_programs_own_beside_it(registry, program):
    assert set(program.budgets) <= set(PLACES)
    assert len(set(PLACES.values())) == len(PLACES) == 53
    amounts = {"TX": 900, "OH": 40, "PA": 40, "NH": 7, "ME": 2, "VT": 0, "PR": 8}
    drawn = tile_map({code: code for code in amounts}, amounts)
    assert [tuple(band) for band in drawn.bands] == [(1, 2, 2), (2, 7, 7), (3, 8, 8), (4, 40, 900)]
    assert [each.code for each in drawn.beside] == ["PR"]
    assert "UTE" not in [each.code for each in drawn.tiles]
    shorts = [Tile("TX", amount=n).short for n in (999, 2016, 9950, 148_992, 999_500, None)]
    assert shorts == ["999", "2.0k", "10k", "149k", "1.0M", "–"]


def test_a_representative_states_shares_and_opens_a_statement(page, station):
    sign_in(page, with_password(world.representative(station)))
    page.goto(station.get_absolute_url())
    open_tab(page, "Settings", "Owners")
    page.get_by_role("link", name="State shares").click()
    page.get_by_label("First day").fill("2011-12-31")
    page.get_by_role("group", name="Unit 2").get_by_label(CEDAR).fill("25")
    check_page(page, "shares-form")
    page.get_by_role("button", name="Continue").click()
    sign(page)
    expect(page.get_by_role("heading", name="From December 31, 2011 In force")).to_be_visible()
    check_page(page, "owners")
    go_to(page, "Desk", "Owners' statements")
    check_page(page, "owner-statements")
    page.get_by_role("link", name=CEDAR).click()
    # 34% of 31 and of 100.
    expect(page.locator(".figures")).to_contain_text("Held at the end45")
    check_page(page, "owner-statement")


def test_a_visitor_searches_for_an_owner_from_the_front_page(page, station):
    page.goto("/")
    check_page(page, "public-front")
    page.get_by_label("Find a plant").fill("alder")
    page.get_by_role("button", name="Find it").click()
    check_page(page, "public-search")
    page.get_by_role("link", name=ALDER).click()
    check_page(page, "public-owner")
    page.get_by_role("link", name="Station 10").click()
    expect(page.get_by_role("link", name=CEDAR)).to_be_visible()
