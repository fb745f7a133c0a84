"""Holdings, lists and the journal's feed."""

import json
from functools import partial
from hashlib import sha256

import pytest
from django.urls import reverse

from tests import world
from tests.hgats.api.calls import Caller, ok, signed
from tests.threads import race

pytestmark = pytest.mark.both_databases


def test_an_account_number_in_lower_case_works_in_a_path_a_filter_and_a_body(station, desk, seller):
    body = signed(station, desk, vintage=2010, quantity=5) | {"from": "000010faclty"}
    sent = ok(seller.post("transfers/", body), 201)
    assert (sent["status"], sent["from"]) == ("recorded", "000010FACLTY")
    assert seller.rows("transfers/", account="000010faclty") == [sent]
    assert ok(seller.get("accounts/000010faclty/"))["number"] == "000010FACLTY"
    assert Caller().rows("accounts/000010faclty/holdings/")[0]["allowances"] == 95
    for query in ({"number": "000010faclty"}, {"state": station.source.state.lower()}):
        assert [each["number"] for each in Caller().rows("directory/", **query)] == ["000010FACLTY"]
    assert Caller().rows("directory/", number="000011FACLTY") == []


def serials(rows):
    return [(row["first_serial"], row["last_serial"]) for row in rows]


def test_holdings_are_merged_paged_and_known_for_any_date(station, desk):
    for serial, at in [(1, "2010-05-01"), (2, "2010-05-01T23:59"), (4, "2010-05-02")]:
        world.transfer(station, desk, f"2010-{serial:08d}", at=at)
    holdings = partial(Caller().rows, f"accounts/{desk.number}/holdings/")
    first, second = ("2010-00000001", "2010-00000002"), ("2010-00000004", "2010-00000004")
    assert serials(holdings()) == serials(holdings(limit=1)) == [first, second]
    assert serials(holdings(on="2010-05-01")) == [first]
    assert holdings(on="2010-04-30") == holdings(vintage=2011) == []


def test_a_row_that_arrives_between_pages_shifts_nothing(station, desk, seller):
    made = [world.transfer(station, desk, f"2010-0000000{n}").pk for n in (1, 2, 3)]
    first = ok(seller.get("transfers/", limit=2))
    world.transfer(station, desk, "2010-00000004")
    rows = first["results"] + seller.rows(first["next"])
    assert [row["id"] for row in rows] == made[::-1]


def test_the_feed_is_the_public_download(client, station, desk):
    world.transfer(station, desk, "2010-00000001")
    world.transfer(station, desk, "2010-00000001")
    lines = client.get(reverse("public_journal_download")).getvalue().splitlines()
    assert Caller().rows("journal/", limit=2) == [json.loads(line) for line in lines]


def test_a_follower_misses_no_entry_while_others_write(transactional_db, registry):
    plants, each = [world.source(n) for n in range(1, 5)], 8
    desks = [world.general(n) for n in range(1, 5)]
    world.allocate(2010, dict.fromkeys(range(1, 5), each))
    world.travel_to("2010-06-01")
    callers, done, seen = [Caller(world.representative(plant)) for plant in plants], [], []

    def write(caller, plant, desk):
        try:
            body = signed(plant, desk, vintage=2010, quantity=1)
            return [ok(caller.post("transfers/", body), 201)["reference"] for _ in range(each)]
        finally:
            done.append(plant)

    def follow():
        is_last = False
        while not is_last:
            is_last = len(done) == len(plants)
            seen.extend(callers[0].rows("journal/", after=seen[-1]["number"] if seen else 0))

    writers = [partial(write, *own) for own in zip(callers, plants, desks, strict=True)]
    *written, _ = race(*writers, follow)
    assert seen == Caller().rows("journal/")
    followed = [
        e["record"]["details"]["reference"] for e in seen if e["record"]["kind"] == "transfer"
    ]
    assert sorted(followed) == sorted(reference for own in written for reference in own)


def test_a_copy_of_record_has_its_hash_and_the_statement_that_the_api_shows(station, desk, seller):
    made = ok(seller.post("transfers/", signed(station, desk, "2010-00000001")), 201)
    (listed,) = seller.rows("submissions/")
    record = seller.get(f"submissions/{made['submission']}/record/")
    assert sha256(record.content).hexdigest() == listed["hash"]
    shown = {each["name"]: each["text"] for each in Caller().rows("certifications/")}
    assert [each["text"] for each in record.json()["certifications"]] == [shown["source"]]


def test_a_notice_is_unread_until_it_is_marked(station, desk, seller, buyer):
    ok(seller.post("transfers/", signed(station, desk, "2010-00000001")), 201)
    (notice,) = buyer.rows("notices/", unread="true")
    assert ok(buyer.post(f"notices/{notice['id']}/read/"))["read_at"]
    assert (buyer.rows("notices/", unread="true"), len(buyer.rows("notices/"))) == ([], 1)


def test_an_account_shows_its_balances_allocations_and_movements(station, desk, seller):
    world.transfer(station, desk, "2010-00000001..2010-00000010")
    path = f"accounts/{station.number}"
    assert [each["allowances"] for each in ok(seller.get(f"{path}/"))["balances"]] == [90, 100]
    (allocation,) = seller.rows(f"{path}/allocations/", vintage=2011)
    assert (allocation["status"], allocation["serials"]) == (
        "recorded",
        "2011-00000001..2011-00000100",
    )
    (moved,) = seller.rows(f"{path}/movements/", since="2010-06-01", through="2010-06-01")
    assert (moved["kind"], moved["to"], moved["allowances"]) == ("transfer", desk.number, 10)
