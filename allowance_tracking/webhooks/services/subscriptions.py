"""What a person does with their webhooks, and how one ends with their right."""

from collections.abc import Collection
from datetime import datetime

from django.conf import settings
from django.urls import reverse
from django.utils import timezone

from accounts.models import Account, Person
from accounts.notices.services import Message, notify
from accounts.people.queries.tokens import live_tokens
from accounts.rights import OPERATOR, Actor, NotPermitted, Right, has_right, require
from allowance_tracking.webhooks.access import require_owner, require_reader
from allowance_tracking.webhooks.addresses import check_without_looking_up, parse_target
from allowance_tracking.webhooks.models import Delivery, Topic, Webhook
from allowance_tracking.webhooks.queries import Event
from allowance_tracking.webhooks.signatures import new_secret
from hgats.errors import BadInput, Refused
from hgats.jobs.dispatch import RUN_ERRANDS, dispatch
from hgats.ledger.acts import Act
from hgats.ledger.journal import published_head
from hgats.ledger.services import enter
from hgats.registry.encryption import encrypt
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic

MOST_WEBHOOKS = 50
PING = "ping"


class TooManyWebhooks(Refused):
    pass


class WebhookDisabled(Refused):
    pass


@atomic()
def add_webhook(
    *, person: Person, account: Account | None, url: str, topics: Collection[str], now: datetime
) -> Webhook:
    """It is told of what happens from now on. The caller has checked the person's credentials."""
    if account:
        require(person, account, Right.READ)
    elif person.acting_token and not person.acting_token.covers(None):
        raise NotPermitted("This token is limited to some accounts. Name one of them.")
    topics, url = _checked_topics(topics), _checked_url(url)
    lock(f"person {person.pk}")
    if person.webhooks.count() >= MOST_WEBHOOKS:
        raise TooManyWebhooks(f"You have {MOST_WEBHOOKS} webhooks. Remove one first.")
    webhook = person.webhooks.create(
        account=account,
        url=url,
        topics=topics,
        token=person.acting_token,
        encrypted_secret=encrypt(new_secret()),
        added_at=now,
        cursor=published_head()[0],
    )
    _announce("added", webhook, person, now)
    return webhook


@atomic()
def change_webhook(
    *,
    person: Person,
    webhook: Webhook,
    url: str | None = None,
    topics: Collection[str] | None = None,
    is_enabled: bool | None = None,
    renews_secret: bool = False,
    now: datetime,
) -> Webhook:
    """It then stands on the person's token, if any. Turned on, it catches up on all it missed."""
    webhook = held_still(webhook) or webhook
    require_reader(person, webhook)
    webhook.token = person.acting_token
    if url is not None:
        webhook.url, webhook.rests_until = _checked_url(url), timezone.now()
    if topics is not None:
        webhook.topics = _checked_topics(topics)
    if renews_secret:
        webhook.encrypted_secret = encrypt(new_secret())
    if is_enabled and not webhook.is_enabled:
        webhook.why_disabled, webhook.failing_since, webhook.rests_until = "", None, timezone.now()
        webhook.deliveries.exclude(state=Delivery.State.DELIVERED).update(
            state=Delivery.State.WAITING, tries=0, not_before=timezone.now()
        )
        dispatch(RUN_ERRANDS)
    elif is_enabled is False and webhook.is_enabled:
        webhook.why_disabled = "You turned it off."
    webhook.save()
    # What a thief would do, the owner hears of.
    if person.acting_token or url is not None or renews_secret:
        _announce("given a new secret" if renews_secret else "changed", webhook, person, now)
    return webhook


@atomic()
def remove_webhook(*, person: Person, webhook: Webhook, now: datetime) -> None:
    require_owner(person, webhook)
    _delete(webhook, person, now)


@atomic()
def end_webhook(*, webhook: Webhook, why: str, now: datetime) -> None:
    """For good, with whatever was still to be sent: a right that comes back revives nothing."""
    if _delete(webhook, OPERATOR, now):
        body = f"{why} No more events of {webhook.covers} are sent."
        tell_owner(webhook, "has ended", body, path=reverse("webhooks"), now=now)


