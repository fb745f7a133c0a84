import json
import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.representation.services.permissions import set_right
from accounts.rights import Right
from hgats.api.idempotency import forget_old_answers
from hgats.api.models import KeptAnswer
from tests import world
from tests.hgats.api.calls import Caller, ok, problem, signed
from tests.threads import race
from transfers.models import Transfer

pytestmark = pytest.mark.both_databases


@pytest.fixture
def body(station, desk):
    return signed(station, desk, vintage=2010, quantity=10)


def test_the_same_key_gives_the_first_answer_and_no_second_transfer(station, seller, body):
    first = seller.post("transfers/", body, key="a")
    respelled = json.dumps(dict(reversed(body.items())), indent=2)
    again = Caller(world.representative(station)).post("transfers/", respelled, key="a")
    assert (again.status_code, again.content) == (201, first.content)
    assert (again["Location"], again["Idempotency-Replayed"]) == (first["Location"], "true")
    assert Transfer.all_programs.count() == 1


def test_the_same_key_with_another_body_or_call_is_a_422(seller, body):
    first = ok(seller.post("transfers/", body, key="a"), 201)
    assert problem(seller.post("transfers/", body | {"quantity": 11}, key="a"), 422)
    assert problem(seller.post("proposals/", body, key="a"), 422)
    assert ok(seller.post("transfers/", body, key="a"), 201) == first


def test_a_key_belongs_to_its_person(station, desk, seller, buyer, body):
    ok(seller.post("transfers/", body, key="a"), 201)
    assert problem(buyer.post("transfers/", body, key="a"), 403)


def test_a_token_for_other_accounts_is_not_given_the_kept_answer(station, desk, body):
    person = world.representative(station)
    set_right(person=person, account=desk, right=Right.READ)
    first = ok(Caller(person, accounts=[station]).post("transfers/", body, key="a"), 201)
    assert problem(Caller(person, accounts=[desk]).post("transfers/", body, key="a"), 422)
    assert ok(Caller(person, accounts=[station]).post("transfers/", body, key="a"), 201) == first


def test_a_409_is_not_kept_but_a_400_is(station, desk, seller, buyer, body):
    back = signed(desk, station, vintage=2010, quantity=10)
    assert problem(buyer.post("transfers/", back, key="a"), 409)
    ok(seller.post("transfers/", body), 201)
    assert ok(buyer.post("transfers/", back, key="a"), 201)["status"] == "recorded"
    for _ in range(2):
        assert problem(seller.post("transfers/", body | {"certify": False}, key="b"), 400)
    assert problem(seller.post("transfers/", body, key="b"), 422)


@pytest.mark.parametrize("key", ["", "k" * 256, "clé"])
def test_a_malformed_key_is_refused(seller, body, key):
    assert problem(seller.post("transfers/", body, key=key), 400)
    assert not Transfer.all_programs.exists()


def test_equal_requests_that_arrive_at_once_make_one_transfer(transactional_db, seller, body):
    answers = race(*[lambda: seller.post("transfers/", body, key="a")] * 6)
    assert len({json.dumps(ok(each, 201)) for each in answers}) == 1
    assert Transfer.all_programs.count() == 1


@pytest.mark.parametrize("table", ["api_keptanswer", "ledger_link"])
def test_a_crash_keeps_neither_the_act_nor_its_answer(transactional_db, seller, body, table):
    def crash(execute, sql, *rest):
        if re.search(f"(?i)insert.into.{table}", sql):
            execute(sql.replace("; COMMIT", ""), *rest)  # On PostgreSQL it shares the trip.
            raise RuntimeError("Crashed")
        return execute(sql, *rest)

    with connection.execute_wrapper(crash), pytest.raises(RuntimeError, match="Crashed"):
        seller.post("transfers/", body, key="a")
    assert (Transfer.all_programs.count(), KeptAnswer.objects.count()) == (0, 0)
    assert ok(seller.post("transfers/", body, key="a"), 201)["status"] == "recorded"


def test_an_answer_is_kept_for_ninety_days(seller, body):
    ok(seller.post("transfers/", body, key="a"), 201)
    kept_at = KeptAnswer.objects.get().kept_at
    for age, left in [(89, 1), (91, 0)]:
        KeptAnswer.objects.update(kept_at=kept_at - timedelta(days=age))
        forget_old_answers()
        assert KeptAnswer.objects.count() == left


@pytest.mark.postgresql
def test_neither_a_key_nor_a_quantity_adds_a_trip(station, desk, seller, body):
    def trips(body, **key):
        with CaptureQueriesContext(connection) as queries:
            ok(seller.post("transfers/", body, **key), 201)
        return sum("EXECUTE" in each["sql"] for each in queries)

    assert trips(body, key="a") == trips(signed(station, desk, serials=["2010-00000050"]))
