"""The ledger's arithmetic: the hash chain, and what a movement does to serials. No Django.

Recording and verifying both use it, and so can anyone who has only the journal.
"""

from collections.abc import Iterable, Mapping
from datetime import datetime
from enum import StrEnum
from typing import Any, NamedTuple

from hgats.errors import Refused
from hgats.program.digests import canonical, canonical_instant, digest
from hgats.program.range_map import RangeMap
from hgats.program.serials import SerialRange, describe, subtract

GENESIS = "0" * 64


class Kind(StrEnum):
    ALLOCATION = "allocation"
    OPENING = "opening"
    """Held before the program came to this registry. It counts against no budget."""
    TRANSFER = "transfer"
    COMPLIANCE = "compliance"
    PENALTY = "penalty"
    ASSURANCE = "assurance"
    RETURN = "return"
    """Deducted serials given back (§60.4154(f)(2))."""
    CORRECTION = "correction"
    """Moved by the Administrator, to put an account error right (§60.4156)."""


ISSUING = (Kind.ALLOCATION, Kind.OPENING)


class Move(NamedTuple):
    """Serials that were issued or returned (no source), moved, or deducted (no target)."""

    kind: str
    serials: SerialRange
    from_account: str | None = None
    to_account: str | None = None
    control_period: int | None = None
    submitted_at: datetime | None = None
    prefix: str = ""
    """The code of its program, unless that is the registry's first."""

    @property
    def named_serials(self) -> str:
        """As in the journal, where a reader that knows only one program refuses the prefix."""
        return f"{self.prefix}:{self.serials}" if self.prefix else str(self.serials)


class Custody(NamedTuple):
    """Where serials are, and how and when they came there."""

    account: str
    origin: str
    entry: int
    counts_from: datetime
    deducted_as: str = ""
    control_period: int | None = None


class NotHeld(Refused):
    pass


class IssuedTwice(Refused):
    pass


class NotDeducted(Refused):
    pass


def apply_move(books: RangeMap[Custody], move: Move, *, entry: int, at: datetime) -> None:
    """Change the books as the move says. After an error they are of no further use."""
    before = books.cut(move.serials)
    if move.kind == Kind.RETURN:
        _restore(books, move, before)
        return
    if move.from_account is None:
        if before:
            raise IssuedTwice(f"{before[0][0]} was already issued.")
    else:
        held = [s for s, was in before if was.account == move.from_account and not was.deducted_as]
        if held != [move.serials]:  # A run takes whole blocks by the thousand.
            require_held(move.from_account, [move.serials], held)
    if move.to_account is None:
        for serials, was in before:
            gone = was._replace(deducted_as=move.kind, control_period=move.control_period)
            books.put(serials, gone)
    else:
        books.put(move.serials, Custody(move.to_account, move.kind, entry, move.submitted_at or at))


def _restore(
    books: RangeMap[Custody], move: Move, before: list[tuple[SerialRange, Custody]]
) -> None:
    """Returned serials stand as they did before they were deducted."""
    place = (move.to_account, move.control_period)
    taken = (
        s for s, was in before if was.deducted_as and (was.account, was.control_period) == place
    )
    if others := subtract([move.serials], taken):
        raise NotDeducted(
            f"{describe(others)} was not deducted from {move.to_account} for {move.control_period}."
        )
    for serials, was in before:
        books.put(serials, was._replace(deducted_as="", control_period=None))


def require_held(account: str, wanted: Iterable[SerialRange], held: Iterable[SerialRange]) -> None:
    if missing := subtract(wanted, held):
        raise NotHeld(f"Account {account} does not hold {describe(missing)}.")


def public_record(
    *,
    at: datetime,
    kind: str,
    account: str | None,
    details: Mapping[str, Any],
    moves: Iterable[Move],
    submission_hash: str | None,
    private_hash: str,
) -> dict[str, Any]:
    """An entry as it is hashed and published."""
    return {
        "at": canonical_instant(at),
        "kind": kind,
        "account": account,
        "details": details,
        "movements": [
            {
                "kind": move.kind,
                "serials": move.named_serials,
                "from": move.from_account,
                "to": move.to_account,
                "control_period": move.control_period,
                "submitted_at": move.submitted_at and canonical_instant(move.submitted_at),
            }
            for move in moves
        ],
        "submission_hash": submission_hash,
        "private_hash": private_hash,
    }


def record_digest(record: Mapping[str, Any]) -> str:
    return digest(canonical(record))


def chain(previous_hash: str, own_digest: str) -> str:
    return digest(previous_hash + own_digest)