def stop_if_lapsed(*, webhook: Webhook, now: datetime) -> bool:
    """Say whether its person, as just read with it, has lost the right, or its token has ended."""
    person, account = webhook.person, webhook.account
    if not (has_right(person, account, Right.READ) if account else person.is_active):
        end_webhook(webhook=webhook, why="You may no longer read what it covers.", now=now)
        return True
    if not webhook.token_id or live_tokens(now).filter(pk=webhook.token_id).exists():
        return False
    with atomic():
        current = held_still(webhook)
        if current and current.is_enabled and current.token_id == webhook.token_id:
            why = "The API token that set it up was revoked, or has expired. Check its address."
            disable_webhook(webhook=current, why=why, now=now)
    return True


def disable_webhook(*, webhook: Webhook, why: str, now: datetime) -> None:
    """The caller holds it still."""
    webhook.why_disabled = why
    webhook.save(update_fields=["why_disabled"])
    body = f"{why} Turned on again, it gets what it missed."
    tell_owner(webhook, "is disabled", body, path=webhook.get_absolute_url(), now=now)


@atomic()
def send_ping(*, person: Person, webhook: Webhook, now: datetime) -> Delivery:
    """One waits at a time, so that pings can't flood an address."""
    _wake(person, webhook)
    waiting = webhook.deliveries.filter(type=PING, state=Delivery.State.WAITING)
    waiting.update(not_before=timezone.now())
    ping = Event(webhook.account_id, PING, now, {})
    return waiting.first() or webhook.deliveries.create(type=PING, body=ping.body())


@atomic()
def redeliver(*, person: Person, delivery: Delivery) -> None:
    """With the same ID and body, and a new round of tries."""
    _wake(person, delivery.webhook)
    Delivery.objects.filter(pk=delivery.pk).update(
        state=Delivery.State.WAITING, tries=0, not_before=timezone.now()
    )


def held_still(webhook: Webhook) -> Webhook | None:
    """As it now is, unless it is gone. Nobody else changes it until the commit."""
    return Webhook.objects.select_for_update().filter(pk=webhook.pk).first()


def tell_owner(webhook: Webhook, what: str, body: str, *, path: str, now: datetime) -> None:
    subject = f"Webhook {webhook.reference} {what}"
    notify(messages=[Message(to=[webhook.person], subject=subject, body=body, path=path)], now=now)


def _checked_topics(topics: Collection[str]) -> list[str]:
    if not topics or not set(topics) <= set(Topic.values):
        raise BadInput(f"Choose one or more of {', '.join(Topic.values)}.")
    return [topic for topic in Topic.values if topic in topics]


def _checked_url(url: str) -> str:
    check_without_looking_up(parse_target(url), settings.HGATS_WEBHOOK_NETWORKS)
    return url


def _announce(what: str, webhook: Webhook, person: Person, now: datetime) -> None:
    _journal("webhook_added" if what == "added" else "webhook_changed", webhook, person, now)
    by = f"Token {webhook.token} did this. " if webhook.token else ""
    host = parse_target(webhook.url).host
    body = f"{by}Events of {webhook.covers} go to {host}. If that was not you, remove it."
    tell_owner(webhook, f"was {what}", body, path=webhook.get_absolute_url(), now=now)


def _wake(person: Person, webhook: Webhook) -> None:
    require_reader(person, webhook)
    if not Webhook.objects.filter(pk=webhook.pk, why_disabled="").update(
        rests_until=timezone.now()
    ):
        raise WebhookDisabled("This webhook is disabled. Turn it on again first.")
    dispatch(RUN_ERRANDS)


def _delete(webhook: Webhook, actor: Actor, now: datetime) -> bool:
    if current := held_still(webhook):
        _journal("webhook_removed", webhook, actor, now)
        current.delete()
    return current is not None


def _journal(kind: str, webhook: Webhook, actor: Actor, now: datetime) -> None:
    # Only the host: the rest of an address may be a secret, and the journal is kept for good.
    private = {
        "webhook": webhook.reference,
        "person": webhook.person_id,
        "account": webhook.account_id,
        "host": parse_target(webhook.url).host,
    }
    enter(act=Act(kind=kind, at=now, actor=actor, private=private, is_sealed=True))
