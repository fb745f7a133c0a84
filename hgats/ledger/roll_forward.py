"""From what accounts held at one day's start to what they held at another's end.

A movement counts on the day on which it was recorded, whatever date it counts from for a
deadline, so a period that has ended never changes.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet, Sum, Value

from hgats.ledger.books import Kind
from hgats.ledger.models import Movement
from hgats.ledger.queries import QUANTITY
from hgats.program.calendar import end_of_day, start_of_day
from hgats.program.parameters import Program

Accounts = Collection[str] | QuerySet[Any]
"""Their numbers, or the accounts themselves."""

FIGURES = ("opening", "allocated", "received", "sent", "deducted", "corrected", "closing")
OUTFLOWS = ("sent", "deducted")
"""They are written without a sign, and subtracted."""

_FLOW_OF_KIND = {
    Kind.ALLOCATION: "allocated",
    Kind.OPENING: "received",
    Kind.COMPLIANCE: "deducted",
    Kind.PENALTY: "deducted",
    Kind.ASSURANCE: "deducted",
    Kind.RETURN: "corrected",
    Kind.CORRECTION: "corrected",
}


class Roll(NamedTuple):
    opening: int = 0
    allocated: int = 0
    received: int = 0
    sent: int = 0
    deducted: int = 0
    corrected: int = 0

    @property
    def closing(self) -> int:
        came = self.allocated + self.received + self.corrected
        return self.opening + came - self.sent - self.deducted

    @classmethod
    def of_changes(cls, changes: Counter[str]) -> "Roll":
        """From each figure's signed effect on the holding."""
        return cls(**{name: -n if name in OUTFLOWS else n for name, n in changes.items()})


def total(rolls: Iterable[Roll]) -> Roll:
    return Roll(*map(sum, zip(*rolls, strict=True)))


def flow_of(kind: str, *, is_incoming: bool) -> str:
    """The figure in which a movement counts."""
    if kind == Kind.TRANSFER:
        return "received" if is_incoming else "sent"
    return _FLOW_OF_KIND[Kind(kind)]


def roll_forward(
    program: Program, accounts: Accounts, first: date, last: date
) -> dict[tuple[str, int], Roll]:
    """By account and vintage, in that order, for each that had or moved any. Both days count."""
    moved = Movement.objects.of(program).filter(entry__at__lt=end_of_day(program, last))
    is_earlier = Q(entry__at__lt=start_of_day(program, first))

    def side(account: str, sign: int) -> QuerySet[Any, Any]:
        groups = moved.filter(**{f"{account}__in": accounts}).values_list(
            account, "vintage", "kind"
        )
        return groups.annotate(
            sign=Value(sign),
            earlier=Sum(QUANTITY, filter=is_earlier, default=0),
            within=Sum(QUANTITY, filter=~is_earlier, default=0),
        )

    changes: dict[tuple[str, int], Counter[str]] = defaultdict(Counter)
    # One statement, so that no transfer is seen from one side only.
    both = side("to_account", 1).union(side("from_account", -1), all=True)
    for account, vintage, kind, sign, earlier, within in both:
        changes[account, vintage]["opening"] += sign * earlier
        if within:
            changes[account, vintage][flow_of(kind, is_incoming=sign > 0)] += sign * within
    return {
        key: Roll.of_changes(each)
        for key, each in sorted(changes.items())
        if each["opening"] or len(each) > 1
    }


def held_on(program: Program, accounts: Accounts, day: date) -> dict[str, dict[int, int]]:
    """At the day's end, by account and vintage. An account with none has an empty table."""
    held: dict[str, dict[int, int]] = defaultdict(dict)
    for (account, vintage), roll in roll_forward(program, accounts, day, day).items():
        if roll.closing:
            held[account][vintage] = roll.closing
    return held
