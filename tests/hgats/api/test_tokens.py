import json
import re
from functools import partial
from urllib.request import Request, urlopen

import pytest
from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.test import Client
from django.urls import reverse
from playwright.sync_api import expect

from accounts.models import Notice, Submission, Token
from accounts.people.disowning_links import receipt_seal
from accounts.people.queries.tokens import token_with
from accounts.people.services.credentials import disown_submission, reinstate_person, suspend_person
from accounts.people.services.enrolment import NotEnrolled
from accounts.people.services.people import Contact
from accounts.people.services.tokens import make_token, revoke_token
from accounts.representation.services.permissions import set_right
from accounts.rights import OPERATOR, NotPermitted, Right
from accounts.signing.documents import Signature
from hgats.ledger.models import Entry
from hgats.registry import clock
from tests import world
from tests.browser import check_page, sign_in
from tests.hgats.api.calls import Caller, ok, order, problem, signed
from tests.hgats.api.test_transfers import TEN, agent
from tests.signing import PASSWORD, with_password
from transfers.orders import Order
from transfers.services.submitting import submit


@pytest.fixture
def person(station):
    return with_password(world.representative(station))


def test_a_token_has_only_the_right_that_it_was_given(station, desk, person):
    for extent, statuses in {
        "read": [200, 403, 403],
        "prepare": [200, 201, 403],
        "sign": [200, 201, 201],
    }.items():
        caller, one = Caller(person, extent), {"vintage": 2010, "quantity": 1}
        answers = [
            caller.get(f"accounts/{station.number}/"),
            caller.post("proposals/", order(station, desk, **one)),
            caller.post("transfers/", signed(station, desk, **one)),
        ]
        assert [each.status_code for each in answers] == statuses, extent


def test_a_token_for_one_account_sees_and_does_nothing_of_another(station, desk, person):
    own = world.general(2, representative=Contact(person.name, person.email))
    made = world.transfer(station, desk, TEN, by=person)
    caller = Caller(person, accounts=[own])
    assert [each["number"] for each in caller.rows("accounts/")] == [own.number]
    for path in ("transfers/", "positions/", "reports/due/"):
        assert caller.rows(path) == [] != Caller(person).rows(path)
    for path in (
        f"accounts/{station.number}/",
        f"transfers/{made.pk}/",
        f"submissions/{made.submission_id}/record/",
        "submissions/",
        "notices/",
        "duties/",
        "calendar/",
    ):
        assert problem(caller.get(path), 403), path
    refused = problem(caller.post("transfers/", signed(station, own, "2010-00000011")), 403)
    assert refused["detail"] == "This token has no right to sign for account 000010FACLTY."


def test_a_token_loses_a_right_when_its_person_does(station, desk):
    broker = agent(station, Right.SIGN)
    caller = Caller(broker)
    set_right(person=broker, account=station, right=Right.READ)
    assert problem(caller.post("transfers/", signed(station, desk, TEN)), 403)


def test_an_expired_or_unknown_token_is_a_401_even_on_a_public_call(station, person):
    caller, path = Caller(person, days=1), f"accounts/{station.number}/holdings/"
    ok(caller.get(path))
    world.travel_to("2010-06-02T12:01")
    for each in (caller, Caller(secret="hgats_unknown"), Caller(secret="é")):
        response = each.get(path)
        assert problem(response, 401)
        assert response["WWW-Authenticate"].startswith("Bearer")


def test_a_session_is_no_token(client, person):
    client.force_login(person)
    assert problem(client.get("/api/v1/me/"), 401)


def test_disowning_a_signature_revokes_the_tokens(station, desk, seller):
    made = ok(seller.post("transfers/", signed(station, desk, TEN)), 201)
    record = Submission.objects.get(pk=made["submission"])
    disown_submission(submission=record, seal=receipt_seal(record), now=clock.now())
    assert problem(seller.get("me/"), 401)
    assert Token.objects.get().revoked_at


def test_a_suspended_persons_token_stays_dead_when_they_are_reinstated(person, seller):
    for measure in (suspend_person, reinstate_person):
        measure(actor=OPERATOR, person=person, reason="An inquiry", now=clock.now())
        assert problem(seller.get("me/"), 401)


