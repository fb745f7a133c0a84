"""What can't be taken back is asked about first, and a reload repeats nothing."""

import re
from pathlib import Path

import pytest
from django.contrib.sessions.models import Session
from django.urls import reverse

from accounts.models import Token
from allowance_tracking.webhooks.models import Webhook
from compliance.models import CalendarFeed
from hgats.jobs.models import Mail
from hgats.registry import clock
from tests import world
from tests.signing import PASSWORD, hidden_fields, with_password

TEMPLATES = Path(__file__).parents[3] / "templates"
LOSE_NOTHING = {
    *("account_logout", "demo_sign_in", "mark_all_read", "provider_link", "invite_again"),
    *("job", "retry_mail", "verification", "year_dry_run", "try_import_again"),
    *("set_aside", "compute_hours", "calendar_new"),
    *("delivery", "enable_webhook", "ping_webhook"),
}
"""Any other act has a page that says what is lost: see `hgats.pages.confirming`."""


def test_only_acts_that_lose_nothing_take_one_click():
    tags = re.compile(r"""{% post_button (?:"[^"]*"|[^\s"])+ ["']?(\w+)""")
    found = {to for each in TEMPLATES.rglob("*.html") for to in tags.findall(each.read_text())}
    assert found == LOSE_NOTHING


@pytest.fixture
def holder(client, registry):
    person = with_password(world.representative(world.general()))
    client.force_login(person)
    return person


def sent_from(client, page, **answers):
    drawn = hidden_fields(client.get(page))["csrfmiddlewaretoken"][0]
    return {"csrfmiddlewaretoken": drawn, "password": PASSWORD, **answers}


RECEIVER = {"url": "https://receiver.invalid/", "topics": ["deal"]}
SECRETS = {
    "new_token": (Token, {"name": "Desk", "extent": "read", "days": 30}),
    "new_webhook": (Webhook, RECEIVER),
    "calendar_new": (CalendarFeed, {}),
}


@pytest.mark.both_databases
@pytest.mark.parametrize("name", SECRETS)
def test_a_reload_makes_no_second_secret_and_none_is_stored(client, holder, name):
    model, answers = SECRETS[name]
    url, sent = reverse(name), sent_from(client, reverse("calendar"), **answers)

    shown = client.post(url, sent).text
    secret = re.search(r'(?:id="secret">|/calendar/)([^<"]{20,}?)(?:<|\.ics)', shown)[1]
    rows = list(model.objects.values())
    assert secret not in str([rows, [each.get_decoded() for each in Session.objects.all()]])

    reloaded = client.post(url, sent, follow=True).text
    assert "shown only once. If you did not copy" in reloaded
    assert secret not in reloaded
    assert list(model.objects.values()) == rows

    client.post(url, sent_from(client, reverse("calendar"), **answers))
    assert list(model.objects.values()) != rows


def test_a_webhook_is_changed_and_gets_one_new_secret_only_with_the_password(client, holder):
    client.post(reverse("new_webhook"), RECEIVER | {"password": PASSWORD})
    first = Webhook.objects.get()
    change, renew = (reverse(e, args=[first.pk]) for e in ("change_webhook", "new_webhook_secret"))
    other = {"url": "https://other.invalid/", "topics": ["transfer"]}
    for url in (change, renew):
        client.post(url, other | {"password": "not the password"})
    assert Webhook.objects.filter(url=first.url, encrypted_secret=first.encrypted_secret).exists()

    client.post(change, other | {"password": PASSWORD})
    assert Webhook.objects.values("url", "topics").get() == other
    assert holder.notices.filter(subject__endswith="was changed", body__contains="other.invalid")

    sent = sent_from(client, renew)
    shown = client.post(renew, sent).text
    assert client.post(renew, sent).url == first.get_absolute_url()
    assert first.secret not in shown
    assert Webhook.objects.get().secret in shown


def test_only_the_failed_letters_that_were_shown_are_dismissed(client, registry):
    def letter(state):
        return Mail.objects.create(
            to="a@example.org", state=state, error="No", queued_at=clock.now()
        )

    client.force_login(world.administrator())
    waiting, failed = letter("waiting"), letter("failed")
    url = reverse("dismiss_mail", args=[failed.pk])
    assert url in client.get(reverse("jobs")).text
    assert "Dismiss 1 failed letter?" in client.get(url).text
    later = letter("failed")

    client.post(url)

    assert set(Mail.objects.filter(error="No")) == {waiting, later}
