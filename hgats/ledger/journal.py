"""The hash chain: appending to it, which only the ledger's services do, and reading it in order."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from secrets import token_hex
from typing import Any, NamedTuple

from django.db.models import QuerySet, Subquery
from django.db.models.functions import Coalesce

from hgats.ledger.acts import Act
from hgats.ledger.books import GENESIS, Move, chain, record_digest
from hgats.ledger.events import EVENTS, event_of, fields_of
from hgats.ledger.models import ControlPeriod, Entry, Link, Movement, RowChange
from hgats.ledger.row_changes import changes_to, hash_of_changes
from hgats.registry import clock
from hgats.registry.locks import lock_chain
from hgats.registry.models import Registry
from hgats.registry.rows import Touched
from hgats.registry.sql import Compiled, insert
from hgats.registry.state import programs
from hgats.registry.transactions import before_commit


def append(postings: Sequence[tuple[Act, Sequence[Move]]]) -> list[Entry]:
    for act, _ in postings:
        if act.kind in EVENTS:
            fields = fields_of(act.kind, {**act.public, **act.private})
            event_of(act.kind, {"at": act.at.isoformat(), **fields})
    entries = insert(
        (
            Entry(
                at=act.at,
                kind=act.kind,
                account_id=act.account,
                details=act.public,
                submission=act.submission,
                actor_id=act.actor.pk if act.actor else None,
                private=dict(act.private),
                is_sealed=act.is_sealed,
                salt=token_hex(16),
            )
            for act, _ in postings
        )
    )
    program_ids = {program.prefix: program.id for program in programs()}
    entered = [(entry, moves) for entry, (_, moves) in zip(entries, postings, strict=True)]
    insert(
        (
            Movement(
                program_id=program_ids[move.prefix],
                entry_id=entry.pk,
                kind=move.kind,
                vintage=move.serials.vintage,
                first=move.serials.first,
                last=move.serials.last,
                from_account_id=move.from_account,
                to_account_id=move.to_account,
                control_period=move.control_period,
                submitted_at=move.submitted_at,
            )
            for entry, moves in entered
            for move in moves
        )
    )
    # Linking comes last, so that writers wait on each other only for that and the commit.
    _link_last((_unlinked(entry, moves) for entry, moves in entered))
    return entries


def record_changes(*, rows: Sequence[Touched | RowChange]) -> None:
    """Whatever becomes of the rows goes into the transaction's last entry."""
    _link_last(rows)


def head() -> tuple[int, str]:
    """The number and the hash of the latest entry."""
    return next(iter(_last_link()), (0, GENESIS))


@Compiled
def _last_link() -> QuerySet[Link, tuple[int, str]]:
    return Link.objects.order_by("-number").values_list("number", "hash")[:1]


class _Unlinked(NamedTuple):
    entry_id: int
    own_digest: str
    changes_hash: str | None


def _unlinked(entry: Entry, moves: Iterable[Move], changes_hash: str | None = None) -> _Unlinked:
    return _Unlinked(entry.pk, record_digest(entry.record(moves, changes_hash)), changes_hash)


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
    lock_chain()
    number, latest = head()
    if number == 0:
        # A new registry has no entry, so its program enters the journal with the first.
        founding = list(changes_to([Touched(Registry, 1, None)]))
        entries[-1] = _with_changes(entries[-1].entry_id, founding, after=changes)
    links = []
    for entry_id, own_digest, changes_hash in entries:
        number, latest = number + 1, chain(latest, own_digest)
        links.append(Link(number=number, entry_id=entry_id, hash=latest, changes_hash=changes_hash))
    insert(links)


def _entry_of_no_act() -> Entry:
    entry = Entry(at=clock.now(), kind="rows_changed", details={}, private={}, is_sealed=True)
    entry.salt = token_hex(16)
    return insert([entry])[0]


def _with_changes(
    entry_id: int, changes: Sequence[RowChange], after: Sequence[RowChange] = ()
) -> _Unlinked:
    """The entry is read again, since a long transaction keeps only its entries' digests."""
    for each in changes:
        each.entry_id = entry_id
    insert(changes)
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
