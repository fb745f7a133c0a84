"""Which allowances a source surrenders (§60.4154)."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from program.parameters import Program
from program.range_map import RangeMap
from program.rounding import round_half_up
from program.serials import SerialRange, subtract, take


def total_ounces(reported: Iterable[Decimal]) -> int:
    """A source's emissions: all its units and quarters summed, then rounded once (§60.4102)."""
    return round_half_up(sum(map(Fraction, reported), Fraction()))


def penalty_for(program: Program, excess: int) -> int:
    """Allowances of the next year's vintage (§60.4154(d)(1))."""
    return excess * program.deductions.penalty_ratio


def choose_serials(
    *, available: Sequence[SerialRange], identified: Sequence[SerialRange], quantity: int
) -> list[SerialRange]:
    """Identified serials as listed, then the rest in the order of `available` (§60.4154(c))."""
    if not identified:
        return take(available, quantity)
    left = RangeMap((serials, None) for serials in available)
    named = [serials for wanted in identified for serials, _ in left.cut(wanted)]
    return take([*named, *subtract(available, named)], quantity)
