"""Figures that are more often a slip than true. The bounds are not the rule's, so none is final."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from hgats.program.parameters import Program

MOST_CHANGE = 3
_POUNDS = {"ounce": Fraction(1, 16), "ton": Fraction(2000)}


class Bounds(NamedTuple):
    """In pounds. The rates are for each mmBtu."""

    least_rate: Fraction
    most_rate: Fraction
    most: int
    """For one unit in one quarter."""
    fuel: str
    slack: int = 0
    """What a figure may be out by, when it is stated to a tenth of a ton."""


_BOUNDS = {
    # Wide of what coal gives, with the best controls and with none: 0.02 to 50 lb/TBtu. A quarter
    # of 30 million mmBtu at 20 lb/TBtu, a very large unit on lignite, comes to less than the most.
    "mercury": Bounds(Fraction("0.02e-6"), Fraction("50e-6"), 625, "coal"),
    # In the EPA's figures for Alabama's units, 1995 to 2024, a year's SO₂ was at most 84,873 tons,
    # and 0.0004 to 3.6 lb/mmBtu where there was any. NOₓ was at most 21,024 tons, and 0.004 to 1.7.
    "SO2": Bounds(Fraction("0.0001"), Fraction(12), 60_000 * 2000, "any fuel", 100),
    "NOx": Bounds(Fraction("0.001"), Fraction(4), 20_000 * 2000, "any fuel", 100),
}


class Totals(NamedTuple):
    quantity: Decimal
    heat_input_mmbtu: Decimal | None


class Doubt(NamedTuple):
    """A figure that is taken only once it is confirmed by this name."""

    name: str
    detail: str


def implausible(program: Program, totals: Totals) -> str | None:
    """Why the quantity can hardly be true, if that is so."""
    bounds, pollutant = _BOUNDS[program.allowance.pollutant], program.pollutant
    pounds = Fraction(totals.quantity) * _POUNDS[program.unit]
    heat = Fraction(totals.heat_input_mmbtu or 0)
    if pounds > bounds.most:
        return f"That is far more {pollutant} than any unit emits in a quarter."
    least, most = heat * bounds.least_rate - bounds.slack, heat * bounds.most_rate + bounds.slack
    if not heat or least <= pounds <= most:
        return None
    if not pounds:
        return f"It has heat input but no {pollutant}."
    return (
        f"That is far {'more' if pounds > most else 'less'} {pollutant} than {bounds.fuel} gives "
        f"for this heat input. Check that the figures are in {program.units} and mmBtu."
    )


def oddities(
    program: Program, totals: Totals, quarter_before: Totals | None = None
) -> Iterator[str]:
    """These are true often enough to need no more than a warning."""
    quantity, heat = totals
    if quantity and heat == 0:
        yield f"It has {program.pollutant} but no heat input."
    if not (quarter_before and quantity and quarter_before.quantity):
        return
    before = f"the {quarter_before.quantity:,f} {program.symbol} of the quarter before"
    if totals == quarter_before:
        yield "The figures are the same as those of the quarter before."
    elif quantity > quarter_before.quantity * MOST_CHANGE:
        yield f"That is more than {MOST_CHANGE} times {before}."
    elif quantity * MOST_CHANGE < quarter_before.quantity:
        yield f"That is less than 1/{MOST_CHANGE} of {before}."
