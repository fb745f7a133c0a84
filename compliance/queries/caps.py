"""Reported emissions: the cap on a unit's request, and on a State that does not trade."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from math import floor

from django.db.models import QuerySet

from allocations.queries.plans import Plans
from compliance.models import Report
from hgats.program.deductions import whole_total
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program


@dataclass(frozen=True)
class Emitted:
    quantity: Decimal = Decimal(0)
    quarters: int = 0

    @property
    def cap(self) -> int:
        return floor(self.quantity)


@dataclass(frozen=True)
class CappedYear:
    """A year in which the State's budget is a cap on its units together (§60.24(h)(3))."""

    state: str
    year: int
    budget: int
    emitted: int
    reports: int

    @property
    def over(self) -> int:
        return max(0, self.emitted - self.budget)

    @property
    def standing(self) -> str:
        if not self.reports:
            return "No reports yet"
        return "Over the cap" if self.over else "Within the cap"


def emitted_by_unit(program: Program, state: str, year: int) -> dict[UnitKey, Emitted]:
    """Every unit is in it: one with no report has emitted nothing."""
    emitted: dict[UnitKey, Emitted] = defaultdict(Emitted)
    rows = _reports(program, [state], [year]).values_list(
        "unit__source", "unit__identifier", "quantity"
    )
    for facility_id, unit_id, quantity in rows:
        unit = UnitKey(facility_id, unit_id)
        emitted[unit] = Emitted(emitted[unit].quantity + quantity, emitted[unit].quarters + 1)
    return emitted


def capped_years(
    program: Program, states: Collection[str], years: Collection[int]
) -> list[CappedYear]:
    plans = Plans(program)
    capped: dict[tuple[str, int], list[Decimal]] = {
        (state, year): [] for state in states for year in years if not plans.trades(state, year)
    }
    reports = _reports(program, {state for state, _ in capped}, years)
    for state, year, reported in reports.values_list("unit__source__state", "year", "quantity"):
        if (state, year) in capped:
            capped[state, year].append(reported)
    budget = program.budget
    return [
        CappedYear(
            state,
            year,
            budget(state, year),
            whole_total(own),
            len(own),
        )
        for (state, year), own in capped.items()
    ]


def _reports(program: Program, states: Collection[str], years: Collection[int]) -> QuerySet[Report]:
    return Report.objects.of(program).filter(
        replaced_at=None, year__in=years, unit__source__state__in=states
    )
