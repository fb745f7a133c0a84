"""A year's allocations from the table that a rule itself lists (§97.911(a))."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from hgats.program.allocation import UnitAllocation
from hgats.program.allocation_rules import TableUnit
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.program.steps import Step


@dataclass(frozen=True)
class Table:
    program: Program
    state: str
    year: int
    units: Mapping[UnitKey, TableUnit]
    idle_from: Mapping[UnitKey, int]
    """The units that have lost their allocation, each with the first of its idle years."""

    @property
    def allowances(self) -> dict[UnitKey, int]:
        return {key: u.allowances for key, u in self.units.items() if key not in self.idle_from}

    @property
    def released(self) -> int:
        """What idle units have lost to the supplemental pool."""
        return sum(self.units[key].allowances for key in self.idle_from)

    def rows(self) -> list[UnitAllocation]:
        return [UnitAllocation(self.state, *key, n, 0, 0, n) for key, n in self.allowances.items()]


def table_for(
    program: Program, state: str, year: int, idle: Mapping[UnitKey, Collection[int]] | None = None
) -> Table:
    """`idle` has the control periods in which each unit is known not to have operated."""
    rule = program.table
    listed = {UnitKey(u.plant_id, u.unit_id): u for u in rule.units if u.state == state}
    units = dict(sorted(listed.items())) if program.budget(state, year) else {}
    idle_from: dict[UnitKey, int] = {}
    for key in units:
        years = set((idle or {}).get(key, ()))
        for first in sorted(years):
            counts = program.phases[0] <= first <= year - rule.lost_after_years
            if counts and years.issuperset(range(first, first + rule.idle_years)):
                idle_from.setdefault(key, first)
    return Table(program, state, year, units, idle_from)


def owner_groups(program: Program) -> dict[int, str]:
    """By facility ID, as the table has them (§97.912(b)(1))."""
    units = program.table_rule.units if program.table_rule else ()
    return {unit.plant_id: unit.group for unit in units}


def unit_steps(table: Table, unit: UnitKey) -> list[Step]:
    program = table.program
    text = f"The rule's table gives the unit {table.units[unit].allowances:,} a year."
    steps = [Step("Table", text, program.cite("allocations"))]
    if first := table.idle_from.get(unit):
        text = (
            f"It did not operate for {program.table.idle_years} years in a row from {first}, so "
            f"it gets none from {first + program.table.lost_after_years} on."
        )
        steps.append(Step("Idle", text, program.cite("idle_units")))
    return steps
