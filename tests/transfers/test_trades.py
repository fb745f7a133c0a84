"""A trade's price, date, memo and references, and finding a transfer again."""

import csv
import json

import pytest
from django.urls import reverse

from accounts.people.services.people import Contact, find_or_add_person
from accounts.representation.services.permissions import set_right
from accounts.rights import OPERATOR, Right
from allowance_tracking.checks import verify
from tests import world
from tests.guards import assert_history_replays
from tests.hgats.api.calls import Caller, ok, order, problem, signed
from tests.signing import submit, with_password
from tests.transfers.steps import TEN, choose
from transfers.models import Transfer
from transfers.services.settling import stay_transfer

SHARED = {"price": "1850.50", "trade_date": "2010-05-28", "memo": "By phone.\nFirm."}
TRADE = SHARED | {"client_reference": "SELL-1"}
NOTHING = dict.fromkeys(TRADE)
NEW = "/accounts/000010FACLTY/transfers/new/"


@pytest.fixture
def seller(representative, desk):
    world.travel_to("2010-06-01T10:00")
    return Caller(representative)


@pytest.fixture
def buyer(seller, desk):
    return Caller(world.representative(desk))


def trade_of(answer):
    return {name: answer[name] for name in TRADE}


def test_each_party_sees_the_trade_with_only_its_own_reference(station, desk, seller, buyer, agent):
    made = ok(seller.post("transfers/", signed(station, desk, TEN, **TRADE)), 201)
    path = f"transfers/{made['id']}/"
    assert trade_of(made) == TRADE
    assert trade_of(ok(buyer.get(path))) == SHARED | {"client_reference": None}

    assert problem(seller.post(f"{path}client-reference/", {"client_reference": "X"}), 403)
    for text in ("BUY-0", None, "BUY-1"):
        answer = ok(buyer.post(f"{path}client-reference/", {"client_reference": text}))
        assert trade_of(answer) == SHARED | {"client_reference": text}
    assert trade_of(ok(Caller(agent, "read").get(path))) == TRADE
    for caller, own, other in [(seller, "SELL-1", "BUY-1"), (buyer, "BUY-1", "SELL-1")]:
        [found] = caller.rows("transfers/", client_reference=own)
        assert trade_of(found) == SHARED | {"client_reference": own}
        assert caller.rows("transfers/", client_reference=other) == []
    for official in map(Caller, (world.administrator(), world.authority())):
        assert trade_of(ok(official.get(path))) == NOTHING
        assert official.rows("transfers/", client_reference="SELL-1") == []
    assert_history_replays()
    assert str(Transfer.all_programs.get().price) == "1850.50"


def test_a_broker_of_both_sees_the_reference_of_the_side_that_is_asked_for(
    station, desk, seller, agent
):
    set_right(person=agent, account=desk, right=Right.PREPARE)
    made = ok(seller.post("transfers/", signed(station, desk, TEN, **TRADE)), 201)
    both, limited = Caller(agent), Caller(agent, accounts=[desk])
    ok(both.post(f"transfers/{made['id']}/client-reference/", {"client_reference": "BUY-1"}))
    assert [
        caller.rows("transfers/", **query)[0]["client_reference"]
        for caller, query in [(both, {}), (both, {"account": desk.number}), (limited, {})]
    ] == ["SELL-1", "BUY-1", "BUY-1"]
    assert limited.rows("transfers/", client_reference="SELL-1") == []

    reader = find_or_add_person(Contact("Reader", "reader@example.org"))
    set_right(person=reader, account=desk, right=Right.READ)
    path = f"transfers/{made['id']}/client-reference/"
    assert problem(Caller(reader).post(path, {"client_reference": "X"}), 403)


def test_a_batch_and_a_proposal_carry_their_trades(
    station, desk, seller, agent, representative, alternate
):
    some = order(station, desk, vintage=2011, quantity=1)
    batch = {"transfers": [some | TRADE, some], "certify": True}
    taken = ok(seller.post("transfers/batch/", batch), 201)["results"]
    assert [trade_of(each) for each in taken] == [TRADE, NOTHING]

    choose(station, approvers=[representative, alternate], at="2010-06-01T10:00")
    proposal = ok(Caller(agent).post("proposals/", some | TRADE), 201)
    assert trade_of(proposal) == trade_of(seller.rows("proposals/")[0]) == TRADE
    for signer in (seller, Caller(alternate)):
        done = ok(signer.post(f"proposals/{proposal['id']}/sign/", {"certify": True}))
    assert trade_of(done["transfer"]) == TRADE
    first = ok(seller.post("transfers/", some | TRADE | {"certify": True}), 202)
    assert trade_of(first["proposal"]) == TRADE
    assert verify().findings == []


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("price", each) for each in (12.5, "-1", "1e3", "NaN", "1.00001", "1000000000", "")),
        ("trade_date", "2010-06-02"),
        ("memo", "x" * 501),
        ("client_reference", "x" * 65),
        ("client_reference", "two\nlines"),
    ],
)
def test_a_malformed_trade_is_named_and_nothing_moves(station, desk, seller, name, value):
    answer = problem(seller.post("transfers/", signed(station, desk, TEN, **{name: value})), 400)
    assert [each["pointer"] for each in answer["errors"]] == [f"#/{name}"]
    assert world.held_by(desk) == []


@pytest.mark.both_databases
def test_a_trades_text_is_kept_as_it_was_pasted(station, desk, seller):
    text = "PO\xa07 100% %s '; \\u0000 $1 :rows \"\U0001f469\u200d\U0001f4bb"
    trade = {"memo": f"{text}\n\tFirm.", "client_reference": text}
    ok(seller.post("transfers/", signed(station, desk, TEN, **trade)), 201)
    [found] = seller.rows("transfers/", client_reference=text)
    assert trade_of(found) == NOTHING | trade
    assert_history_replays()