def test_resetting_the_password_revokes_the_tokens(client, person, seller):

    key = [user_pk_to_url_str(person), default_token_generator.make_token(person)]
    form = client.get(reverse("account_reset_password_from_key", args=key))["Location"]
    ok(seller.get("me/"))
    client.post(form, dict.fromkeys(["password1", "password2"], "another long passphrase"))
    assert problem(seller.get("me/"), 401)


def test_a_token_revoked_during_a_request_signs_nothing(station, desk, seller):
    token = token_with(seller.secret, clock.now())
    revoke_token(actor=OPERATOR, token=Token.objects.get(), now=clock.now())
    with pytest.raises(NotPermitted):
        submit(
            Order(world.first_program(), station.number, desk.number, world.ranges(TEN)),
            signature=Signature(signer=token.person, method=Submission.Method.TOKEN),
            now=clock.now(),
        )


def test_making_a_token_takes_the_password_and_the_second_factor(person):
    TOTP.activate(person, generate_totp_secret())
    code = RecoveryCodes.activate(person).get_unused_codes()[0]
    client = Client()
    client.force_login(person)
    asked = {"name": "Desk", "extent": "sign", "days": 30, "password": PASSWORD, "code": code}
    for wrong in ({"password": "not the password"}, {"code": "000"}, {"accounts": "000020FACLTY"}):
        client.post(reverse("new_token"), asked | wrong)
    assert not Token.objects.exists()
    shown = client.post(reverse("new_token"), asked)
    secret = re.search(r'id="secret">(.*?)<', shown.text)[1]
    assert "no-store" in shown["Cache-Control"]
    assert ok(Caller(secret=secret).get("me/"))["token"]["name"] == "Desk"
    kept = [Token.objects.values(), Entry.objects.filter(kind="token_made").values()]
    kept.append(Notice.objects.filter(subject__contains="token was made").values())
    assert all(secret not in str(rows.get()) for rows in kept)


def test_a_representative_makes_a_token_and_revokes_it(page, person):
    sign_in(page, person)
    page.goto(reverse("profile"))
    page.get_by_role("link", name="API tokens").click()
    page.get_by_role("link", name="Make a token").click()
    page.get_by_label("Name").fill("Trading system")
    page.get_by_label("Station 10").check()
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_role("button", name="Make the token").click()
    caller = Caller(secret=page.locator("#secret").inner_text())
    check_page(page, "token-made")
    assert ok(caller.get("me/"))["token"]["accounts"] == ["000010FACLTY"]
    page.get_by_role("link", name="I have copied it").click()
    page.get_by_role("link", name="Revoke").click()
    page.get_by_role("button", name="Revoke").click()
    expect(page.get_by_text("no longer works")).to_be_visible()
    assert problem(caller.get("me/"), 401)


def test_the_command_gives_a_token_that_signs_on_a_registry_just_replayed(hgats):
    representative = {"name": "Representative", "email": "desk@example.org"}
    event = {"at": "2020-01-02T12:00:00Z", "do": "open_general_account", "name": "Desk"}
    history = hgats.folder / "history.jsonl"
    history.write_text(
        json.dumps(event | {"account": "999900000001", "representative": representative})
    )
    assert hgats("replay", history).returncode == 0
    unknown = hgats("token", "nobody@example.org")
    assert (unknown.returncode, unknown.stdout) == (1, "")
    (secret,) = hgats("token", "Desk@example.org").stdout.splitlines()
    address = hgats.start("serve", "--port", 0).wait_for("Serving at").split()[-1]
    body = {"from": "999900000001", "to": "999900000002", "serials": [TEN], "certify": True}
    headers = {"Authorization": f"Bearer {secret}", "Content-Type": "application/json"}
    request = Request(f"{address}api/v1/transfers/", json.dumps(body).encode(), headers)
    with urlopen(request) as response:
        assert (response.status, json.load(response)["fault"]) == (201, "unknown")


def test_a_token_that_signs_is_made_only_for_a_person_who_is_enrolled(station):
    person = world.representative(station)
    make = partial(make_token, actor=person, person=person, name="Desk", days=1, now=clock.now())
    make(extent=Token.Extent.PREPARE)
    with pytest.raises(NotEnrolled):
        make(extent=Token.Extent.SIGN)
