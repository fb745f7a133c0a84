"""A person's events after a cursor. The journal's numbers follow the commits, so none is missed."""

from collections import defaultdict
from collections.abc import Collection

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.fields.json import KeyTextTransform

from accounts.models import Account
from allowance_tracking.webhooks.queries import Cursor, Event, events_in
from hgats.ledger.books import Kind, Move
from hgats.ledger.models import Link, Movement
from transfers.models import Deal, Transfer

ENTRIES_SEARCHED = 50_000
"""For one page, so that no request's work grows with the journal."""


def events_after(
    cursor: Cursor, accounts: QuerySet[Account], *, own: Collection[str], head: int, limit: int
) -> tuple[list[Event], Cursor]:
    """A page of the accounts' events, and how far the search for them came."""
    last = min(head, cursor.entry + ENTRIES_SEARCHED)
    # One more than the limit, since the cursor's own entry may have no event left.
    first = cursor.entry + (cursor == Cursor(cursor.entry))
    links = list(_concerning(accounts, first, last)[: limit + 1])
    later = [each for each in events_in(_with_moves(links)) if each.cursor > cursor]
    named = accounts.filter(pk__in={each.account for each in later})
    numbers = set(named.values_list("pk", flat=True))
    events = [each for each in later if each.account in numbers and each.is_for(own=own)]
    if len(events) > limit:
        return events[:limit], events[limit - 1].cursor
    return events, Cursor(links[-1].number if len(links) > limit else last)


def _concerning(accounts: QuerySet[Account], first: int, last: int) -> QuerySet[Link]:
    """Every entry that may have an event for them. A sealed one names only one of its parties."""
    moved = Movement.all_programs.filter(
        Q(from_account__in=accounts) | Q(to_account__in=accounts), entry=OuterRef("entry")
    )
    sent = Transfer.all_programs.filter(transferee__in=accounts, reference=OuterRef("reference"))
    dealt = Deal.objects.filter(
        Q(offerer__in=accounts) | Q(counterparty__in=accounts), reference=OuterRef("reference")
    )
    reference = KeyTextTransform("reference", "entry__details")
    links = Link.objects.alias(reference=reference).filter(
        Q(entry__account__in=accounts)
        | Exists(moved)
        | Q(Q(entry__is_sealed=True), Exists(sent) | Exists(dealt)),
        number__range=(first, last),
    )
    return links.select_related("entry").order_by("number")


def _with_moves(links: list[Link]) -> list[tuple[Link, list[Move]]]:
    rows = Movement.objects.filter(entry__in=[link.entry_id for link in links])
    moves = defaultdict(list)
    for movement in rows.exclude(kind=Kind.TRANSFER).order_by("pk"):
        moves[movement.entry_id].append(movement.move)
    return [(link, moves[link.entry_id]) for link in links]