@pytest.mark.parametrize("hidden", ["\ud800", "\0", "\x1b", "\u202e"], ids=ascii)
@pytest.mark.parametrize("name", ["memo", "transferee_reference"])
def test_a_history_hides_no_character_in_a_trade(station, desk, name, hidden):
    event = {"at": "2010-06-01T10:00:00-04:00", "do": "transfer", "reference": "T-1"}
    event |= {"from": station.number, "to": desk.number, "serials": [TEN], name: f"a{hidden}b"}
    [fault] = world.load(json.dumps(event))
    assert f"U+{ord(hidden):04X}" in fault.cause
    assert world.held_by(desk) == []


def downloaded(client, url, **query):
    asked = {f"transfers-{name}": value for name, value in (query | {"download": "csv"}).items()}
    return list(csv.DictReader(client.get(url, asked).getvalue().decode().splitlines(True)))


def test_a_trade_is_made_read_and_found_in_the_pages(client, station, desk, seller, representative):
    client.force_login(with_password(representative))
    answers = TRADE | {"transferee": "desk", "serials": TEN, "price": "$1,850.50"}
    early = client.post(NEW, answers | {"trade_date": "2010-06-02"}).text
    assert "Enter today or an earlier day." in early
    assert "<details open><summary>Add a price" in early
    review = client.post(NEW, answers).text
    path = submit(client, NEW, answers).url
    for page in (review, client.get(path).text):
        for text in ("$1,850.50 an allowance", "May 28, 2010", "By phone.<br>Firm.", "SELL-1"):
            assert text in page

    client.force_login(world.representative(desk))
    assert client.post(f"{path}reference/", {"client_reference": "=BUY"}).url == path
    for url in (path, reverse("transfers"), reverse("account_history", args=[desk.number])):
        page = client.get(url).text
        assert ("$1,850.50" in page, "=BUY" in page, "SELL-1" in page) == (True, True, False)
    [row] = downloaded(client, reverse("transfers"), search="=buy")
    assert list(row.items())[-4:] == [
        ("Price", "1850.50"),
        ("Trade date", "2010-05-28"),
        ("Memo", "By phone.\nFirm."),
        ("Your reference", "'=BUY"),
    ]
    assert downloaded(client, reverse("transfers"), search="SELL-1") == []


def test_a_rejected_trade_is_filled_in_again(client, station, desk, seller, representative):
    made = ok(seller.post("transfers/", signed(station, desk, "2010-00000999", **TRADE)), 201)
    client.force_login(representative)
    form = client.get(NEW, {"again": made["reference"]}).context["form"]
    assert {name: str(form[name].value()) for name in TRADE} == TRADE


@pytest.fixture
def four(station, desk, seller):
    """A and C went to the desk, and B to another. D came back. C is stopped, and D pending."""
    other = world.general(2)
    world.transfer(station, desk, TEN, at="2010-05-01T23:30", reference="A")
    world.transfer(station, other, "2010-00000011", at="2010-05-02", reference="B")
    waits = {"is_pending": True, "at": "2010-05-31"}
    stopped = world.transfer(station, desk, "2010-00000012", reference="C", **waits)
    world.transfer(desk, station, "2010-00000001", reference="D", **waits)
    now = world.eastern("2010-05-31")
    stay_transfer(actor=OPERATOR, transfer=stopped, cause=Transfer.Stay.DISPUTE, now=now)


def test_the_api_filters_by_time_status_and_counterparty(four, seller):
    for query, references in [
        ({"since": "2010-05-02"}, "DCB"),
        ({"before": "2010-05-02"}, "A"),
        ({"since": "2010-05-02T03:30:00Z", "before": "2010-05-02T06:00:00+02:00"}, "A"),
        ({"settled_since": "2010-05-02"}, "B"),
        ({"settled_before": "2010-05-02"}, "A"),
        ({"status": "pending"}, "DC"),
        ({"is_stopped": "true"}, "C"),
        ({"status": "pending", "is_stopped": "false"}, "D"),
        ({"counterparty": "999900000001"}, "DCA"),
        ({"counterparty": "000010faclty"}, ""),
        ({"counterparty": "000010faclty", "account": "999900000002"}, "B"),
    ]:
        found = seller.rows("transfers/", limit=2, **query)
        assert "".join(each["reference"] for each in found) == references, query
    for wrong in ("May", "2010-05-02T10:00", "0001-01-01T00:00+14:00", "9999-12-31"):
        assert (
            problem(seller.get("transfers/", since=wrong), 400)["errors"][0]["parameter"] == "since"
        )


def test_the_lists_filter_likewise(four, client, representative, station):
    client.force_login(representative)
    for url in (reverse("transfers"), reverse("account_transfers", args=[station.number])):
        for query, references in [
            ({"submitted-from": "2010-05-02"}, "DCB"),
            ({"submitted-through": "2010-05-01"}, "A"),
            ({"submitted-from": "2010-05-02", "submitted-through": "2010-05-02"}, "B"),
            ({"status": "stopped"}, "C"),
            ({"status": "pending"}, "D"),
            ({"search": "999900000001"}, "DCA"),
        ]:
            found = downloaded(client, url, **query)
            assert "".join(each["Reference"] for each in found) == references, query
        no_day = {"transfers-submitted-through": "9999-12-31", "transfers-download": "csv"}
        assert client.get(url, no_day).status_code == 400
    assert (
        'value="2010-05-02"'
        in client.get("/transfers/", {"transfers-submitted-from": "5/2/2010"}).text
    )
