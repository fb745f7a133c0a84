"""With HGATS_REQUIRE_MFA unset, in a registry that is no sandbox, a password moves nothing."""

import re
import runpy
import time

import pytest
from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.urls import reverse

from accounts.models import Person, Submission, Token
from accounts.people.queries.people import people_with_standing
from accounts.people.services.tokens import make_token
from accounts.rights import OPERATOR
from allowance_tracking.settings import sign_in
from hgats.ledger.models import Entry
from hgats.registry import clock
from tests import world
from tests.accounts.people.steps import NEW_PASSWORD, client_of, duties_of, is_signed_in
from tests.accounts.sign_in.steps import app_code
from tests.signing import PASSWORD, hidden_fields, signature_fields

SET_UP = "/auth/2fa/activate/"
TOKEN = {"name": "Desk", "extent": "read", "days": 1, "password": PASSWORD}


@pytest.fixture(autouse=True)
def _as_shipped(settings, monkeypatch):
    monkeypatch.delenv("HGATS_REQUIRE_MFA")
    shipped = runpy.run_path(sign_in.__file__)
    settings.HGATS_REQUIRE_MFA = shipped["HGATS_REQUIRE_MFA"]


@pytest.fixture
def station(registry):
    return world.source(10)


def sign(client, account, settings, **changes):
    """Post a signature, even where the page offers no box for one."""
    url, required = reverse("safeguards_change", args=[account.number]), settings.HGATS_REQUIRE_MFA
    settings.HGATS_REQUIRE_MFA = False
    review = client.post(url, {"limit": 5})
    settings.HGATS_REQUIRE_MFA = required
    return client.post(url, signature_fields(review, **changes))


def begin_setting_up(client, read_mail):
    """The app's key, and the mailed code."""
    client.post(reverse("account_reauthenticate"), {"password": PASSWORD})
    key = client.get(SET_UP).context["form"].secret
    return key, code_in(read_mail())


def code_in(letters):
    return re.search(r"(?m)^\w{4}-\w{4}", letters[-1].body)[0]


def test_a_password_alone_reads_but_signs_nothing_and_makes_no_token(
    station, representative, settings
):
    client = client_of(representative)
    assert client.get(station.get_absolute_url()).status_code == 200
    page = sign(client, station, settings).text
    assert "Before you sign, set up a second factor" in page
    assert "signature-password" not in page
    assert client.post(reverse("new_token"), TOKEN).url == reverse("mfa_index")
    assert (Submission.objects.count(), Token.objects.count()) == (0, 0)
    assert "Set up a second factor, so that you can sign" in duties_of(representative)
    assert people_with_standing().get(pk=representative.pk).standing == "Second factor to set up"


def test_a_mailed_link_is_still_followed_after_a_wrong_password_and_the_second_factor(
    client, station, representative
):
    TOTP.activate(representative, generate_totp_secret())
    code = RecoveryCodes.activate(representative).get_unused_codes()[0]
    wanted = reverse("account_reports", args=[station.number]) + "?year=2010"
    page = client.get(wanted, follow=True)
    for password in ("not the password", PASSWORD):
        answers = hidden_fields(page) | {"login": representative.email, "password": password}
        page = client.post(reverse("account_login"), answers, follow=True)
    assert client.post(reverse("mfa_authenticate"), {"code": code}).url == wanted


def test_recovery_codes_are_no_way_round_the_mailed_code(representative):
    client = client_of(representative)
    client.post(reverse("account_reauthenticate"), {"password": PASSWORD})
    client.post(reverse("mfa_generate_recovery_codes"))
    assert not Authenticator.objects.exists()


@pytest.mark.parametrize("way", ["sandbox", "turned off"])
def test_where_a_password_alone_still_signs(station, representative, settings, way):
    if way == "sandbox":
        world.travel_to("2010-06-01")
    else:
        settings.HGATS_REQUIRE_MFA = False
    sign(client_of(representative), station, settings)
    assert Submission.objects.get().method == "password"


def test_with_the_mailed_code_a_person_sets_one_up_and_signs(
    station, representative, settings, read_mail
):
    client, thief = client_of(representative), client_of(representative)
    key, mailed = begin_setting_up(client, read_mail)
    client.post(SET_UP, {"code": app_code(key), "mailed": mailed.lower()})

    assert (is_signed_in(client), is_signed_in(thief)) == (True, False)
    assert Entry.objects.filter(kind="second_factor_added").count() == 1
    sign(client, station, settings, code=app_code(key, steps_ahead=1))
    assert Submission.objects.get().method == "second_factor"
    assert people_with_standing().get(pk=representative.pk).standing == "Can sign"


def test_a_code_works_only_in_its_browser_and_only_for_half_an_hour(
    representative, read_mail, monkeypatch
):
    owner, thief = client_of(representative), client_of(representative)
    own_key, owners_code = begin_setting_up(owner, read_mail)
    key, _ = begin_setting_up(thief, read_mail)
    for guess in ("", owners_code):
        answer = thief.post(SET_UP, {"code": app_code(key), "mailed": guess})
        assert list(answer.context["form"].errors) == ["mailed"]
    later = time.time() + 31 * 60
    monkeypatch.setattr(time, "time", lambda: later)
    owner.post(reverse("account_reauthenticate"), {"password": PASSWORD})
    assert "expired" in owner.post(SET_UP, {"code": app_code(own_key), "mailed": owners_code}).text
    assert not Authenticator.objects.exists()


def test_guesses_at_the_mailed_code_and_mails_are_limited(representative, read_mail):
    client = client_of(representative)
    key, _ = begin_setting_up(client, read_mail)
    client.get(SET_UP)
    assert read_mail() == []
    for _ in range(6):
        key = client.post(SET_UP, {"resend": ""}).context["form"].secret
    letters = read_mail()
    assert len(letters) == 4
    for _ in range(10):
        client.post(SET_UP, {"code": app_code(key), "mailed": "BBBB-BBBB"})
    answer = client.post(SET_UP, {"code": app_code(key), "mailed": code_in(letters)})
    assert "Too many attempts" in answer.text


def test_an_administrator_with_only_a_password_reads_and_changes_nothing(administrator, read_mail):
    client, url = client_of(administrator), reverse("invite_officer")
    answers = {"name": "Accomplice", "email": "other@example.org", "office": "administrator"}
    assert "change nothing, until you have a second factor" in client.get(url).text
    assert client.post(url, answers).url == SET_UP
    assert Person.objects.count() == 1

    key, mailed = begin_setting_up(client, read_mail)
    client.post(SET_UP, {"code": app_code(key), "mailed": mailed})
    client.post(url, answers)
    assert Person.objects.count() == 2


def test_the_operator_makes_tokens_and_a_new_password_ends_those_that_sign(representative):
    for extent in Token.Extent:
        make_token(
            actor=OPERATOR, person=representative, name="A", extent=extent, days=1, now=clock.now()
        )
    answers = {"oldpassword": PASSWORD, "password1": NEW_PASSWORD, "password2": NEW_PASSWORD}
    client_of(representative).post(reverse("account_change_password"), answers)
    assert [each.extent for each in Token.objects.exclude(revoked_at=None)] == ["sign"]
