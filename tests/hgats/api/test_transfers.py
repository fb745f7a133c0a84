import pytest

from accounts.models import Notice, Submission
from accounts.people.services.people import Contact, find_or_add_person
from accounts.representation.services.permissions import set_right
from accounts.rights import Right
from hgats.registry import clock
from tests import world
from tests.guards import assert_history_replays
from tests.hgats.api.calls import Caller, ok, order, problem, signed
from tests.threads import race
from tests.transfers.steps import suspend_transfers
from transfers.models import Transfer
from transfers.services.safeguards import choose_safeguards
from transfers.terms import Terms

TEN = "2010-00000001..2010-00000010"


def agent(account, right):
    person = find_or_add_person(Contact("Broker", f"{right}@example.org"))
    set_right(person=person, account=account, right=right)
    return person


def guard(account, **terms):
    signature = world.signature_of(world.representative(account))
    choose_safeguards(signature=signature, account=account, terms=Terms(**terms), now=clock.now())


def test_a_transfer_is_recorded_and_shows_in_the_public_holdings(station, desk, seller):
    response = seller.post("transfers/", signed(station, desk, TEN))
    made = ok(response, 201)
    assert (made["status"], made["serials"], made["reason"]) == ("recorded", [TEN], None)
    assert ok(seller.get(response["Location"])) == made
    assert ok(Caller().get(f"accounts/{desk.number}/holdings/")) == {
        "results": [
            {
                "program": "HG",
                "account": "999900000001",
                "vintage": 2010,
                "first_serial": "2010-00000001",
                "last_serial": "2010-00000010",
                "allowances": 10,
            }
        ],
        "next": None,
    }
    assert_history_replays()


def test_the_signature_names_the_token_and_sends_a_receipt(station, desk, seller):
    made = ok(seller.post("transfers/", signed(station, desk, TEN)), 201)
    submission = Submission.objects.get(pk=made["submission"])
    assert submission.method == Submission.Method.TOKEN
    assert submission.record["token"]["name"] == "Trading system"
    assert "“Trading system”" in Notice.objects.get(subject__startswith="Receipt").body


def test_a_quantity_takes_the_lowest_serials_held(station, desk, seller):
    world.transfer(station, desk, "2010-00000003")
    made = ok(seller.post("transfers/", signed(station, desk, vintage=2010, quantity=4)), 201)
    assert made["serials"] == ["2010-00000001..2010-00000002", "2010-00000004..2010-00000005"]


def test_a_quantity_that_the_account_cannot_cover_is_a_409(station, desk, seller):
    refused = seller.post("transfers/", signed(station, desk, vintage=2010, quantity=101))
    assert problem(refused, 409)["code"] == "not_enough_held"
    assert not Transfer.all_programs.exists()


@pytest.mark.parametrize(
    ("to", "serials", "fault"),
    [("999900000001", "2010-00000101", "not_held"), ("999900000009", TEN, "unknown")],
)
def test_a_rejection_is_a_201_with_its_reason(station, desk, seller, to, serials, fault):
    made = ok(seller.post("transfers/", signed(station, to, serials)), 201)
    assert (made["status"], made["fault"]) == ("rejected", fault)
    assert made["reason"]


def test_no_token_is_a_401_and_no_right_a_403_whatever_is_held(station, desk, buyer):
    assert problem(Caller().post("transfers/", signed(station, desk, TEN)), 401)
    for body in (
        signed(station, desk, TEN),
        signed(station, desk, vintage=2010, quantity=101),
        signed(station, desk, TEN) | {"from": "000099FACLTY"},
    ):
        assert problem(buyer.post("transfers/", body), 403)
        del body["certify"]
        assert problem(buyer.post("transfers/batch/", {"transfers": [body], "certify": True}), 403)
    assert not Transfer.all_programs.exists()


def test_a_malformed_transfer_is_a_400_that_names_the_place(station, desk, seller):
    good = signed(station, desk, vintage=2010, quantity=1)
    for change, pointer in [
        ({"certify": False}, "#/certify"),
        ({"certify": "true"}, "#/certify"),
        ({"quantity": 0}, "#/quantity"),
        ({"quantity": "1"}, "#/quantity"),
        ({"quantity": 1.5}, "#/quantity"),
        ({"quantity": True}, "#/quantity"),
        ({"to": 999900000001}, "#/to"),
        ({"to": "9999\n1"}, "#/to"),
        ({"serials": [TEN]}, "#"),
        ({"serials": []}, "#/serials"),
        ({"serials": [TEN, "2010-00000009..2010-00000001"]}, "#/serials/1"),
        ({"price": 5}, "#/price"),
    ]:
        errors = problem(seller.post("transfers/", good | change), 400)["errors"]
        assert [each["pointer"] for each in errors] == [pointer], change
    assert not Transfer.all_programs.exists()


def test_only_its_two_parties_see_a_transfer(station, desk, seller, buyer):
    made = ok(seller.post("transfers/", signed(station, desk, TEN)), 201)
    path, stranger = f"transfers/{made['id']}/", Caller(world.representative(world.general(2)))
    assert ok(buyer.get(path)) == made
    assert problem(stranger.get(path), 403)
    assert problem(Caller().get(path), 401)
    assert (buyer.rows("transfers/"), stranger.rows("transfers/")) == ([made], [])


