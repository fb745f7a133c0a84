"""The private feed, and who is told of a price."""

import json
from functools import partial

import pytest

from accounts.representation.services.permissions import set_right
from accounts.rights import Right
from allowance_tracking.webhooks import feed
from allowance_tracking.webhooks.api.shapes import EventDataSerializer
from allowance_tracking.webhooks.queries import events_in
from hgats.ledger.journal import linked_entries
from tests import world
from tests.allowance_tracking.webhooks.test_delivery import TEN, heard
from tests.hgats.api.calls import Caller, ok, order, problem, signed
from tests.threads import race

pytestmark = pytest.mark.both_databases


@pytest.fixture
def desk(station):
    world.travel_to("2010-06-01T12:00")
    return world.general()


def caller_for(account, *extent, **limits):
    return Caller(world.representative(account), *extent, **limits)


def now_of(caller):
    return ok(caller.get("events/", limit=1000))["cursor"]


def types(events):
    return [each["type"] for each in events]


def test_it_gives_each_party_all_that_happened_in_order(station, desk):
    seller, buyer, bystander = map(caller_for, (station, desk, world.general(2)))
    start = now_of(seller)
    world.transfer(station, desk, TEN)
    world.transfer(station, desk, TEN)
    proposal = ok(seller.post("proposals/", order(station, desk, "2010-00000099")), 201)
    ok(seller.post(f"proposals/{proposal['id']}/decline/", {"reason": "Not agreed."}))
    world.report_year(10, 2010, 80)
    world.transfer(station, desk, "2010-00000100", at="2011-03-10")
    world.run_year(2010)

    events = seller.rows("events/", after=start)
    assert types(events) == [
        *("transfer.recorded", "transfer.rejected", "proposal.prepared", "proposal.declined"),
        *["account.updated"] * 4,
        *("transfer.held", "deduction.recorded", "transfer.recorded"),
    ]
    assert events[4]["data"]["kind"] == "report_emissions"
    assert {name for each in events for name in each["data"]} <= set(EventDataSerializer().fields)
    assert types(buyer.rows("events/", after=start)) == [
        *("transfer.recorded", "transfer.rejected", "transfer.held", "transfer.recorded")
    ]
    assert bystander.rows("events/", after=start) == []


@pytest.mark.parametrize(("limit", "searched"), [(1, 1000), (2, 1), (100, 3)])
def test_pages_of_any_size_skip_and_repeat_nothing(station, desk, monkeypatch, limit, searched):
    """One entry can have more events than a page, and a stretch of the journal none."""
    world.source(20), world.source(30)
    world.allocate(2011, {10: 5, 20: 5, 30: 5})
    world.transfer(station, desk, TEN)
    everything = [each.as_told() for each in events_in(list(linked_entries()))]
    monkeypatch.setattr(feed, "ENTRIES_SEARCHED", searched)
    administrator, seller = Caller(world.administrator(), "read"), caller_for(station)

    assert administrator.rows("events/", limit=limit) == everything
    own = [each["cursor"] for each in everything if each["data"]["account"] == station.number]
    assert [each["cursor"] for each in seller.rows("events/", limit=limit)] == own
    for place, event in enumerate(everything, 1):
        assert administrator.rows("events/", after=event["cursor"]) == everything[place:]


def test_an_empty_page_gives_a_cursor_to_keep_and_a_bad_one_is_refused(station, desk):
    buyer = caller_for(desk)
    empty = ok(buyer.get("events/", after=now_of(buyer)))
    assert (empty["results"], empty["next"]) == ([], None)
    world.transfer(station, desk, TEN)
    assert types(buyer.rows("events/", after=empty["cursor"])) == ["transfer.recorded"]
    assert buyer.rows("events/", after="") == buyer.rows("events/")
    for bad in ("x", "1.", "-1", "999999"):
        assert problem(buyer.get("events/", after=bad), 400)["errors"][0]["parameter"] == "after"


def test_it_is_narrowed_by_the_token_and_by_a_right_that_is_lost(station, desk):
    broker = world.representative(desk)
    set_right(person=broker, account=station, right=Right.READ)
    whole, narrow = Caller(broker), Caller(broker, accounts=[station])

    def accounts(caller, **query):
        return {each["data"]["account"] for each in caller.rows("events/", **query)}

    world.transfer(station, desk, TEN)
    assert accounts(whole) == {station.number, desk.number}
    assert accounts(narrow) == accounts(whole, account="000010faclty") == {station.number}
    problem(narrow.get("events/", account=desk.number), 403)
    set_right(person=broker, account=station, right=None)
    assert (accounts(whole), accounts(narrow)) == ({desk.number}, set())


