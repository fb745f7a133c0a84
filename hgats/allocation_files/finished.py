"""Reads allocations that a State has worked out by a method of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from hgats.allocation_files import columns
from hgats.allocation_files.columns import ALLOWANCE_COUNT, FACILITY_ID, FACILITY_NAME, UNIT_ID
from hgats.allocation_files.years_across import rows_across, years_across
from hgats.errors import Fault, Findings
from hgats.program.allocation import OverBudget, require_budget
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.tabular.columns import Column, Columns
from hgats.tabular.files import File
from hgats.tabular.reading import Row, parse_grid, read_grid

ALLOWANCES = Column("allowances", ALLOWANCE_COUNT, aliases=("Allocation", "Allowances allocated"))
MAIN = Column("main", ALLOWANCE_COUNT, required=False, aliases=("Main pool",))
SET_ASIDE = Column("set_aside", ALLOWANCE_COUNT, required=False)
RETURNED = Column("returned", ALLOWANCE_COUNT, required=False)
YEAR = replace(columns.YEAR, required=False, aliases=("Vintage", "Control period"))


@dataclass(frozen=True)
class FinishedAllocations:
    """`set_aside` is the part of `allowances` that the file marks as granted or returned."""

    allowances: Mapping[UnitKey, int]
    set_aside: Mapping[UnitKey, int]
    facility_names: Mapping[int, str]
    warnings: Sequence[Fault]

    @property
    def main(self) -> dict[UnitKey, int]:
        return {unit: n - self.set_aside.get(unit, 0) for unit, n in self.allowances.items()}


def read_finished(program: Program, file: File, state: str, year: int) -> FinishedAllocations:
    """Rows that name another State or year are checked, and then left out."""
    require_budget(program, state, year)
    findings, state_column = Findings(), columns.state_column(program, required=False)
    optional = (state_column, YEAR, FACILITY_NAME, MAIN, SET_ASIDE, RETURNED)
    rows = _rows(file, (FACILITY_ID, UNIT_ID, ALLOWANCES, *optional), year, findings)
    own: dict[UnitKey, Row] = {}
    # Where the other rows name theirs, an empty cell may stand for any State or year.
    named = [column for column in (state_column, YEAR) if any(row.get(column) for row in rows)]
    for row in rows:
        if row.sound:
            findings.refuse(*(row.fault(each, "is empty") for each in named if not row.get(each)))
            findings.refuse(*_wrong_sum(row))
        ours = row.get(state_column) in (None, state) and row.get(YEAR) in (None, year)
        if ours and (unit := columns.unit_of(row)) and own.setdefault(unit, row) is not row:
            cause = f"{unit} is repeated: see line {own[unit].line}{columns.repeat_hint(unit)}"
            findings.refuse(row.fault(UNIT_ID, cause))
    findings.raise_faults()
    if not own:
        raise file.refusal(f"has no row for {state} in {year}")
    if others := len({row.line for row in rows}) - len(own):
        findings.warn(Fault(f"rows of other States or years left out: {others:,}", file=file.name))
    allowances = {unit: own[unit][ALLOWANCES] for unit in sorted(own)}
    total, budget = sum(allowances.values()), program.budget(state, year)
    if total > budget:
        raise OverBudget(
            f"The allocations in {file.name} come to {total:,}, which is {total - budget:,} "
            f"more than the budget of {budget:,} that {state} has for {year} "
            f"({program.section('budgets')})."
        )
    set_aside = {unit: part for unit in allowances if (part := _from_set_aside(own[unit]))}
    names = {u.facility_id: name for u, row in own.items() if (name := row.get(FACILITY_NAME))}
    return FinishedAllocations(allowances, set_aside, names, findings.warnings)


def _rows(file: File, wanted: Columns, year: int, findings: Findings) -> list[Row]:
    grid = read_grid(file, wanted)
    header = grid.header
    if header.has(*YEAR.names):
        return parse_grid(grid, wanted, findings)
    across = years_across(header, (ALLOWANCES, MAIN, SET_ASIDE, RETURNED), ALLOWANCES)
    if across and not header.has(*ALLOWANCES.names):
        return rows_across(grid, wanted, across, YEAR, findings)
    if own := across.get(year, {}).get(ALLOWANCES):
        raise header.refusal(
            f"this and {own.name} may both be those of {year}; keep one", "allowances"
        )
    return parse_grid(grid, wanted, findings)


def _from_set_aside(row: Row) -> int:
    return (row.get(SET_ASIDE) or 0) + (row.get(RETURNED) or 0)


def _wrong_sum(row: Row) -> list[Fault]:
    main, total = row.get(MAIN), row.get(ALLOWANCES)
    if total is None:
        return []
    parts = (main or 0) + _from_set_aside(row)
    if parts > total or (main is not None and parts != total):
        return [row.fault(ALLOWANCES, f"is {total}, but its parts come to {parts}")]
    return []
