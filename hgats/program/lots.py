"""An account's allowances as quantities, and the order in which its open years would take them."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import chain, pairwise
from typing import NamedTuple

from hgats.program.parameters import Program
from hgats.program.range_map import RangeMap
from hgats.program.rules import Vintages
from hgats.program.serials import SerialRange


class Lot(NamedTuple):
    vintage: int
    in_time_for: int
    """The first control period by whose deadline it came, or was sent (§60.4154(a)(2))."""
    quantity: int

    def counts(self, vintages: Vintages, year: int) -> bool:
        return self.in_time_for <= year and vintages.has(self.vintage)


class Use(Enum):
    CORRECTION = auto()
    EMISSIONS = auto()
    PENALTY = auto()


@dataclass
class Books:
    """An account's allowances, its transfers that are not settled, and what it owes."""

    held: list[Lot] = field(default_factory=list)
    outgoing: list[Lot] = field(default_factory=list)
    incoming: list[Lot] = field(default_factory=list)
    prepared: list[Lot] = field(default_factory=list)
    reserved: list[Lot] = field(default_factory=list)
    forward_in: list[Lot] = field(default_factory=list)
    forward_out: list[Lot] = field(default_factory=list)
    owed: Counter[int] = field(default_factory=Counter)
    """Penalties, by the year that they are for."""
    turns: dict[int, list[int]] = field(default_factory=dict)
    """By year, the places in `held` in the order in which they go, if not as they are listed."""
    claimed: dict[int, Use] = field(default_factory=dict)
    """The places of those that correcting closed years will take (§60.4154(f))."""

    def depend_on_order(self, program: Program, first_year: int) -> bool:
        """Whether a later year's figures can turn on which lots go first.

        They can't if no vintage expires, and all that a year or its penalty takes would have
        served the next year equally.
        """
        rule = program.deductions
        if rule.usable_vintages.earliest is not None or rule.penalty_vintages.latest > 1:
            return bool(self.held)
        return any(lot.in_time_for > max(lot.vintage, first_year) for lot in self.held)

    def put_in_order(
        self,
        blocks: Sequence[tuple[SerialRange, int]],
        *,
        identified: Mapping[int, Sequence[SerialRange]],
        leaving: Mapping[int, Sequence[SerialRange]],
        claimed: Mapping[Use, Sequence[SerialRange]],
    ) -> None:
        """Hold these instead, given first in first out, each with the year that it is in time for.

        A year takes its identified serials first (§60.4154(c)), and last those that leave in time.
        """
        marks = chain(*identified.values(), *leaving.values(), *claimed.values())
        parts = list(_split(blocks, marks))
        self.held = [Lot(serials.vintage, year, serials.quantity) for serials, year in parts]
        places = RangeMap((serials, place) for place, (serials, _) in enumerate(parts))

        def places_of(ranges: Iterable[SerialRange]) -> list[int]:
            return [place for each in ranges for _, place in places.around(each)]

        self.claimed = {place: use for use, own in claimed.items() for place in places_of(own)}
        for year in identified.keys() | leaving.keys():
            order = dict.fromkeys([*places_of(identified.get(year, ())), *range(len(parts))])
            last = set(places_of(leaving.get(year, ())))
            self.turns[year] = sorted(order, key=last.__contains__)


class Stock:
    """What is left of the lots that are held, and what took the rest."""

    def __init__(self, books: Books) -> None:
        self._lots, self._turns = books.held, books.turns
        self._left = [lot.quantity for lot in books.held]
        self._taken: list[tuple[Lot, Use, int]] = []
        for place, use in books.claimed.items():
            self._remove(place, use, self._left[place])

    def take(self, quantity: int, use: Use, year: int, vintages: Vintages) -> int:
        """As many as there are. A penalty takes them whenever they came (§97.824(d))."""
        lacking = quantity
        for place in self._turns.get(year) or range(len(self._lots)):
            if not lacking:
                break
            lot = self._lots[place]
            if vintages.has(lot.vintage) and (use is Use.PENALTY or lot.in_time_for <= year):
                lacking -= self._remove(place, use, min(lacking, self._left[place]))
        return quantity - lacking

    def gone(self, vintages: Vintages, year: int) -> Counter[Use]:
        """Of those that the year could have used."""
        gone: Counter[Use] = Counter()
        for lot, use, quantity in self._taken:
            if lot.counts(vintages, year):
                gone[use] += quantity
        return gone

    def left(self) -> list[Lot]:
        pairs = zip(self._lots, self._left, strict=True)
        return [lot._replace(quantity=left) for lot, left in pairs if left]

    def _remove(self, place: int, use: Use, quantity: int) -> int:
        self._left[place] -= quantity
        self._taken.append((self._lots[place], use, quantity))
        return quantity


def usable(lots: Iterable[Lot], vintages: Vintages, year: int) -> Counter[int]:
    """By vintage."""
    found: Counter[int] = Counter()
    for lot in lots:
        if lot.counts(vintages, year):
            found[lot.vintage] += lot.quantity
    return found


def _split(
    blocks: Iterable[tuple[SerialRange, int]], marks: Iterable[SerialRange]
) -> Iterator[tuple[SerialRange, int]]:
    """So that each part is wholly inside or outside every mark."""
    cuts = sorted({(each.vintage, at) for each in marks for at in (each.first, each.last + 1)})
    for (vintage, first, last), year in blocks:
        inside = cuts[bisect_right(cuts, (vintage, first)) : bisect_right(cuts, (vintage, last))]
        for start, stop in pairwise([first, *(at for _, at in inside), last + 1]):
            yield SerialRange(vintage, start, stop - 1), year
