"""What an account's allowances of one vintage cost, by a moving average. Amounts are in cents."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from fractions import Fraction

from hgats.program.range_map import RangeMap
from hgats.program.rounding import round_half_up
from hgats.program.serials import SerialRange, count, subtract

Lots = Sequence[tuple[SerialRange, Fraction | None]]
"""Serials, each range with what one of them cost. None is for those that have no price."""

METHOD = (
    "Each account keeps a moving average for each vintage. An allocation comes in at nothing, and "
    "a purchase at its price. A sale or a deduction goes out at the average of that moment, so a "
    "selling price changes no cost. Each amount is rounded to the cent.",
    "What came with no price, as an opening balance does, is counted apart by its serials. It is "
    "left out of the average, and takes no cost with it when it goes.",
    "A transfer with no price, or a correction, between two accounts that you act for takes its "
    "cost along. So a person who acts for only one of them sees no price there. With a price, it "
    "is a sale and a purchase. Each leg of a swap is a transfer by itself, with its own price or "
    "none.",
    "Deducted allowances that are given back, and those of a reversed sale, return at the cost at "
    "which they left. When a purchase is reversed, the cost becomes what it would have been "
    "without it, and the difference is booked on that day.",
)


class _Verb(Enum):
    RECEIVE = auto()
    RELEASE = auto()
    RESTORE = auto()


@dataclass(frozen=True)
class _Step:
    verb: _Verb
    lots: Lots
    reference: str | None = None

    def without(self, serials: Sequence[SerialRange]) -> "_Step":
        kept = RangeMap(self.lots)
        for each in serials:
            kept.cut(each)
        return replace(self, lots=list(kept))


@dataclass
class Pool:
    cents: int = 0
    priced: int = 0
    unpriced: int = 0
    _without_price: RangeMap[None] = field(default_factory=RangeMap)
    _left_at: RangeMap[Fraction | None] = field(default_factory=RangeMap)
    _steps: list[_Step] = field(default_factory=list)

    def receive(self, lots: Lots, reference: str | None = None) -> None:
        self._take(_Step(_Verb.RECEIVE, lots, reference))

    def release(self, serials: Sequence[SerialRange]) -> Lots:
        """Gives the cost at which they left."""
        return self._take(_Step(_Verb.RELEASE, at(None, serials)))

    def restore(self, serials: Sequence[SerialRange]) -> None:
        """At the cost at which they last left."""
        self._take(_Step(_Verb.RESTORE, at(None, serials)))

    def without(self, reference: str, serials: Sequence[SerialRange]) -> "Pool":
        """As it would be if that transfer's serials had never come."""
        pool, has_come = Pool(), False
        for step in self._steps:
            has_come = has_come or step.reference == reference
            pool._take(step.without(serials) if has_come else step)
        if not has_come:
            pool.release(serials)
        return pool

    def _take(self, step: _Step) -> Lots:
        self._steps.append(step)
        serials = [each for each, _ in step.lots]
        if step.verb is _Verb.RELEASE:
            return self._remove(serials)
        lots = step.lots
        if step.verb is _Verb.RESTORE:
            known = [lot for each in serials for lot in self._left_at.cut(each)]
            lots = [*known, *at(None, subtract(serials, (each for each, _ in known)))]
        for each, cost in lots:
            if cost is None:
                self._without_price.put(each, None)
                self.unpriced += each.quantity
            else:
                self.priced += each.quantity
        self.cents += round_half_up(Fraction(sum(s.quantity * cost for s, cost in lots if cost)))
        return lots

    def _remove(self, serials: Sequence[SerialRange]) -> Lots:
        unpriced = [part for each in serials for part, _ in self._without_price.cut(each)]
        priced = subtract(serials, unpriced)
        lots = list(at(None, unpriced))
        self.unpriced -= count(unpriced)
        if quantity := count(priced):
            cents = round_half_up(Fraction(self.cents * quantity, self.priced))
            self.cents -= cents
            self.priced -= quantity
            lots += at(Fraction(cents, quantity), priced)
        for each, cost in lots:
            self._left_at.put(each, cost)
        return lots


def at(cost: Fraction | None, serials: Sequence[SerialRange]) -> Lots:
    return [(each, cost) for each in serials]
