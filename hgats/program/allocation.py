"""A State's allocations for one control period, by the rule's formula (§60.4142)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from hgats.errors import Refused
from hgats.program.apportionment import Apportionment, apportion
from hgats.program.baselines import Baseline, Unit, baselines
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.program.set_aside import Request, SetAside, allocate_set_aside


class NoBudget(Refused):
    """The program has no such State, or had not begun in that year."""


class OverBudget(Refused):
    """The allocations come to more than the State's budget."""


class UnitAllocation(NamedTuple):
    state: str
    facility_id: int
    unit_id: str
    main: int
    set_aside: int
    returned: int
    allowances: int


@dataclass(frozen=True)
class Allocation:
    """The result with all its working. With no `set_aside`, that is still undecided."""

    program: Program
    state: str
    year: int
    units: Mapping[UnitKey, Unit]
    baselines: Mapping[UnitKey, Baseline]
    main: Apportionment
    set_aside: SetAside | None

    @property
    def budget(self) -> int:
        return self.program.budget(self.state, self.year)

    def of(self, unit: UnitKey) -> UnitAllocation:
        main = self.main.of(unit)
        granted = self.set_aside.granted.of(unit) if self.set_aside else 0
        returned = self.set_aside.returned.of(unit) if self.set_aside else 0
        return UnitAllocation(self.state, *unit, main, granted, returned, main + granted + returned)

    def rows(self) -> list[UnitAllocation]:
        """One for every unit of the State, by facility ID and then unit ID."""
        return [self.of(unit) for unit in self.units]


def allocate(
    program: Program,
    state: str,
    year: int,
    units: Iterable[Unit],
    requests: Iterable[Request] | None = None,
) -> Allocation:
    """Other States' units and requests are left alone.

    With no `requests` the set-aside is undecided; with an empty list it is all returned.
    If no unit has a baseline above zero, the main pool stays unallocated.
    """
    require_budget(program, state, year)
    own = sorted((unit for unit in units if unit.state == state), key=lambda unit: unit.key)
    by_key = {unit.key: unit for unit in own}
    if len(by_key) < len(own):
        raise ValueError("a unit is given twice")
    found = baselines(program, own, year)
    weights = {unit: baseline.heat_input for unit, baseline in found.items()}
    main = apportion(program.main_pool(state, year), weights)
    set_aside = None
    if requests is not None:
        dated = [
            replace(request, commenced=request.commenced or unit.commenced_operation)
            for request in requests
            if (unit := by_key.get(request.unit))
        ]
        set_aside = allocate_set_aside(
            program, state, year, main.allowances, dated, with_baseline=found
        )
    return Allocation(program, state, year, by_key, found, main, set_aside)


def require_budget(program: Program, state: str, year: int) -> None:
    if state not in program.budgets:
        raise NoBudget(f"{state} has no budget in this program.")
    if year < program.first_control_period:
        first = program.first_control_period
        raise NoBudget(f"There are no allowances for {year}: the first control period is {first}.")


def varied(
    program: Program,
    *,
    lignite_factor: Decimal | None = None,
    subbituminous_factor: Decimal | None = None,
    set_aside_percent: Decimal | None = None,
    baseline_years: range | None = None,
) -> Program:
    """The program with a State's own choices (§60.24(h)(6)(ii)), to see who gains and loses.

    With other baseline years, a unit that commenced after the first of them is a later unit;
    or after the last, where later units never get a baseline.
    """
    values = program.model_dump(by_alias=True)
    if baseline_years:
        last_older = baseline_years[0 if program.baseline.later_unit_years else -1]
        values["baseline"] |= {
            "first_year": baseline_years[0],
            "last_year": baseline_years[-1],
            "later_units_from": date(last_older + 1, 1, 1),
            "highest_years": min(program.baseline.highest_years, len(baseline_years)),
        }
    if lignite_factor is not None:
        values["baseline"]["lignite_factor"] = lignite_factor
    if subbituminous_factor is not None:
        values["baseline"]["subbituminous_factor"] = subbituminous_factor
    if set_aside_percent is not None:
        shares = {program.phases[0]: set_aside_percent}
        values["allocations"]["set_aside_percent"] = shares
    return Program.model_validate(values)
