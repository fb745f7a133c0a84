"""Emptying the outbox. An event leaves at least once; a repeat has the same ID."""

import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from datetime import timedelta
from http import HTTPStatus

from django.conf import settings
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from accounts.rights import Right, has_right
from allowance_tracking.webhooks import posting
from allowance_tracking.webhooks.models import Delivery, Webhook
from allowance_tracking.webhooks.services.outbox import enabled_webhooks
from allowance_tracking.webhooks.services.subscriptions import (
    disable_webhook,
    held_still,
    stop_if_lapsed,
)
from allowance_tracking.webhooks.signatures import signed_headers
from hgats.registry import clock
from hgats.registry.encryption import UnderAnotherKey
from hgats.registry.transactions import atomic

WAITS = [timedelta(minutes=each) for each in (1, 5, 30, 120, 300, 600, 840, 1200, 1440)]
"""After each try but the last: a little over three days in all."""
DISABLED_AFTER = timedelta(days=3)
REST_AFTER_FAILURE = timedelta(seconds=30)
_AT_ONCE = 16
_ROUND_SECONDS = 2
"""No request starts after this, so that the runner soon goes back to mail and jobs."""


def deliver_due() -> bool:
    """One request at a time to each webhook, and several webhooks at once. Is more due?"""
    last_start = time.monotonic() + _ROUND_SECONDS
    under_way: dict[Future[posting.Answer], Delivery] = {}
    with ThreadPoolExecutor(_AT_ONCE, "webhook") as pool:
        while True:
            if time.monotonic() < last_start:
                for delivery in _take(besides=[each.webhook_id for each in under_way.values()]):
                    under_way[pool.submit(_post, delivery)] = delivery
            if not under_way:
                return _webhooks_due().exists()
            for answered in wait(under_way, return_when=FIRST_COMPLETED).done:
                _record(under_way.pop(answered), answered.result())


def _due() -> QuerySet[Delivery]:
    return Delivery.objects.filter(state=Delivery.State.WAITING, not_before__lte=timezone.now())


def _webhooks_due() -> QuerySet[Webhook]:
    has_due = Exists(_due().filter(webhook=OuterRef("pk")))
    return enabled_webhooks().filter(has_due, rests_until__lte=timezone.now())


def _take(*, besides: list[int]) -> Iterator[Delivery]:
    """The oldest that is due, of each webhook that has waited longest for its turn."""
    webhooks = _webhooks_due().exclude(pk__in=besides).select_related("person", "account")
    for webhook in webhooks.order_by("rests_until")[: _AT_ONCE - len(besides)]:
        delivery = _due().filter(webhook=webhook).select_related("account").order_by("pk").first()
        if not delivery or stop_if_lapsed(webhook=webhook, now=clock.now()):
            continue
        if delivery.account and not has_right(webhook.person, delivery.account, Right.READ):
            webhook.deliveries.filter(account=delivery.account).delete()
        else:
            # Counted first, or a database that can't be written would repeat it without end.
            again_at = timezone.now() + WAITS[min(delivery.tries, len(WAITS) - 1)]
            delivery.webhook, delivery.tries = webhook, delivery.tries + 1
            if _due().filter(pk=delivery.pk).update(tries=delivery.tries, not_before=again_at):
                yield delivery


def _post(delivery: Delivery) -> posting.Answer:
    webhook, body = delivery.webhook, delivery.body.encode()
    try:
        secret = webhook.secret
    except UnderAnotherKey as error:
        return posting.Answer(None, str(error), 0)
    headers = {"Content-Type": "application/json", "User-Agent": "hgats"} | signed_headers(
        secret=secret, message_id=delivery.public_id, timestamp=int(time.time()), body=body
    )
    return posting.post(webhook.url, body, headers, allowed=settings.HGATS_WEBHOOK_NETWORKS)


@atomic()
def _record(delivery: Delivery, answer: posting.Answer) -> None:
    webhook, now = held_still(delivery.webhook), timezone.now()
    if webhook is None:
        return
    attempt = delivery.attempts.create(at=now, **answer._asdict())
    # Not if it was asked for again meanwhile.
    as_taken = Delivery.objects.filter(pk=delivery.pk, tries=delivery.tries)
    if attempt.is_success:
        as_taken.update(state=Delivery.State.DELIVERED)
        webhook.failing_since, webhook.rests_until = None, now
    else:
        as_taken.filter(tries__gt=len(WAITS)).update(state=Delivery.State.FAILED)
        webhook.failing_since = webhook.failing_since or now
        webhook.rests_until = now + REST_AFTER_FAILURE
        if answer.status == HTTPStatus.GONE:
            disable_webhook(webhook=webhook, why="Its address answered 410 Gone.", now=clock.now())
        elif now - webhook.failing_since >= DISABLED_AFTER:
            why = f"Every delivery has failed for {DISABLED_AFTER.days} days."
            disable_webhook(webhook=webhook, why=why, now=clock.now())
    webhook.save(update_fields=["failing_since", "rests_until"])
