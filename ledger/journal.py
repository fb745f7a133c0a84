"""Appending to the journal. Only `ledger.services` calls this."""

from collections.abc import Sequence
from secrets import token_hex

from django.db.models import QuerySet

from accounts.acts import Act
from accounts.models import Person
from ledger import hooks
from ledger.books import GENESIS, Move, chain, record_digest
from ledger.models import Entry, Link, Movement
from registry.statements import Compiled, insert
from registry.transactions import do_last


def append(postings: Sequence[tuple[Act, Sequence[Move]]]) -> list[Entry]:
    hooks.entering(acts=[act for act, _ in postings])
    entries = insert(
        (
            Entry(
                at=act.at,
                kind=act.kind,
                account_id=act.account,
                details=dict(act.details),
                submission=act.submission,
                actor=act.actor if isinstance(act.actor, Person) else None,
                private=dict(act.private),
                is_sealed=act.is_sealed,
                salt=token_hex(16),
            )
            for act, _ in postings
        )
    )
    entered = [(entry, moves) for entry, (_, moves) in zip(entries, postings, strict=True)]
    insert(
        (
            Movement(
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
    do_last(_link, ((e.pk, record_digest(e.public_record(moves))) for e, moves in entered))
    return entries


def head() -> tuple[int, str]:
    """The number and the hash of the latest entry."""
    return next(iter(_last_link()), (0, GENESIS))


@Compiled
def _last_link() -> QuerySet[Link, tuple[int, str]]:
    return Link.objects.order_by("-number").values_list("number", "hash")[:1]


def _link(digests: list[tuple[int, str]]) -> None:
    number, latest = head()
    links = []
    for entry_id, own_digest in digests:
        number, latest = number + 1, chain(latest, own_digest)
        links.append(Link(number=number, entry_id=entry_id, hash=latest))
    insert(links)