def test_requests_that_arrive_together_take_different_serials(
    transactional_db, station, desk, seller
):
    body = signed(station, desk, vintage=2010, quantity=20)
    answers = race(*[lambda: seller.post("transfers/", body)] * 6)
    assert sorted(each.status_code for each in answers) == [201] * 5 + [409]
    assert set(Transfer.all_programs.values_list("status", flat=True)) == {"recorded"}
    assert world.held_by(desk) == ["2010-00000001..2010-00000100"]


def test_a_batch_shares_out_the_serials_under_one_signature(station, desk, seller):
    some = order(station, desk, vintage=2010, quantity=2)
    body = {"transfers": [some, order(station, desk, "2010-00000002"), some], "certify": True}
    taken = ok(seller.post("transfers/batch/", body), 201)
    assert [each["serials"] for each in taken["results"]] == [
        ["2010-00000001", "2010-00000003"],
        ["2010-00000002"],
        ["2010-00000004..2010-00000005"],
    ]
    assert {each["submission"] for each in taken["results"]} == {Submission.objects.get().pk}


def test_a_batch_with_one_bad_transfer_leaves_nothing(station, desk, seller):
    body = {"transfers": [order(station, desk, TEN)] * 2, "certify": True}
    assert problem(seller.post("transfers/batch/", body), 409)["index"] == 1
    assert (world.held_by(desk), Transfer.all_programs.count(), Submission.objects.count()) == (
        [],
        0,
        0,
    )


def test_a_preview_shows_the_effect_and_changes_nothing(station, desk, seller):
    shown = ok(seller.post("transfers/preview/", order(station, desk, vintage=2010, quantity=10)))
    assert (shown["step"], shown["serials"]) == ("submit", [TEN])
    assert shown["in_time_for"] == {"control_period": 2010, "day": "2011-03-01"}
    assert [(each["before"], each["after"]) for each in shown["balances"]] == [(100, 90), (0, 10)]
    assert problem(seller.post("transfers/preview/", order(station, desk, "2010-00000101")), 409)
    assert not Transfer.all_programs.exists()


def test_a_broker_prepares_and_the_representative_signs_or_declines(station, desk, seller):
    broker = Caller(agent(station, Right.PREPARE))
    body = order(station, desk, vintage=2010, quantity=10, note="As agreed.")
    first, second = (f"proposals/{ok(broker.post('proposals/', body), 201)['id']}" for _ in "12")
    assert problem(broker.post(f"{first}/sign/", {"certify": True}), 403)
    assert problem(seller.post(f"{first}/sign/"), 400)
    assert ok(seller.post(f"{first}/sign/", {"certify": True}))["transfer"]["status"] == "recorded"
    assert ok(seller.post(f"{second}/decline/", {"reason": "Too cheap."}))["status"] == "declined"
    assert problem(seller.post(f"{second}/sign/", {"certify": True}), 409)
    assert world.held_by(desk) == [TEN]


def test_where_two_must_sign_the_first_signature_moves_nothing(station, desk, seller):
    second = agent(station, Right.SIGN)
    guard(station, approvers=frozenset({second.pk, world.representative(station).pk}))
    waiting = ok(seller.post("transfers/", signed(station, desk, TEN)), 202)
    path = f"proposals/{waiting['proposal']['id']}/sign/"
    assert problem(seller.post(path, {"certify": True}), 409)["code"] == "another_must_sign"
    batch = {"transfers": [order(station, desk, TEN)], "certify": True}
    assert problem(seller.post("transfers/batch/", batch), 409)["code"] == "approval_needed"
    assert world.held_by(desk) == []
    assert ok(Caller(second).post(path, {"certify": True}))["transfer"]["status"] == "recorded"


def test_a_size_limit_and_a_stop_refuse_as_in_the_pages(station, desk, seller):
    guard(station, limit=9)
    assert problem(seller.post("transfers/", signed(station, desk, TEN)), 409)
    suspend_transfers(actor=world.administrator(), account=station, reason="Theft", now=clock.now())
    assert problem(seller.post("transfers/", signed(station, desk, "2010-00000001")), 409)
    shown = ok(seller.get(f"accounts/{station.number}/safeguards/"))
    assert (shown["limit"], [each["account"] for each in shown["stops"]]) == (9, [station.number])
    assert not Transfer.all_programs.exists()


def test_a_held_transfer_is_withdrawn_by_its_transferor_alone(station, desk, seller, buyer):
    world.travel_to("2011-03-05")
    held = ok(seller.post("transfers/", signed(station, desk, TEN)), 201)
    assert (held["status"], held["held_for"], held["record_by"]) == ("held", 2010, None)
    path = f"transfers/{held['id']}"
    assert problem(buyer.post(f"{path}/withdraw/", {"certify": True}), 403)
    assert ok(seller.post(f"{path}/withdraw/", {"certify": True}))["status"] == "withdrawn"
    assert problem(seller.post(f"{path}/withdraw/", {"certify": True}), 409)
    assert buyer.rows(f"{path}/steps/")[-1]["what"] == "Withdrawn"
