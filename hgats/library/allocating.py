"""From the files of a call to its States' allocations."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from hgats.allocation_files.coal_ranks import CoalRank, CoalRanksNeeded, parse_coal_rank
from hgats.allocation_files.requests import read_requests
from hgats.allocation_files.units import UnitData, read_units
from hgats.errors import BadInput, Fault, quoted
from hgats.library.calls import Input, opened
from hgats.program.allocation import Allocation, allocate
from hgats.program.baselines import Unit
from hgats.program.identifiers import UnitKey
from hgats.program.listed_allocations import Table, table_for
from hgats.program.parameters import Program
from hgats.program.rules import LAST_YEAR
from hgats.tabular.writing import printable

Scope = UnitKey | int | None


@dataclass(frozen=True, kw_only=True)
class Call:
    units: Sequence[Input]
    state: str | None
    year: int | None
    requests: Input | None = None
    coal_rank: Sequence[str] = ()
    whole_years: bool = False
    for_notice: bool = False


class Warn(Protocol):
    def __call__(self, messages: Iterable[object], label: str = ...) -> None: ...


def tables_of(program: Program, call: Call) -> list[Table]:
    """For a program that has no formula."""
    if not program.table_rule:
        raise BadInput(
            f"The {program.name} has no formula to compute: its allocations are a table that is "
            f"issued for it ({program.section('allocations')}), and uploaded to the registry. "
            f"To allocate by heat input, write a program file that extends {program.code}."
        )
    if call.units or call.requests or call.coal_rank or call.whole_years:
        raise BadInput(
            f"The {program.name} lists its allocations ({program.section('allocations')}), so it "
            "takes no unit data or requests. Give only --year."
        )
    states = sorted({unit.state for unit in program.table.units})
    given = call.state or (states[0] if len(states) == 1 else None)
    state, year = _check_call(program, replace(call, state=given))
    return [table_for(program, each, year) for each in ([state] if state else states)]


def allocations_of(program: Program, call: Call, warn: Warn) -> list[Allocation]:
    state, year = _check_call(program, call)
    data = read_units(program, [opened(path) for path in call.units], state)
    warn(data.warnings)
    warn(data.left_out, "left out")
    units = _units(data, call, warn)
    requests = None
    if call.requests:
        keys = {unit.key for unit in units}
        asked = read_requests(program, opened(call.requests), keys, data.facilities)
        warn(asked.warnings)
        requests = asked.requests
    states = sorted({unit.state for unit in units})
    allocations = [allocate(program, state, year, units, requests) for state in states]
    for allocation in allocations:
        if not allocation.budget and any(program.budgets[allocation.state].tons):
            warn([f"{allocation.state} has no budget in {year}, so its units get nothing"])
        if allocation.main.pool and not allocation.main.total_weight:
            pool = f"its main pool of {allocation.main.pool:,} is not allocated"
            warn([f"no unit of {allocation.state} has a baseline above zero: {pool}"])
    return allocations


def _check_call(program: Program, call: Call) -> tuple[str | None, int]:
    """Returns the State, or None for all, and the year."""
    faults, first = [], program.first_control_period
    state = (call.state or "").strip().upper()
    if not call.units and program.allocations.method == "formula":
        faults.append(Fault("name at least one file of unit data", column="UNITS"))
    if state != "ALL" and state not in program.budgets:
        cause = f"{quoted(call.state)} is not a State of this program" if state else "is required"
        faults.append(
            Fault(f"{cause}; give a code such as {min(program.budgets)}, or all", None, "--state")
        )
    year = call.year or 0
    if not first <= year <= LAST_YEAR:
        cause = "is required" if call.year is None else f"{call.year} has no budget"
        faults.append(Fault(f"{cause}; give a year from {first} to {LAST_YEAR}", column="--year"))
    if call.requests and program.allocations.set_aside != "requests":
        faults.append(Fault("this program takes no requests for a set-aside", column="--requests"))
    if call.for_notice and state == "ALL":
        faults.append(Fault("a notice is for one State, not for all", column="--workbook"))
    if faults:
        raise BadInput(faults)
    return None if state == "ALL" else state, year


def _units(data: UnitData, call: Call, warn: Warn) -> list[Unit]:
    ranks: dict[Scope, CoalRank] = {}
    for answer in call.coal_rank:
        scope, _, rank = answer.rpartition("=")
        ranks[scope_of("--coal-rank", scope, data.by_unit)] = parse_coal_rank(rank)
    if not data.questions and any(rank.covered for rank in ranks.values()):
        warn(["--coal-rank changes nothing: the files leave no rank open"])
    warn(data.excluded(ranks), "left out")
    try:
        return data.units(year=call.year, coal_ranks=ranks, whole_years=call.whole_years)
    except CoalRanksNeeded as error:
        unit = error.questions[0].unit
        how = (
            "Answer with --coal-rank, for all of them (--coal-rank bituminous), for a facility "
            f"(--coal-rank {unit.facility_id}=subbituminous) or for a unit "
            f"(--coal-rank '{unit.facility_id}/{unit.unit_id}=lignite')."
        )
        raise BadInput([*error.faults, Fault(printable(how))]) from None


def scope_of(option: str, text: str, units: Iterable[UnitKey]) -> Scope:
    if not text:
        return None
    facility, _, unit_id = text.partition("/")
    for unit in units:
        if str(unit.facility_id) == facility.lstrip("0") and unit_id in ("", unit.unit_id):
            return unit if unit_id else unit.facility_id
    cause = f"{quoted(text)} is no FACILITY or FACILITY/UNIT among the units allocated to"
    raise BadInput([Fault(cause, column=option)])
