"""Emissions in closed years: those that count, as the statements have them."""

from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from accounts.models import Account
from compliance.counting import SourceTotal
from compliance.queries.deductions import final_outcomes
from compliance.queries.totals import totals_by_year
from hgats.program.parameters import Program


class UnitYear(NamedTuple):
    year: int
    state: str
    account: str
    plant: str
    plant_total: int
    """Rounded as the program says, so it is no sum of these rows."""
    unit_id: str | None
    """None for a year that was imported as one total for the plant."""
    quarters: dict[int, Decimal]
    """Only those that the unit reported."""
    quantity: Decimal


def unit_years(
    program: Program, years: Collection[int], plants: QuerySet[Account]
) -> Iterator[UnitYear]:
    """By plant, unit and year, for the units that reported. A plant in no run has its reports."""
    named = list(plants.order_by("source").values_list("number", "name", "source__state"))
    outcomes = final_outcomes(program).filter(control_period__in=years, account__in=plants)
    totals = {
        (account, year): SourceTotal.read(program, kept)
        for account, year, kept in outcomes.values_list("account", "control_period", "quarters")
    }
    if rest := {number for number, _, _ in named for year in years if (number, year) not in totals}:
        totals = totals_by_year(program, years, rest) | totals
    for number, name, state in named:
        rows = (
            UnitYear(year, state, number, name, total.whole, *figures)
            for year in years
            if (total := totals.get((number, year))) is not None
            for figures in _by_unit(total)
        )
        yield from sorted(rows, key=lambda row: (row.unit_id or "", row.year))


def _by_unit(total: SourceTotal) -> Iterator[tuple[str | None, dict[int, Decimal], Decimal]]:
    if total.imported is not None:
        yield None, {}, Decimal(total.imported)
    for unit_id, quarters in total.units.items():
        if amounts := {q.quarter: Decimal(q.counted) for q in quarters if q.reported is not None}:
            yield unit_id, amounts, sum(amounts.values(), Decimal(0))