def test_a_follower_misses_and_repeats_nothing_while_others_commit(transactional_db, registry):
    plants, desk = [world.source(number) for number in (10, 20, 30)], world.general()
    world.allocate(2010, dict.fromkeys((10, 20, 30), 20))
    desks = [desk, world.general(2), world.general(3)]
    for each in desks[1:]:
        set_right(person=world.representative(desk), account=each, right=Right.READ)
    world.travel_to("2010-06-01")
    follower, sellers, seen, done = caller_for(desk), [*map(caller_for, plants)], [], []
    start = now_of(follower)

    def write(seller, plant, desk):
        try:
            body = signed(plant, desk, vintage=2010, quantity=1)
            return [ok(seller.post("transfers/", body), 201)["id"] for _ in range(8)]
        finally:
            done.append(plant)

    def follow(cursor):
        while True:
            is_last = len(done) == len(plants)
            page = ok(follower.get("events/", after=cursor, limit=2))
            seen.extend(page["results"])
            cursor = page["cursor"]
            if is_last and not page["next"]:
                return

    writers = [partial(write, *own) for own in zip(sellers, plants, desks, strict=True)]
    *written, _ = race(*writers, partial(follow, start))
    assert sorted(each["data"]["id"] for each in seen) == sorted(k for own in written for k in own)
    assert seen == follower.rows("events/", after=start)


def test_a_trade_is_told_to_its_parties_alone_in_the_feed_as_by_webhook(station, desk, receiver):
    callers = {
        "seller": caller_for(station),
        "buyer": caller_for(desk),
        "bystander": caller_for(world.general(2)),
        "administrator": Caller(world.administrator(), "read"),
        "authority": Caller(world.authority(station.source.state), "read"),
    }
    for role, caller in callers.items():
        ok(caller.post("webhooks/", {"url": f"{receiver.url}/{role}"}), 201)
    seller, start = callers["seller"], now_of(callers["seller"])
    trade = {"price": "731.25", "memo": "By phone", "client_reference": "ours-1"}
    ok(seller.post("transfers/", signed(station, desk, TEN, **trade)), 201)
    ok(seller.post("transfers/", signed(station, desk, TEN, **trade)), 201)
    ok(seller.post("proposals/", order(station, desk, "2010-00000099", **trade)), 201)

    told = {role: caller.rows("events/", after=start) for role, caller in callers.items()}
    assert told == {role: heard(receiver, f"/{role}") for role in callers}
    for role, reference, count in [("seller", "ours-1", 3), ("buyer", None, 2)]:
        shown = [{name: each["data"][name] for name in trade} for each in told[role]]
        assert shown == [trade | {"client_reference": reference}] * count
    for role, count in [("bystander", 0), ("administrator", 5), ("authority", 3)]:
        assert len(told[role]) == count
        assert not [each for each in trade.values() if each in json.dumps(told[role])]


def test_a_deal_is_told_to_its_parties_alone_each_with_its_own_reference(station, desk, receiver):
    seller, buyer = caller_for(station), caller_for(desk)
    callers = {"seller": seller, "buyer": buyer, "office": Caller(world.administrator(), "read")}
    for role, caller in callers.items():
        ok(caller.post("webhooks/", {"url": f"{receiver.url}/{role}"}), 201)
    start = now_of(seller)
    legs = [order(station, desk, vintage=2010, quantity=10, price="731.25")]
    offer = {"legs": legs, "client_reference": "bid-1", "certify": True}
    first, second = (ok(buyer.post("deals/", offer), 201)["id"] for _ in range(2))
    ok(seller.post(f"deals/{first}/decline/", {"reason": "Too low."}))
    ok(seller.post(f"deals/{second}/accept/", {"client_reference": "ask-2", "certify": True}))

    told = {role: caller.rows("events/", after=start) for role, caller in callers.items()}
    assert told == {role: heard(receiver, f"/{role}") for role in callers}
    for role, own, others in [("seller", "ask-2", "bid-1"), ("buyer", "bid-1", "ask-2")]:
        assert types(told[role]) == [
            *("deal.offered", "deal.offered", "deal.declined", "deal.accepted"),
            *("transfer.recorded", "deal.submitted", "deal.settled"),
        ]
        offered, _, declined, _, leg, _, settled = (each["data"] for each in told[role])
        assert (offered["legs"][0]["price"], declined["reason"][-8:]) == ("731.25", "Too low.")
        assert (leg["deal"], leg["price"], leg["serials"]) == (second, "731.25", [TEN])
        assert leg["client_reference"] == settled["client_reference"] == own
        assert others not in json.dumps(told[role])
    assert types(told["office"]) == ["transfer.recorded"] * 2
    assert "731.25" not in json.dumps(told["office"])
