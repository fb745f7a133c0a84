"""The hash chain: appending to it, which only the ledger's services do, and reading it in order."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import QuerySet, Subquery
from django.db.models.functions import Coalesce

from hgats.ledger.acts import Act
from hgats.ledger.books import GENESIS, Move, chain, record_digest
from hgats.ledger.events import EVENTS, event_of, fields_of
from hgats.ledger.models import ControlPeriod, Entry, Link, Movement, RowChange
from hgats.ledger.row_changes import changes_to, hash_of_changes
from hgats.program.digests import random_hex
from hgats.registry import clock
from hgats.registry.locks import lock_chain
from hgats.registry.models import Registry
from hgats.registry.rows import Touched
from hgats.registry.sql import Statement, Trip, one_trip
from hgats.registry.state import programs
from hgats.registry.tables import Table, draw_keys
from hgats.registry.transactions import before_commit, with_the_commit

ENTRIES = Table(Entry)
_MOVEMENTS, _LINKS, _CHANGES = Table(Movement), Table(Link), Table(RowChange)

_last_link = Statement("SELECT number, hash FROM ledger_link ORDER BY number DESC LIMIT 1")
_LINK_ON = Statement("""
    WITH RECURSIVE chained (place, number, hash) AS (
        SELECT 0, number, hash::text FROM (SELECT 1) one
        LEFT JOIN (SELECT number, hash FROM ledger_link ORDER BY number DESC LIMIT 1) head ON true
        UNION ALL
        SELECT place + 1, number + 1, encode(
            sha256(convert_to(hash, 'UTF8') || substr(:digests::bytea, place * 64 + 1, 64)), 'hex'
        )
        FROM chained WHERE place < :count::int
    )
    INSERT INTO ledger_link (number, entry_id, hash, changes_hash)
    SELECT number, (:entries::bigint[])[place], hash, CASE place WHEN :count THEN :changes::text END
    FROM chained WHERE place > 0
""")
"""`hgats.ledger.books.chain` in PostgreSQL, so that the chain's lock is not held over a trip.

On an empty journal it fails, for want of a number.
"""


def append(
    postings: Sequence[tuple[Act, Sequence[Move]]],
    trip: Trip | None = None,
    keys: Sequence[int] = (),
) -> list[Entry]:
    """`keys` are IDs that the caller drew under its locks. If too few, others are drawn."""
    for act, _ in postings:
        if act.kind in EVENTS:
            fields = fields_of(act.kind, {**act.public, **act.private})
            event_of(act.kind, {"at": act.at.isoformat(), **fields})
    if len(keys) < len(postings):
        with one_trip() as drawing:
            drawn = draw_keys(drawing, len(postings), ENTRIES)
        keys = [key for (key,) in drawn]
    program_ids = {program.prefix: program.id for program in programs()}
    rows, movements, entries, unlinked = [], [], [], []
    for key, (act, moves) in zip(keys, postings, strict=False):
        rows.append(_entry_row(key, act))
        movements += [_movement_row(key, each, program_ids[each.prefix]) for each in moves]
        entries.append(entry := ENTRIES.stored(rows[-1]))
        entry.submission = act.submission
        unlinked.append(_unlinked(entry, moves))
    with one_trip(trip) as trip:
        ENTRIES.insert(trip, rows)
        _MOVEMENTS.insert(trip, movements)
    # Linking comes last, so that writers wait on each other only for that and the commit.
    _link_last(unlinked)
    return entries


def _entry_row(key: int, act: Act) -> dict[str, Any]:
    return {
        "id": key,
        "at": act.at,
        "kind": act.kind,
        "account_id": act.account,
        "details": act.public,
        "submission_id": act.submission and act.submission.pk,
        "actor_id": act.actor.pk if act.actor else None,
        "private": dict(act.private),
        "is_sealed": act.is_sealed,
        "salt": random_hex(),
    }


def _movement_row(entry: int, move: Move, program_id: int) -> dict[str, Any]:
    return {
        "program_id": program_id,
        "entry_id": entry,
        "kind": move.kind,
        "vintage": move.serials.vintage,
        "first": move.serials.first,
        "last": move.serials.last,
        "from_account_id": move.from_account,
        "to_account_id": move.to_account,
        "control_period": move.control_period,
        "submitted_at": move.submitted_at,
    }


def record_changes(*, rows: Sequence[Touched | RowChange]) -> None:
    """Whatever becomes of the rows goes into the transaction's last entry."""
    _link_last(rows)


def head() -> tuple[int, str]:
    """The number and the hash of the latest entry."""
    return next(iter(_last_link()), (0, GENESIS))


class _Unlinked(NamedTuple):
    entry_id: int
    own_digest: str
    changes_hash: str | None
    follows_another: bool
    """It takes serials from an account, so an earlier entry put them there."""


