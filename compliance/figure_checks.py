"""What any figures must be, whoever gives them and whatever is on record."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal

from compliance.figures import Figures
from hgats.errors import BadInput, Refused
from hgats.program.calendar import QUARTERS
from hgats.program.obligations import exact_sum
from hgats.program.rules import FIRST_YEAR, LAST_YEAR

MOST_DIGITS, MOST_PLACES = 12, 18
"""What a history can carry."""


class MoreBeforeThanInAll(Refused):
    pass


def amount_fault(amount: Decimal) -> str | None:
    if not amount.is_finite() or amount < 0:
        return "should be a number, and not negative"
    if amount >= 10**MOST_DIGITS or -int(amount.as_tuple().exponent) > MOST_PLACES:
        return f"should have at most {MOST_DIGITS} digits and {MOST_PLACES} decimal places"
    return None


def check_figures(figures: Sequence[Figures]) -> None:
    if not figures:
        raise BadInput("There is nothing to report.")
    times = Counter(each.slot for each in figures)
    for each in figures:
        if each.quarter not in QUARTERS or not FIRST_YEAR <= each.year <= LAST_YEAR:
            raise BadInput(f"There is no quarter {each.quarter} of {each.year}.")
        place = f"{each.unit}, {each.when}"
        if times[each.slot] > 1:
            raise BadInput(f"{place} is given twice.")
        for name, amount in each.named_amounts.items():
            if cause := amount_fault(amount):
                raise BadInput(f"{place}: {name} {cause}.")
        if (each.quantity_before or 0) > each.quantity:
            raise MoreBeforeThanInAll(
                f"{place}: more {each.program.units} came before the obligation began than in "
                "the whole quarter."
            )
        if each.locations and (cause := _locations_fault(each.locations, each.quantity)):
            raise BadInput(f"{place}: {cause}.")


def _locations_fault(locations: Mapping[str, Decimal], quantity: Decimal) -> str | None:
    for name, part in locations.items():
        if cause := amount_fault(part):
            return f"its part of location {name} {cause}"
    if (total := exact_sum(locations.values())) != quantity:
        return f"its locations add up to {total:f}, not to {quantity:f}"
    return None
