"""A holder's bank of allowances year by year, and what it must buy to stay covered (§60.4154).

Its accounts count as one, since it can move allowances among them before each deadline.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from hgats.program.calendar import DAY, transfer_deadline_day
from hgats.program.lots import Lot
from hgats.program.parameters import Program
from hgats.program.rules import Vintages


class Flow(Enum):
    """What changes the bank, in the order in which a year counts it."""

    HELD = auto()
    HELD_IN_GENERAL = auto()
    ASSUMED = auto()
    PENDING_IN = auto()
    FORWARD_IN = auto()
    BOUGHT = auto()
    FORWARD_OUT = auto()
    PENDING_OUT = auto()
    RESERVED = auto()
    PENALTY = auto()
    EMISSIONS = auto()
    EXPIRED = auto()


_ARRIVING = (Flow.HELD, Flow.HELD_IN_GENERAL, Flow.ASSUMED, Flow.PENDING_IN, Flow.FORWARD_IN)
_NAMED = (Flow.PENDING_OUT, Flow.RESERVED)


class Delivery(NamedTuple):
    """A forward that is sold. It is submitted as its day begins."""

    lot: Lot
    day: date


class Purchase(NamedTuple):
    quantity: int
    vintages: Vintages
    by: date | None
    """None for a penalty, which is due already."""
    purpose: Flow
    year: int
    """Whose emissions or penalty it is for, or in which it is delivered."""
    is_for_margin: bool = False
    """Without it the bank would still cover the emissions, so the rule does not ask for it."""


@dataclass(frozen=True, kw_only=True)
class BankYear:
    year: int
    opening: int
    flows: Counter[Flow]
    """Signed, so that with the opening bank they add up to the closing one."""
    margin: int
    purchases: list[Purchase]

    @property
    def closing(self) -> int:
        return self.opening + self.flows.total()


def bank_by_year(
    program: Program,
    emissions: Mapping[int, int],
    *,
    lots: Mapping[Flow, Iterable[Lot]],
    deliveries: Iterable[Delivery] = (),
    penalties: Mapping[int, int] | None = None,
    margin_percent: Decimal = Decimal(0),
) -> list[BankYear]:
    """`emissions` has every year of the plan, and `penalties` are by the year that they are for.

    A lot joins the bank in its vintage's year, or later if it comes later. Each year buys what it
    lacks, so no new penalty arises. The margin is held at the deadline, and not surrendered.
    """
    first, last = min(emissions), max(emissions)

    def year_of(lot: Lot) -> int:
        return max(lot.vintage, lot.in_time_for, first)

    sold = sorted((each for each in deliveries if each.lot.vintage <= last), key=lambda d: d.day)
    bank, found = _Bank(each.lot for each in sold), []
    for year, need in sorted(emissions.items()):
        opening, usable = bank.begin(), program.usable_vintages(year)
        due = {flow: [lot for lot in own if year_of(lot) == year] for flow, own in lots.items()}
        for flow in _ARRIVING:
            for lot in due.get(flow, ()):
                bank.add(flow, lot.vintage, lot.quantity)
        for flow in _NAMED:
            for lot in due.get(flow, ()):
                # As in the position, they take no more than there is: else they are rejected.
                own = bank.take(flow, lot.quantity, Vintages(lot.vintage, lot.vintage))
                bank.take(flow, lot.quantity - own, usable)
        for earlier, owed in sorted((penalties or {}).items()):
            payable = program.penalty_vintages(earlier)
            if year == min(max(payable.last, first), last):
                bank.meet(Purchase(owed, payable, None, Flow.PENALTY, earlier))
        for lot, day in sold:
            if year == min(year_of(lot), last):
                own_vintage = Vintages(lot.vintage, lot.vintage)
                bank.meet(Purchase(lot.quantity, own_vintage, day - DAY, Flow.FORWARD_OUT, year))
                bank.sold[lot.vintage] -= lot.quantity
        margin = ceil(need * Fraction(margin_percent) / 100)
        deadline = transfer_deadline_day(program, year)
        bank.meet(Purchase(need, usable, deadline, Flow.EMISSIONS, year), keeping=margin)
        bank.expire(usable.first)
        found.append(
            BankYear(
                year=year, opening=opening, flows=bank.flows, margin=margin, purchases=bank.bought
            )
        )
    return found


class _Bank:
    def __init__(self, sold: Iterable[Lot]) -> None:
        self.held: Counter[int] = Counter()
        self.sold: Counter[int] = Counter()
        for lot in sold:
            self.sold[lot.vintage] += lot.quantity

    def begin(self) -> int:
        self.flows: Counter[Flow] = Counter()
        self.bought: list[Purchase] = []
        return self.held.total()

    def add(self, flow: Flow, vintage: int, quantity: int) -> None:
        self.held[vintage] += quantity
        self.flows[flow] += quantity

    def take(self, flow: Flow, quantity: int, vintages: Vintages) -> int:
        """As many as there are: the oldest first, but last those that are sold forward."""
        lacking = quantity
        for kept in (self.sold, Counter[int]()):
            for vintage in sorted(filter(vintages.has, self.held)):
                taken = min(lacking, max(self.held[vintage] - kept[vintage], 0))
                self.add(flow, vintage, -taken)
                lacking -= taken
        return quantity - lacking

    def meet(self, demand: Purchase, *, keeping: int = 0) -> None:
        """Buy the part of it that the bank lacks."""
        there = sum(held for vintage, held in self.held.items() if demand.vintages.has(vintage))
        if (lacking := demand.quantity + keeping - there) > 0:
            self.add(Flow.BOUGHT, demand.vintages.last, lacking)
            self.bought.append(demand._replace(quantity=lacking, is_for_margin=lacking <= keeping))
        self.take(demand.purpose, demand.quantity, demand.vintages)

    def expire(self, oldest: int) -> None:
        for vintage in [each for each in self.held if each < oldest]:
            self.add(Flow.EXPIRED, vintage, -max(self.held[vintage] - self.sold[vintage], 0))