def _unlinked(entry: Entry, moves: Sequence[Move], changes_hash: str | None = None) -> _Unlinked:
    own_digest = record_digest(entry.record(moves, changes_hash))
    return _Unlinked(entry.pk, own_digest, changes_hash, any(each.from_account for each in moves))


def _link_last(items: Iterable[_Unlinked | Touched | RowChange]) -> None:
    before_commit(_link, items)


def _link(items: list[_Unlinked | Touched | RowChange]) -> None:
    entries = [each for each in items if isinstance(each, _Unlinked)]
    changes = [each for each in items if isinstance(each, RowChange)]
    changes += changes_to(each for each in items if isinstance(each, Touched))
    if changes:
        last = entries.pop().entry_id if entries else _entry_of_no_act().pk
        entries.append(_with_changes(last, changes))
    if not entries:
        return
    if connection.vendor == "postgresql" and (entries[0].follows_another or head()[0]):
        with_the_commit(lambda trip: _link_on(trip, entries))
        return
    lock_chain()
    number, latest = head()
    if number == 0:
        # A new registry has no entry, so its program enters the journal with the first.
        founding = list(changes_to([Touched(Registry, 1, None)]))
        entries[-1] = _with_changes(entries[-1].entry_id, founding, after=changes)
    links = []
    for entry_id, own_digest, changes_hash, _ in entries:
        number, latest = number + 1, chain(latest, own_digest)
        links.append(
            {"number": number, "entry_id": entry_id, "hash": latest, "changes_hash": changes_hash}
        )
    with one_trip() as trip:
        _LINKS.insert(trip, links)


def _link_on(trip: Trip, entries: Sequence[_Unlinked]) -> None:
    lock_chain(trip)
    trip.add(
        _LINK_ON,
        count=len(entries),
        entries=f"{{{','.join(str(each.entry_id) for each in entries)}}}",
        digests="".join(each.own_digest for each in entries),
        changes=entries[-1].changes_hash,
    )


def _entry_of_no_act() -> Entry:
    return Entry.objects.create(
        at=clock.now(),
        kind="rows_changed",
        details={},
        private={},
        is_sealed=True,
        salt=random_hex(),
    )


def _with_changes(
    entry_id: int, changes: Sequence[RowChange], after: Sequence[RowChange] = ()
) -> _Unlinked:
    """The entry is read again, since a long transaction keeps only its entries' digests."""
    rows = [
        {"entry_id": entry_id, "model": each.model, "key": each.key, "change": each.change}
        for each in changes
    ]
    with one_trip() as trip:
        _CHANGES.insert(trip, rows)
    entry = Entry.objects.select_related("submission").defer("submission__content").get(pk=entry_id)
    moves = [each.move for each in entry.movements.order_by("pk")]
    return _unlinked(entry, moves, hash_of_changes([*after, *changes]))


def linked_entries(
    *, after: int = 0, through: int | None = None
) -> Iterator[tuple[Link, list[Move]]]:
    """Stream the journal in the order of its chain, between two of its numbers."""
    chain = Link.objects.select_related("entry__submission").order_by("number")
    chain = chain.defer("entry__submission__content")
    if through is not None:
        chain = chain.filter(number__lte=through)
    while links := list(chain.filter(number__gt=after)[:500]):
        moves = defaultdict(list)
        for movement in Movement.objects.filter(
            entry__in=[link.entry_id for link in links]
        ).order_by("pk"):
            moves[movement.entry_id].append(movement.move)
        for link in links:
            yield link, moves[link.entry_id]
        after = links[-1].number


def published_entry(link: Link, moves: Iterable[Move]) -> dict[str, Any]:
    """A line of the journal's download, for what `linked_entries` gives."""
    return {"number": link.number, "hash": link.hash, "record": link.entry.public_record(moves)}


def published_head() -> tuple[int, str]:
    """The latest public entry's number and hash. A year's deductions come out all at once."""
    links = Link.objects.order_by("-number").values_list("number", "hash")
    running = ControlPeriod.all_programs.filter(completed_at=None)
    starts = running.order_by("started__link__number").values("started__link__number")
    head = links.filter(number__lt=Coalesce(Subquery(starts[:1]), 2**62)).first()
    return head or (0, GENESIS)


def hash_of_entry(number: int) -> str | None:
    hashes = Link.objects.filter(number=number).values_list("hash", flat=True)
    return hashes.first() if number else GENESIS


def numbers_of(hashes: Collection[str]) -> dict[str, int]:
    """The entries that have these hashes. The empty journal's head is in every journal."""
    found = dict(Link.objects.filter(hash__in=hashes).values_list("hash", "number"))
    return found | {GENESIS: 0}


def entries_of_kinds(kinds: Collection[str]) -> QuerySet[Entry]:
    return Entry.objects.filter(kind__in=kinds).order_by("link__number")
