import json
import re

import pytest

from accounts.models import Ownership
from allocations.models import Pool
from allowance_tracking.disclosure import epa
from allowance_tracking.disclosure.epa_words import TRANSACTION_TYPES
from hgats.ledger.books import Kind
from hgats.registry.transactions import atomic
from tests import world

pytestmark = pytest.mark.both_databases

BASE = "/public/account-mgmt/allowance-"


@pytest.fixture
def ask(client):
    return lambda path, **query: json.loads(client.get(BASE + path, query).getvalue())


def test_holdings_have_the_epas_names_as_json_and_as_csv(nation, ask, client):
    query = {"facilityId": "10|99", "vintageYear": 2010, "programCodeInfo": "HG", "api_key": "x"}
    row = {
        "programCodeInfo": "HG",
        "accountNumber": "000010FACLTY",
        "accountName": "Station 10",
        "facilityName": "Station 10",
        "facilityId": 10,
        "stateCode": "NH",
        "accountType": "Facility Account",
        "vintageYear": 2010,
        "startBlock": 72,
        "endBlock": 80,
        "totalBlock": 9,
        "ownerOperator": None,
    }
    assert ask("holdings", **query) == [row]
    as_csv = client.get(BASE + "holdings", query, headers={"Accept": "text/csv"}).getvalue()
    assert as_csv.decode().splitlines() == [
        ",".join(row),
        ",".join(str(v or "") for v in row.values()),
    ]


def test_a_transaction_keeps_its_whole_total_when_a_filter_leaves_part_of_it(nation, ask):
    (row,) = ask("transactions", transactionType="Initial Allocation", perPage=1)
    assert (row["totalBlock"], row["transactionTotal"], row["sellAccountNumber"]) == (60, 100, None)


def test_a_transaction_keeps_its_total_across_chunks(nation, ask, monkeypatch):
    monkeypatch.setattr(epa, "_CHUNK", 1)
    assert [row["transactionTotal"] for row in ask("transactions")[:3]] == [100, 100, 50]


def test_transaction_dates_include_both_ends_and_an_account_is_either_party(nation, ask):
    days = {"transactionBeginDate": "2010-06-01", "transactionEndDate": "2010-12-31"}
    rows = ask("transactions", accountType="general account", **days)
    assert [(r["transactionDate"], r["sellState"], r["buyFacilityId"]) for r in rows] == [
        ("2010-06-01", "NH", None),
        ("2010-12-31", None, 20),
    ]


def test_excess_emissions_are_empty_for_a_plant_that_complied(nation, ask):
    fields = ("unitsAffected", "allocated", "complianceYearEmissions", "excessEmissions")
    assert [tuple(map(row.get, fields)) for row in ask("compliance", year=2010)] == [
        ("1, 2", 100, 71, None),
        ("1", 50, 65, 5),
    ]


def test_what_was_held_at_the_deadline_is_not_what_is_held_now(nation, ask):
    """Station 10 sold 20 of its 100, and Station 20 bought 10 to add to its 50."""
    world.transfer(nation.ten, nation.desk, "2010-00000072..2010-00000075")
    rows = ask("compliance")
    assert [(row["totalAllowancesHeld"], row["carriedOver"]) for row in rows] == [(80, 9), (60, 0)]


def test_transaction_types_are_the_epas(nation, ask):
    world.allocate(2011, {(10, "1"): 3}, pool="set_aside")
    wanted = "offset/penalty deduction|New Unit Set Aside Allocation|Purchase at EPA Auction"
    rows = ask("transactions", transactionType=wanted)
    assert [(row["transactionType"], row["totalBlock"]) for row in rows] == [
        ("Offset/Penalty Deduction", 15),
        ("New Unit Set Aside Allocation", 3),
    ]
    assert ask("holdings", accountType="Unit Account") == []


def test_every_kind_of_movement_has_a_type():
    assert set(TRANSACTION_TYPES) == {*Kind, *Pool} - {Kind.ALLOCATION}


def test_owners_are_those_of_the_time(nation, ask):
    for stated_at, interests in [
        ("2010-01-01", [{"owners": ["Old, LLC"]}, {"unit_id": "2", "operators": ["Runner"]}]),
        ("2011-05-01", [{"owners": ["New"]}]),
    ]:
        with atomic():
            at = f"{stated_at}T12:00Z"
            Ownership.objects.create(account=nation.ten, content=interests, stated_at=at)
    assert {row["ownerOperator"] for row in ask("holdings", ownerOperator="new")} == {"New (Owner)"}
    assert ask("holdings", ownerOperator="Runner") == ask("compliance", ownerOperator="New") == []
    (year,) = ask("compliance", ownerOperator="Runner")
    assert year["ownerOperator"] == "Old, LLC (Owner)|Runner (Operator)"
    (sale,) = ask("transactions", ownerOperator="Old, LLC", transactionType="Private Transfer")
    assert (sale["sellOwner"], sale["buyOwner"]) == ("Old, LLC", None)


@pytest.mark.parametrize("name", epa.DATASETS)
@pytest.mark.parametrize("query", ["", "?exclude=accountName|sellOwner"])
def test_the_field_mappings_name_the_fields_that_come(nation, client, name, query):
    response = client.get(f"/public/streaming-services/{name}{query}")
    labels = {each["value"]: each["label"] for each in json.loads(response["X-Field-Mappings"])}
    assert list(labels) == list(json.loads(response.getvalue())[0])
    assert labels.get("complianceYearEmissions") in (None, "Emissions (ounces)")


@pytest.mark.parametrize("padding", [0, 100])
def test_a_client_can_follow_the_links_to_the_last_page(nation, ask, client, padding):
    url, rows = f"{BASE}holdings?perPage=2&vintageYear={'2010|2011|' * padding}", []
    while url:
        response = client.get(url)
        rows += json.loads(response.getvalue())
        links = {name: to for to, name in re.findall(r'<(.*?)>; rel="(\w+)"', response["Link"])}
        url = links.get("next")
    assert rows == ask("holdings")
    assert list(links) == (["previous"] if padding else ["first", "previous"])


def test_pages_add_up_to_the_whole(nation, ask, client):
    pages = [ask("holdings", page=page, perPage=2) for page in (1, 2, 3, 999_999_999)]
    assert [row for page in pages for row in page] == ask("holdings")
    assert client.get(BASE + "holdings?page=1&perPage=2")["X-Total-Count"] == "5"
    assert "accountName" not in ask("holdings", exclude="accountName|epaRegion")[0]


@pytest.mark.parametrize(
    "query",
    [
        "epaRegion=4",
        "transactionType=Penalty Deduction",
        "vintageYear=20x0",
        "facilityId=99999999999999999999",
        "stateCode=Ohio",
        "programCodeInfo=ARP",
        "accountNumber=%00",
        "accountNumber=" + "1|" * 501,
        "transactionEndDate=9999-12-31",
        "transactionBeginDate=1/2/2010",
        "page=0",
    ],
)
def test_a_parameter_that_cannot_be_honored_is_refused_by_name(registry, client, query):
    response = client.get(f"{BASE}transactions?{query}")
    assert response.status_code == 400
    assert query.partition("=")[0] in response.json()["error"]["message"]
