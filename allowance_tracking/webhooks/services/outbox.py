"""Filling the outbox from the journal, so that a transfer's own transaction does nothing for it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from accounts.models import Person
from accounts.parties import own_numbers
from accounts.people.queries.tokens import live_tokens
from accounts.rights import Right, accounts_with
from allowance_tracking.webhooks.models import Delivery, Webhook
from allowance_tracking.webhooks.queries import Event, events_in
from allowance_tracking.webhooks.services.subscriptions import stop_if_lapsed
from hgats.ledger.journal import linked_entries, published_head
from hgats.registry.transactions import atomic

KEPT_FOR = timedelta(days=30)
ENTRIES_AT_A_TIME = 500
_FORGOTTEN_AT_A_TIME = 5000


def enabled_webhooks() -> QuerySet[Webhook]:
    return Webhook.objects.filter(why_disabled="")


def collect_events() -> bool:
    """Take each webhook a stretch further through the journal, and say whether more is left."""
    head, _ = published_head()
    behind = enabled_webhooks().filter(cursor__lt=head)
    for cursor in set(behind.values_list("cursor", flat=True)):
        # Stretches end at round numbers, so that webhooks which are near each other fall in step.
        _collect(cursor, min(head, (cursor // ENTRIES_AT_A_TIME + 1) * ENTRIES_AT_A_TIME))
    return behind.exists()


def _collect(after: int, through: int) -> None:
    events = list(events_in(list(linked_entries(after=after, through=through))))
    # The cursor moves together with its deliveries, so a crash neither loses nor doubles one.
    with atomic():
        webhooks = list(enabled_webhooks().filter(cursor=after).select_for_update().order_by("pk"))
        Delivery.objects.bulk_create(_deliveries(webhooks, events), ENTRIES_AT_A_TIME)
        Webhook.objects.filter(pk__in=[each.pk for each in webhooks]).update(cursor=through)


def _deliveries(webhooks: Sequence[Webhook], events: Sequence[Event]) -> Iterator[Delivery]:
    of_account = defaultdict(list)
    for event in events:
        of_account[event.account].append(event)
    people = Person.objects.in_bulk({each.person_id for each in webhooks} if events else ())
    for webhook in webhooks if events else ():
        person = people[webhook.person_id]
        if webhook.account_id:
            theirs = of_account[webhook.account_id]
        else:
            readable = set(accounts_with(person, Right.READ).values_list("pk", flat=True))
            theirs = [each for each in events if each.account in readable]
        own = own_numbers(person) if theirs else ()
        for event in theirs:
            if event.topic in webhook.topics and event.is_for(own=own):
                body = event.body(own=own)
                yield Delivery(
                    webhook=webhook, account_id=event.account, type=event.type, body=body
                )


def stop_lapsed_webhooks(*, now: datetime) -> None:
    by_person = defaultdict(list)
    for webhook in Webhook.objects.select_related("person", "account"):
        by_person[webhook.person].append(webhook)
    ended = enabled_webhooks().exclude(token=None).exclude(token__in=live_tokens(now))
    of_ended_tokens = set(ended.values_list("pk", flat=True)) if by_person else set()
    for person, webhooks in by_person.items():
        readable = accounts_with(person, Right.READ).filter(
            pk__in=person.webhooks.values("account")
        )
        covered = {None, *readable.values_list("pk", flat=True)} if person.is_active else set()
        for webhook in webhooks:
            if webhook.account_id not in covered or webhook.pk in of_ended_tokens:
                stop_if_lapsed(webhook=webhook, now=now)


def forget_old_deliveries() -> None:
    old = Delivery.objects.filter(queued_at__lt=timezone.now() - KEPT_FOR)
    done = old.filter(webhook__why_disabled="").exclude(state=Delivery.State.WAITING)
    if keys := list(done.values_list("pk", flat=True)[:_FORGOTTEN_AT_A_TIME]):
        done.filter(pk__in=keys).only("pk").delete()
