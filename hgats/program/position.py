"""Where a source will stand when each open year is run, if it goes on as it has (§60.4154)."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from hgats.program.deductions import pay, penalty_for
from hgats.program.lots import Books, Lot, Stock, Use, usable
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange


class Sample(NamedTuple):
    """What a unit reported, and the days that it covers."""

    year: int
    quantity: Decimal | Fraction | int
    days: int

    def over(self, days: int) -> Fraction:
        return Fraction(self.quantity) * days / self.days


def pace_for(year: int, samples: Iterable[Sample]) -> Sample | None:
    """The unit's reports of that year together, or else those of the latest year with any."""
    usable = [each for each in samples if each.days and each.year <= year]
    if not usable:
        return None
    latest = max(each.year for each in usable)
    chosen = [each for each in usable if each.year == latest]
    quantity = sum((Fraction(each.quantity) for each in chosen), Fraction())
    return Sample(latest, quantity, sum(each.days for each in chosen))


class Want(NamedTuple):
    quantity: int
    unpaid: Mapping[int, int]
    """Penalties that would take their cut of what is sent, by the year that they are for."""


@dataclass(frozen=True, kw_only=True)
class Coverage:
    need: int
    held: Mapping[int, int]
    """By vintage, of those that may be used for the year."""
    for_corrections: int
    for_earlier_years: int
    for_penalties: int
    unpaid: Mapping[int, int]
    """By the year that they are for, penalties that would take usable allowances on arrival."""
    available: int
    outgoing: int
    incoming: int
    """Not in the gap: a transfer that waits may yet be rejected or withdrawn."""
    prepared: int
    """Not in the gap either, since nobody has submitted them. They are not spare."""
    reserved: int
    """For deals that are not submitted, and so not spare either."""
    forward_in: int
    forward_out: int
    """What forwards would bring and take in time for the year. Neither is in the gap."""
    sold: int
    """Of vintages that the year may use, all that forwards will take, whenever. Not spare."""
    gap: int
    """Below zero, a shortfall."""
    penalty: int
    want: Want | None
    """What it would still have to be sent, once the incoming have come."""

    @property
    def shortfall(self) -> int:
        return max(-self.gap, 0)

    @property
    def spare(self) -> int:
        return max(self.gap - self.prepared - self.reserved - self.sold, 0)

    @property
    def gap_after_forwards(self) -> int:
        return self.gap + self.forward_in - self.forward_out


def standings(program: Program, books: Books, needs: Mapping[int, int]) -> dict[int, Coverage]:
    """Run the years in order, each after what the earlier ones take (§60.4154(a)(3))."""
    return _run(program, books, needs, Stock(books), Counter(books.owed))


def left_after(
    program: Program, books: Books, needs: Mapping[int, int]
) -> tuple[list[Lot], Counter[int]]:
    """What is held after corrections and these years, and the penalties that are then owed."""
    stock, owed = Stock(books), Counter(books.owed)
    _run(program, books, needs, stock, owed)
    return stock.left(), owed


def _run(
    program: Program, books: Books, needs: Mapping[int, int], stock: Stock, owed: Counter[int]
) -> dict[int, Coverage]:
    found = {}
    for year, need in sorted(needs.items()):
        for earlier in sorted(owed):
            payable = program.penalty_vintages(earlier)
            owed[earlier] -= stock.take(owed[earlier], Use.PENALTY, earlier, payable)
        vintages = program.usable_vintages(year)
        held, gone = usable(books.held, vintages, year), stock.gone(vintages, year)
        available = held.total() - gone.total()
        outgoing = min(usable(books.outgoing, vintages, year).total(), available)
        incoming = usable(books.incoming, vintages, year)
        gap = available - outgoing - need
        prepared = min(usable(books.prepared, vintages, year).total(), available - outgoing)
        unpaid = {
            earlier: quantity
            for earlier, quantity in sorted(owed.items())
            if quantity and program.penalty_vintages(earlier).last >= vintages.first
        }
        found[year] = Coverage(
            need=need,
            held=dict(sorted(held.items())),
            for_corrections=gone[Use.CORRECTION],
            for_earlier_years=gone[Use.EMISSIONS],
            for_penalties=gone[Use.PENALTY],
            unpaid=unpaid,
            available=available,
            outgoing=outgoing,
            incoming=incoming.total(),
            prepared=prepared,
            reserved=min(
                usable(books.reserved, vintages, year).total(), available - outgoing - prepared
            ),
            forward_in=usable(books.forward_in, vintages, year).total(),
            forward_out=usable(books.forward_out, vintages, year).total(),
            sold=sum(lot.quantity for lot in books.forward_out if vintages.has(lot.vintage)),
            gap=gap,
            penalty=penalty_for(program, max(-gap, 0)),
            want=_want(program, -gap, unpaid, incoming),
        )
        stock.take(min(need, available - outgoing), Use.EMISSIONS, year, vintages)
        owed[year] += found[year].penalty
    return found


def kept_of(program: Program, unpaid: Counter[int], arriving: Iterable[tuple[int, int]]) -> int:
    """How many of these vintages and quantities stay, once they have lowered the penalties."""
    return sum(pay(program, unpaid, vintage, quantity) for vintage, quantity in arriving)


def _want(
    program: Program, shortfall: int, unpaid: Mapping[int, int], incoming: Mapping[int, int]
) -> Want | None:
    if shortfall <= 0:
        return None
    left = Counter(unpaid)
    lacking = shortfall - kept_of(program, left, sorted(incoming.items()))
    return Want(lacking, dict(+left)) if lacking > 0 else None


class Move(NamedTuple):
    giver: str
    taker: str
    serials: list[SerialRange]


def cover(
    program: Program,
    wants: Mapping[str, Want],
    spare: Mapping[str, Sequence[SerialRange]],
    may_send: Callable[[str, str], bool] = lambda _giver, _taker: True,
) -> Iterator[Move]:
    """Meet each want in turn from each giver in turn, with more where a penalty takes its cut."""
    left = {giver: list(reversed(ranges)) for giver, ranges in spare.items()}
    for taker, want in wants.items():
        lacking, unpaid = want.quantity, Counter(want.unpaid)
        for giver, ranges in left.items():
            given = []
            while lacking and ranges and may_send(giver, taker):
                serials = ranges.pop()
                kept = pay(program, unpaid.copy(), serials.vintage, serials.quantity)
                part = serials.lowest(serials.quantity - kept + lacking)
                if part != serials:
                    ranges.append(serials._replace(first=part.last + 1))
                lacking -= pay(program, unpaid, part.vintage, part.quantity)
                given.append(part)
            if given:
                yield Move(giver, taker, given)
