"""What each plant in a person's plan will emit and be allocated, year by year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from accounts.models import Account
from allocations.queries.expected import Expectations, Expected
from allocations.queries.plans import Plans
from compliance.models import Assumptions
from compliance.queries.positions import Position, UnitYear
from hgats.program.obligations import days_of, quarters_of
from hgats.program.parameters import Program
from hgats.program.rounding import round_half_up

Projections = Mapping[tuple[str, int], tuple[int, list[UnitYear]]]


class Basis(StrEnum):
    OWN = "Your forecast"
    REPORTED = "Reported"
    REPORTED_SO_FAR = "Reported so far, which is more than your forecast"
    PROJECTED = "The position's projection"
    LAST_YEAR = "Last year's emissions"
    NEWER = "Last year's emissions, or this year's for a unit with none"
    UNKNOWN = "A unit has no report to go by"
    RETIRED = "Retired, or not in the program"
    NOT_TRADING = "Its State does not trade"


class PlantYear(NamedTuple):
    account: Account
    year: int
    emissions: int
    basis: Basis
    assumed: int | None
    """None once the vintage is recorded."""
    expected: Expected | None
    """What `assumed` is taken from, unless it is the person's own figure."""


@dataclass(frozen=True)
class PlantPlan:
    account: Account
    years: dict[int, PlantYear]
    forecasts: dict[int, int]
    """The person's own. Each holds until the next."""
    allocations: dict[int, int]
    """The person's own, each for one vintage."""
    first_forecast: int
    """The first year whose reports are not all in."""


@dataclass(frozen=True, kw_only=True)
class PlantPlanner:
    program: Program
    years: range
    this_year: int
    """The last open year."""
    assumptions: Assumptions
    projections: Projections
    """Of this year and the one before."""
    expectations: Expectations
    states: Plans

    def plan(self, account: Account, positions: Sequence[Position]) -> PlantPlan:
        open_years = {each.year: each for each in positions}
        typed = _by_year(self.assumptions.forecasts, account)
        allocations = _by_year(self.assumptions.allocations, account)
        first = self.years[0]
        while first in open_years and open_years[first].is_complete:
            first += 1
        # One for a year that has gone by still holds, so it shows in the first that takes one.
        forecasts = {max(year, first): quantity for year, quantity in typed.items()}
        years = {}
        for year in self.years:
            emissions, basis = self._emissions(account, year, typed, open_years.get(year))
            assumed, expected = self._allocation(account, year, allocations)
            years[year] = PlantYear(account, year, emissions, basis, assumed, expected)
        return PlantPlan(account, years, forecasts, allocations, first)

    def _emissions(
        self, account: Account, year: int, typed: Mapping[int, int], position: Position | None
    ) -> tuple[int, Basis]:
        if not self.states.trades(account.source.state, year):
            return 0, Basis.NOT_TRADING
        is_running = any(self._share(unit, year) for unit in self._units(account))
        if position and position.is_complete:
            need = position.standing.need
            return need, Basis.REPORTED if is_running or need else Basis.RETIRED
        if not (is_running or year in typed):
            return position.standing.need if position else 0, Basis.RETIRED
        if since := max((each for each in typed if each <= year), default=None):
            if position and position.emitted > typed[since]:
                return position.emitted, Basis.REPORTED_SO_FAR
            return typed[since], Basis.OWN
        if position:
            basis = Basis.UNKNOWN if position.unprojected_units else Basis.PROJECTED
            return position.standing.need, basis
        return self._as_last_year(account, year)

    def _as_last_year(self, account: Account, year: int) -> tuple[int, Basis]:
        """Unit by unit, for the days on which it counts. One that is newer goes by this year."""
        last_year = self.this_year - 1
        total, before = self.projections[account.number, last_year]
        pairs = list(zip(before, self._units(account), strict=True))
        if all(
            _is_known(old) and self._share(old, last_year) == self._share(old, year)
            for old in before
        ):
            return total, Basis.LAST_YEAR
        quantity, bases = Fraction(), {Basis.LAST_YEAR}
        for old, new in pairs:
            if not (share := self._share(new, year)):
                continue
            for unit, of in ((old, last_year), (new, self.this_year)):
                if _is_known(unit) and (then := self._share(unit, of)):
                    quantity += (unit.emitted + unit.uncertified + unit.estimate) * share / then
                    bases.add(Basis.LAST_YEAR if unit is old else Basis.NEWER)
                    break
            else:
                bases.add(Basis.UNKNOWN)
        return round_half_up(quantity), max(bases, key=list(Basis).index)

    def _allocation(
        self, account: Account, year: int, typed: Mapping[int, int]
    ) -> tuple[int | None, Expected | None]:
        # A listed unit loses its allocation once it is idle (§97.811(a)(2)); a baseline stays.
        idle = [
            each.unit.key.unit_id for each in self._units(account) if not self._share(each, year)
        ]
        without = () if self.program.baseline_rule else idle
        expected = self.expectations.of(account.source, year, without=without)
        if expected is None:
            return None, None
        if year in typed:
            return typed[year], None
        if not self.states.trades(account.source.state, year):
            return 0, Expected(0, None)
        return expected.allowances * self.assumptions.assumed_percent // 100, expected

    def _units(self, account: Account) -> list[UnitYear]:
        return self.projections[account.number, self.this_year][1]

    def _share(self, unit: UnitYear, year: int) -> Fraction:
        """Of the control period's days, those on which its emissions count."""
        owed = (unit.unit.obligation.owed(year, quarter) for quarter in quarters_of(self.program))
        return Fraction(sum(each.counted_days for each in owed), days_of(self.program, year))


def _is_known(unit: UnitYear) -> bool:
    return bool(unit.pace) or not unit.days_left


def _by_year(stored: Mapping[str, Mapping[str, int]], account: Account) -> dict[int, int]:
    return dict(sorted((int(year), each) for year, each in stored.get(account.number, {}).items()))
