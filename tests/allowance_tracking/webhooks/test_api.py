"""Managing webhooks with a token."""

import json

import pytest

from accounts.people.services.tokens import revoke_token
from accounts.representation.services.permissions import set_right
from accounts.rights import OPERATOR, Right
from allowance_tracking.webhooks.models import Webhook
from allowance_tracking.webhooks.services.outbox import collect_events
from allowance_tracking.webhooks.signatures import signed_headers
from hgats.api.models import KeptAnswer
from hgats.registry import clock
from tests import world
from tests.allowance_tracking.webhooks.test_delivery import TEN, heard, subscribe
from tests.hgats.api.calls import Caller, ok, problem

pytestmark = pytest.mark.both_databases


@pytest.fixture
def person(station):
    world.travel_to("2010-06-01T12:00")
    return world.representative(station)


def add(caller, url, **more):
    added = ok(caller.post("webhooks/", {"url": url, **more}), 201)
    return f"webhooks/{added['id']}/", added


def change(caller, path, **members):
    return caller.post(path, members, verb="patch")


def is_signed_with(secret, request):
    _, headers, event = request
    return (
        headers["webhook-signature"]
        in signed_headers(
            secret=secret,
            message_id=headers["webhook-id"],
            timestamp=headers["webhook-timestamp"],
            body=json.dumps(event).encode(),
        ).values()
    )


def test_a_program_adds_tests_changes_and_removes_a_webhook(person, station, receiver):
    caller = Caller(person, "read")
    path, added = add(caller, f"{receiver.url}/old", account="000010faclty", topics=["deal"])
    first = added.pop("secret")
    assert caller.rows("webhooks/") == [ok(caller.get(path))] == [added]
    ping = ok(caller.post(f"{path}ping/"))
    assert heard(receiver, "/old") == [ping["event"]]

    ok(change(caller, path, url=f"{receiver.url}/new", topics=["transfer"]))
    second = ok(caller.post(f"{path}secret/"))["secret"]
    ok(caller.post(f"{path}deliveries/{ping['id']}/redeliver/"))
    world.transfer(station, world.general(), TEN)
    assert [each["type"] for each in heard(receiver, "/new")] == ["ping", "transfer.recorded"]
    assert [[is_signed_with(s, each) for s in (first, second)] for each in receiver.requests] == [
        *([True, False], [False, True], [False, True])
    ]
    log = caller.rows(f"{path}deliveries/", state="delivered")
    assert [[each["status"] for each in row["attempts"]] for row in log] == [[204], [204, 204]]

    assert ok(change(caller, path, is_enabled=False))["why_disabled"] == "You turned it off."
    assert problem(caller.post(f"{path}ping/"), 409)["code"] == "webhook_disabled"
    assert caller.post(path, verb="delete").status_code == 204
    problem(caller.post(path, verb="delete"), 404)
    assert (
        person.notices.filter(subject__startswith="Webhook", body__contains="Token K-").count() == 4
    )


def test_bad_input_changes_nothing(person, receiver, settings):
    caller = Caller(person)
    path, added = add(caller, receiver.url)
    for bad in ({"url": "ftp://x"}, {"topics": []}, {"topics": ["x"]}, {"is_enabled": "no"}):
        problem(change(caller, path, **{"topics": ["deal"]} | bad), 400)
    settings.HGATS_WEBHOOK_NETWORKS = []
    body = {"url": f"{receiver.url}/other", "topics": ["deal"]}
    for refused in (change(caller, path, **body), caller.post("webhooks/", body)):
        assert problem(refused, 409)["code"] == "address_refused"
    assert [each | {"secret": added["secret"]} for each in caller.rows("webhooks/")] == [added]


def test_a_repeated_request_gets_the_secret_of_which_no_clear_copy_is_kept(person, receiver):
    body, caller = {"url": receiver.url}, Caller(person)
    first, again = (ok(caller.post("webhooks/", body, key="k"), 201) for _ in range(2))
    assert first == again
    assert first["secret"] == Webhook.objects.get().secret
    assert first["secret"] not in KeptAnswer.objects.get().body
    problem(Caller(person, "read").post("webhooks/", body, key="k"), 404)


def test_one_for_all_accounts_follows_rights_as_they_come_and_go(person, station, receiver):
    desk, other = world.general(), world.general(2)
    caller = Caller(world.representative(desk))
    path, _ = add(caller, receiver.url)
    set_right(person=world.representative(desk), account=station, right=Right.READ)
    world.transfer(station, other, TEN)
    assert [each["data"]["account"] for each in heard(receiver, "/")] == [station.number]

    world.transfer(station, desk, "2010-00000011")
    collect_events()
    set_right(person=world.representative(desk), account=station, right=None)
    world.transfer(station, other, "2010-00000012")
    logged = caller.rows(f"{path}deliveries/")
    assert [each["event"]["data"]["account"] for each in logged] == [desk.number]
    assert [each["data"]["account"] for each in heard(receiver, "/")[1:]] == [desk.number]


def test_a_token_reaches_no_further_by_a_webhook(person, station, receiver):
    desk = world.general()
    set_right(person=person, account=desk, right=Right.READ)
    of_all, of_desk, of_station = (
        subscribe(each, receiver.url, person=person) for each in (None, desk, station)
    )
    narrow, reader = Caller(person, accounts=[station]), Caller(person, "read")

    assert [each["id"] for each in narrow.rows("webhooks/")] == [of_station.pk]
    assert reader.rows("webhooks/") == []
    for account in (None, desk.number):
        problem(narrow.post("webhooks/", {"url": receiver.url, "account": account}), 403)
    for caller, webhook in [(narrow, of_all), (narrow, of_desk), (reader, of_station)]:
        problem(caller.post(f"webhooks/{webhook.pk}/secret/"), 404)
        problem(caller.get(f"webhooks/{webhook.pk}/deliveries/"), 404)


@pytest.mark.parametrize("end", ["revoked", "expired"])
def test_it_stops_with_its_token_and_catches_up_under_another(
    person, station, receiver, run_schedule, end
):
    path, _ = add(Caller(person, days=1), receiver.url)
    if end == "revoked":
        revoke_token(actor=OPERATOR, token=person.tokens.get(), now=clock.now())
    else:
        world.travel_to("2010-06-03")
        run_schedule()
        assert not Webhook.objects.get().is_enabled
    world.transfer(station, world.general(), TEN, at="2010-06-03")
    assert heard(receiver, "/") == []
    assert person.notices.filter(subject__endswith="is disabled").count() == 1

    ok(change(Caller(person), path, is_enabled=True))
    assert [each["type"] for each in heard(receiver, "/")] == ["transfer.recorded"]
