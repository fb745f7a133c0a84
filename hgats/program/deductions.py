"""Which allowances a source surrenders (§60.4154)."""

from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import MAX_PREC, Decimal, localcontext
from typing import NamedTuple

from hgats.program.parameters import Program
from hgats.program.range_map import RangeMap
from hgats.program.rounding import round_half_up
from hgats.program.serials import SerialRange, count, subtract, take


class Figures(NamedTuple):
    """How a source came out of a year: whole ounces or tons, and allowances."""

    emissions: int = 0
    deducted: int = 0
    excess: int = 0
    penalty: int = 0
    penalty_owed: int = 0

    @property
    def penalty_paid(self) -> int:
        return self.penalty - self.penalty_owed

    def after_paying(self, allowances: int) -> "Figures":
        return self._replace(penalty_owed=self.penalty_owed - allowances)


def figures_for(program: Program, *, emissions: int, deducted: int) -> Figures:
    """Before any of the penalty is paid."""
    penalty = penalty_for(program, emissions - deducted)
    return Figures(emissions, deducted, emissions - deducted, penalty, penalty)


def whole_total(reported: Iterable[Decimal]) -> int:
    """Summed exactly, then rounded once (§60.4102)."""
    with localcontext(prec=MAX_PREC):  # So the sum is exact.
        return round_half_up(sum(reported, Decimal(0)))


def penalty_for(program: Program, excess: int) -> int:
    """Allowances of the program's penalty vintages (§§60.4154(d)(1), 97.824(d))."""
    return excess * program.deductions.penalty_ratio


def pay(program: Program, owed: Counter[int], vintage: int, quantity: int) -> int:
    """Lower the penalties, by year, that arriving allowances pay, oldest first. Gives the rest."""
    for year in sorted(owed):
        if program.penalty_vintages(year).has(vintage):
            paid = min(owed[year], quantity)
            owed[year] -= paid
            quantity -= paid
    return quantity


def last_taken(taken: Sequence[SerialRange], quantity: int) -> list[SerialRange]:
    """What a correction gives back: the last `quantity` serials listed, the last range first."""
    return subtract(taken, take(taken, count(taken) - quantity))[::-1]


def choose_serials(
    *, available: Sequence[SerialRange], identified: Sequence[SerialRange], quantity: int
) -> list[SerialRange]:
    """Identified serials as listed, then the rest in the order of `available` (§60.4154(c))."""
    if not identified:
        return take(available, quantity)
    left = RangeMap((serials, None) for serials in available)
    named = [serials for wanted in identified for serials, _ in left.cut(wanted)]
    return take([*named, *subtract(available, named)], quantity)
