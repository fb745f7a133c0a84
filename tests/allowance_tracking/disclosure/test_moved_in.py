"""A program that began elsewhere: opening balances, imported totals, and pools of other places."""

import json

import pytest

from accounts.representation.services.waiting import Plant, list_sources
from accounts.rights import OPERATOR
from accounts.sources.services.listing import UnitFacts
from allocations.services.elsewhere import record_elsewhere
from allowance_tracking.opening import open_holdings
from compliance.services.imported_totals import import_emissions
from tests import world
from tests.allowance_tracking.disclosure.test_pages import TEN, TWENTY, listed

SERIALS = ["2018-00000005..2018-00000024", "2020-00000101..2020-00000150"]


@pytest.fixture
def moved_in(registry, always_current):
    """Only Alabama's allocations are known. Station 10 emitted 15 tons in 2020."""
    world.travel_to("2021-07-01")
    program = world.add_program("CSOSG2", 2020, as_first=True)
    act = {"actor": OPERATOR, "program": program, "now": world.eastern("2021-06-01")}
    world.source(10, state="AL")
    since = world.eastern("2021-01-01")
    plant = Plant(facility_id=20, name="Station 20", state="MS", units=[UnitFacts("1")])
    list_sources(actor=OPERATOR, plants=[plant], opened_at=since, now=act["now"])
    open_holdings(holdings={TEN: world.ranges(*SERIALS)}, held_since=since, **act)
    record_elsewhere(vintage=2020, allocated={10: 60}, **act)
    import_emissions(year=2020, totals={10: 15, 20: 0}, reason="A file.", **act)
    return act


def test_the_holdings_give_back_the_serials_and_narrow_by_an_older_vintage(moved_in, client, rows):
    found = json.loads(client.get("/public/data/allowance-holdings.json").getvalue())
    blocks = [(row["vintageYear"], row["startBlock"], row["endBlock"]) for row in found]
    assert blocks == [(2018, 5, 24), (2020, 101, 150)]
    assert rows(listed("holdings", "holdings-vintage=2018")) == [
        f"Station 10,{TEN},AL,2018,{SERIALS[0]},20"
    ]


def test_an_account_with_no_representative_says_so(moved_in, client, words):
    assert words("/public/accounts/").count("No representative yet") == 1
    assert "Representative None yet" in words(f"/public/accounts/{TWENTY}/")
    assert "None yet" not in words(f"/public/accounts/{TEN}/")
    found = client.get("/api/v1/directory/").json()["results"]
    assert [each["awaits_representative"] for each in found] == [False, True]


def test_an_opening_balance_is_no_allocation(moved_in, client, rows, words):
    assert rows(listed("allocations")) == []
    assert {row.split(",")[2] for row in rows(listed("transactions"))} == {"Opening balance"}
    url = "/public/data/allowance-transactions.json?transactionType=Transfer from Legacy System"
    assert [row["totalBlock"] for row in json.loads(client.get(url).getvalue())] == [20, 50]
    assert "came to this registry as an opening balance" in words("/public/serials/?serial=2018-5")


@pytest.mark.parametrize(
    ("serials", "said"),
    [("2020-7", "That is not"), ("2017-1", "That is not"), ("2018-1..2018-9", "these are not")],
)
def test_a_serial_that_was_not_moved_in_is_not_called_unissued(moved_in, words, serials, said):
    assert f"{said} in this registry" in words(f"/public/serials/?serial={serials}")


def test_an_imported_year_has_plants_totals_and_no_allocation_that_is_not_known(
    moved_in, rows, words
):
    world.run_year(2020, at="2021-07-01")
    assert rows(listed("emissions", "emissions-state=AL")) == [
        f"2020,AL,Station 10,{TEN},Whole plant (imported total),,,15"
    ]
    assert rows(listed("compliance")) == [
        f"2020,AL,Station 10,{TEN},Complied,60,15,15,0,0,0",
        f"2020,MS,Station 20,{TWENTY},Complied,,0,0,0,0,0",
    ]
    assert rows(listed("budgets", "budgets-state=AL"))[0] == "Alabama,2020,13211,60,15,15,0,1,0"
    assert rows(listed("budgets", "budgets-state=MS"))[0] == "Mississippi,2020,6315,,0,0,0,1,0"
    assert "Recorded elsewhere" in words("/public/states/MS/")
