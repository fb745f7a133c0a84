import pytest
from allauth.mfa.models import Authenticator
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.core import mail
from django.test import Client
from django.utils import timezone

from accounts.models import Person
from accounts.sign_in.addresses import confirm_address
from accounts.sign_in.urls import urlpatterns
from hgats.api.limits import network_of
from hgats.pages.models import CacheEntry
from tests.accounts.sign_in.steps import EMAIL, PASSWORD, app_code, mailed_code, mailed_link


def log_in(client, password=PASSWORD, email=EMAIL, **extra):
    return client.post("/auth/login/", {"login": email, "password": password}, **extra)


def sign_up(client, name="Agent", email=EMAIL, password=PASSWORD):
    answers = {"name": name, "email": email, "password1": password, "password2": password}
    return client.post("/auth/signup/", answers)


def is_in(client):
    return client.get("/done/").status_code == 200


def add_app(person):
    key = generate_totp_secret()
    TOTP.activate(person, key)
    return key


@pytest.mark.parametrize(
    ("answer", "field"),
    [
        ({"password": "plum kettle"}, "password1"),
        ({"password": "123456789012345"}, "password1"),
        ({"password": "password1234"}, "password1"),
        ({"password": EMAIL}, "password1"),
        ({"name": ""}, "name"),
        ({"name": "Agent\nBcc: other@example.org"}, "name"),
        ({"email": f"{'a' * 250}@example.org"}, "email"),
    ],
)
def test_a_poor_sign_up_is_refused(client, answer, field):
    assert list(sign_up(client, **answer).context["form"].errors) == [field]
    assert not Person.objects.exists()


def test_nobody_is_in_before_confirming(client):
    sign_up(client)
    client.post("/auth/confirm-email/", {"code": "WRONG"})
    assert not is_in(client)


def test_a_code_confirms_only_in_the_browser_that_gave_the_password(client):
    sign_up(client)
    code, other = mailed_code(), Client()
    other.post("/auth/confirm-email/", {"code": code})
    assert not is_in(other)
    assert not is_in(client)
    client.post("/auth/confirm-email/", {"code": code})
    assert is_in(client)


def test_signing_up_as_a_named_person_takes_nothing_and_reveals_nothing(client, named):
    assert sign_up(client, email=EMAIL.upper()).url == "/auth/confirm-email/"
    person = Person.objects.get()
    assert (person.name, person.has_usable_password()) == (named.name, False)
    assert mailed_link().endswith("/auth/password/reset/")
    # They get no code, and the page reads the same for everybody.
    pages = [client.get("/auth/confirm-email/").text]
    sign_up(stranger := Client(), email="stranger@example.org")
    pages.append(stranger.get("/auth/confirm-email/").text)
    assert all("A code</strong>, if" in each and "A link to set a" in each for each in pages)


def test_failures_are_counted_in_the_database_whatever_the_client_and_host(member):
    for attempt in range(5):
        origin = {"REMOTE_ADDR": f"192.0.2.{attempt}", "HTTP_HOST": f"localhost:{8000 + attempt}"}
        log_in(Client(), "a wrong guess", **origin)
    assert "Too many failed attempts" in log_in(Client()).text
    CacheEntry.objects.all().delete()
    assert log_in(Client()).url == "/"


def test_guesses_at_the_second_factor_are_throttled(client, member):
    key = add_app(member)
    log_in(client)
    for _ in range(5):
        client.post("/auth/2fa/authenticate/", {"code": "wrong"})
    client.post("/auth/2fa/authenticate/", {"code": app_code(key)})
    assert not is_in(client)


def test_a_reset_does_not_get_past_the_second_factor(client, member):
    add_app(member)
    client.post("/auth/password/reset/", {"email": EMAIL})
    new = "another long phrase"
    client.post(client.get(mailed_link()).url, {"password1": new, "password2": new})
    assert log_in(client, new).url == "/auth/2fa/authenticate/"
    assert not is_in(client)


