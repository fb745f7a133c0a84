from collections import Counter

import pytest

from tests import world
from tests.deals.steps import TUESDAY, alternate, first
from tests.guards import assert_history_replays
from tests.hgats.api.calls import Caller, ok, order, problem, signed
from tests.threads import race
from tests.transfers.steps import choose
from transfers.models import Deal, Transfer

YES = {"certify": True}


@pytest.fixture
def seller(station, desk):
    world.travel_to(TUESDAY)
    return Caller(world.representative(station))


@pytest.fixture
def buyer(seller, desk):
    return Caller(world.representative(desk))


@pytest.fixture
def swap(station, desk):
    sale = order(station, desk, vintage=2010, quantity=100, price="1850.50", client_reference="L1")
    return {"legs": [sale, order(desk, station, vintage=2012, quantity=12)], **YES}


def test_a_swap_with_every_call_sent_twice(station, desk, seller, buyer, swap):
    response = seller.post("deals/", swap | {"client_reference": "SWAP-1"}, key="a")
    made, path = ok(response, 201), response["Location"]
    assert ok(seller.post("deals/", swap | {"client_reference": "SWAP-1"}, key="a"), 201) == made
    assert (made["status"], made["expires_at"]) == ("offered", "2010-06-08T00:00:00-04:00")
    assert [each["serials"] for each in made["legs"]] == [[first(100, 2010)], []]
    assert [(each["day"], each["is_late"]) for each in made["deadlines"]] == [("2011-03-01", False)]
    problem(seller.post("transfers/", signed(station, desk, vintage=2010, quantity=1)), 409)
    refusal = problem(seller.post("transfers/", signed(station, desk, "2010-00000001")), 409)
    assert refusal["code"] == "serials_reserved"
    problem(seller.post("transfers/preview/", order(station, desk, "2010-00000001")), 409)
    problem(seller.post(f"{path}accept/", YES), 403)
    problem(buyer.post(f"{path}accept/"), 400)

    done = ok(buyer.post(f"{path}accept/", YES, key="b"))
    assert ok(buyer.post(f"{path}accept/", YES, key="b")) == done
    assert problem(buyer.post(f"{path}accept/", YES), 409)["code"] == "deal_closed"
    assert (done["status"], done["client_reference"]) == ("settled", None)
    sale = done["legs"][0]
    assert (sale["price"], sale["client_reference"]) == ("1850.50", None)
    transfer = ok(seller.get(f"transfers/{sale['transfer']}/"))
    assert (transfer["status"], transfer["client_reference"]) == ("recorded", "L1")
    assert len(seller.rows("deals/", client_reference="SWAP-1")) == 1
    assert buyer.rows("deals/", client_reference="SWAP-1") == []
    assert_history_replays()


def test_a_buyers_own_reference_stays_the_buyers(station, desk, seller, buyer):
    bid = order(station, desk, vintage=2010, quantity=5, client_reference="BID-1")
    made = ok(buyer.post("deals/", {"legs": [bid], **YES}), 201)
    assert made["offerer"] == desk.number
    assert "BID-1" not in seller.post(f"deals/{made['id']}/accept/", YES).text
    assert "BID-1" not in seller.get("transfers/").text
    assert buyer.rows("transfers/")[0]["client_reference"] == "BID-1"


def test_no_office_and_no_stranger_sees_a_deal(seller, swap, administrator):
    path = seller.post("deals/", swap)["Location"]
    for person in (administrator, world.authority(), world.representative(world.general(2))):
        other = Caller(person, "read")
        problem(other.get(path), 403)
        assert other.rows("deals/") == []
    problem(Caller(world.representative(world.general(3))).post("deals/", swap), 403)


def test_approval_payment_and_expiry(station, seller, buyer, swap):
    choose(station, approvers=[world.representative(station), alternate(station)])
    made = ok(seller.post("deals/", swap | {"seller": station.number}), 201)
    path = f"deals/{made['id']}/"
    assert (made["status"], made["needs_approval"]) == ("unapproved", [station.number])
    assert ok(Caller(alternate(station)).post(f"{path}approve/", YES))["needs_approval"] == []
    assert ok(buyer.post(f"{path}accept/", YES))["status"] == "accepted"
    problem(buyer.post(f"{path}confirm-payment/", YES), 403)
    assert ok(buyer.post(f"{path}cancel/", YES))["cancellation_asked_by"] == made["counterparty"]
    assert ok(buyer.post(f"{path}withdraw/"))["cancellation_asked_by"] is None

    world.travel_to("2010-06-08T00:01")
    problem(seller.post(f"{path}confirm-payment/", YES), 409)
    assert [each["status"] for each in buyer.rows("deals/", status="expired")] == ["expired"]
    assert buyer.rows("deals/", status="accepted") == []


def outcomes(answers):
    return Counter(each.get("code", each["status"]) for each in answers)


@pytest.mark.postgresql
def test_sixteen_acceptances_at_once_settle_one(transactional_db, seller, buyer, swap):
    path = seller.post("deals/", swap)["Location"]
    answers = race(*[lambda: buyer.post(f"{path}accept/", YES).json()] * 16)
    assert outcomes(answers) == {"settled": 1, "deal_closed": 15}
    assert (Deal.objects.get().status, Transfer.all_programs.count()) == ("settled", 2)
    assert_history_replays()


@pytest.mark.postgresql
def test_sixteen_bids_for_the_same_serials_accepted_at_once_settle_one(
    transactional_db, station, desk, seller, buyer
):
    bid = {"legs": [order(station, desk, vintage=2010, quantity=60)], **YES}
    paths = [buyer.post("deals/", bid)["Location"] for _ in range(16)]
    answers = race(*(lambda p=p: seller.post(f"{p}accept/", YES).json() for p in paths))
    assert outcomes(answers) == {"settled": 1, "not_enough_held": 15}
    assert world.held_by(desk)[0] == first(60, 2010)