def test_a_new_password_ends_other_sessions_and_is_told_by_mail(client, member):
    other, new = Client(), "another long phrase"
    log_in(client)
    log_in(other)
    answers = {"oldpassword": PASSWORD, "password1": new, "password2": new}
    client.post("/auth/password/change/", answers)
    assert (is_in(client), is_in(other)) == (True, False)
    assert "password has been changed" in mail.outbox[-1].body


def test_a_locked_person_stays_out(client, member):
    Person.objects.update(is_active=False)
    assert "locked" in log_in(client, follow=True).text
    assert not is_in(client)


def test_a_former_address_opens_nothing(client, member):
    member.email = "new@example.org"
    member.save()
    confirm_address(member)
    log_in(client)
    assert not is_in(client)
    log_in(client, email="new@example.org")
    assert is_in(client)


def test_no_route_removes_the_second_factor_or_changes_the_address(client, member):
    key = add_app(member)
    paths = {f"/auth/{each.pattern}" for each in urlpatterns if not each.pattern.regex.groups}
    log_in(client)
    client.post("/auth/2fa/authenticate/", {"code": app_code(key)})
    assert client.post("/auth/reauthenticate/", {"password": PASSWORD}).status_code == 302
    for path in sorted(paths - {"/auth/logout/"}):
        assert client.get(path, follow=True).status_code in (200, 404), path
        client.post(path, {"email": "new@example.org", "action_add": "", "action_remove": ""})
    assert Authenticator.objects.filter(type="totp").exists()
    assert list(member.emailaddress_set.values_list("email", flat=True)) == [EMAIL]
    assert client.get("/auth/email/").status_code == 404


def test_an_operator_can_require_the_second_factor(client, member, settings):
    settings.HGATS_REQUIRE_MFA = True
    log_in(client)
    assert client.post("/transfer/").url == "/auth/2fa/activate/"
    assert client.get("/", follow=True).text.count("requires a second factor") == 1
    client.post("/auth/reauthenticate/", {"password": PASSWORD})
    key = client.get("/auth/2fa/activate/").context["form"].secret
    client.post("/auth/2fa/activate/", {"code": app_code(key), "mailed": mailed_code()})
    assert is_in(client)


def test_a_person_who_is_shut_out_is_told_so_by_mail_and_not_on_the_page(client, member):
    Person.objects.update(is_active=False, suspended_at=timezone.now())
    answers = [
        client.post("/auth/password/reset/", {"email": email}).url
        for email in ("nobody@example.org", EMAIL.upper())
    ]
    assert answers == ["/auth/password/reset/done/"] * 2
    assert "has suspended your sign-in" in mail.outbox[-1].body
    assert mail.outbox[-1].to == [EMAIL]


def test_a_password_does_not_come_back_by_a_change_or_a_reset(client, member):
    def change(old, new):
        answers = {"oldpassword": old, "password1": new, "password2": new}
        return client.post("/auth/password/change/", answers)

    log_in(client)
    assert "used this password here before" in change(PASSWORD, PASSWORD).text
    assert change(PASSWORD, "another long phrase").status_code == 302
    assert "used this password here before" in change("another long phrase", PASSWORD).text
    client.post("/auth/password/reset/", {"email": EMAIL})
    form = client.get(mailed_link()).url
    assert "here before" in client.post(form, {"password1": PASSWORD, "password2": PASSWORD}).text


@pytest.mark.parametrize(
    ("proxies", "header", "address"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "192.0.2.1, 192.0.2.2", "192.0.2.2"),
        (2, "192.0.2.1, 192.0.2.2, 192.0.2.3", "192.0.2.2"),
        (2, "192.0.2.1", "127.0.0.1"),
    ],
)
def test_only_what_the_proxies_wrote_is_the_address(
    client, member, settings, proxies, header, address
):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = proxies
    response = log_in(client, HTTP_X_FORWARDED_FOR=header)
    assert (response.url, network_of(response.wsgi_request)) == ("/", address)


def test_in_production_a_mailed_link_ignores_the_host_header(client, member, settings):
    settings.IS_PRODUCTION, settings.HGATS_URL = True, "https://registry.example.org"
    client.post("/auth/password/reset/", {"email": EMAIL}, HTTP_HOST="localhost:81")
    assert mailed_link().startswith("https://registry.example.org/auth/password/reset/key/")
