"""Recording a year's main pool from the table that the rule lists (§§97.911(a), 97.921)."""

from collections.abc import Collection
from datetime import datetime

from accounts.rights import Actor, require_administrator
from allocations.models import Draft, Pool, Recordation
from allocations.queries.pools import allowances_in_force
from allocations.services.drafts import Worked
from allocations.services.recordation import require_open
from allocations.services.worked_pools import WorkedPool, record_worked
from compliance.queries.pool_inputs import PoolNotReady, idle_years
from hgats.program.allocation import require_budget
from hgats.program.identifiers import UnitKey
from hgats.program.listed_allocations import table_for, unit_steps
from hgats.program.parameters import Program
from hgats.program.steps import Step
from hgats.registry.locks import lock_program
from hgats.registry.transactions import atomic


def can_be_lost(program: Program, year: int) -> bool:
    """An idle unit keeps its allocation for some years yet."""
    return year >= program.phases[0] + program.table.lost_after_years


def lost_units(program: Program, state: str, year: int, now: datetime) -> set[UnitKey]:
    """By the reports and retirements here, and those that an earlier year has left out."""
    table = table_for(program, state, year, idle_years(program, state, now))
    earlier = Recordation.objects.of(program).filter(
        state=state, pool=Pool.MAIN, vintage__lt=year, is_elsewhere=False
    )
    latest = earlier.order_by("vintage").last()
    if latest is None or not can_be_lost(program, latest.vintage):
        return set(table.idle_from)
    given = allowances_in_force(program, state, latest.vintage, Pool.MAIN)
    return {*table.idle_from, *(unit for unit in table.units if not given.get(unit))}


def work_out_table(
    program: Program, state: str, year: int, lost: Collection[UnitKey] | None, now: datetime
) -> WorkedPool:
    """`lost` are the units that were idle for too long: by default, `lost_units`."""
    require_budget(program, state, year)
    require_open(program, state, year, Pool.MAIN)
    listed = table_for(program, state, year)
    if not listed.units:
        raise PoolNotReady(f"The rule's table has no unit of {state} for {year}.")
    if lost is None:
        lost = lost_units(program, state, year, now)
    if lost and not can_be_lost(program, year):
        raise PoolNotReady(f"No unit can have lost its allocation as early as {year}.")
    idle, units = table_for(program, state, year, idle_years(program, state, now)), []
    for unit, allowances in listed.allowances.items():
        steps = unit_steps(idle if unit in lost else listed, unit)
        if unit in lost and unit not in idle.idle_from:
            text = "The Administrator has found that it was idle for too long, so it gets none."
            steps.append(Step("Idle", text, program.cite("idle_units")))
        units.append(Worked(unit, 0 if unit in lost else allowances, steps))
    total, given = sum(listed.allowances.values()), sum(each.allowances for each in units)
    text = f"The rule's table allocates {total:,} of a budget of {program.budget(state, year):,}."
    if given < total:
        text += f" Idle units have lost {total - given:,} of them."
    return WorkedPool(
        program=program,
        state=state,
        year=year,
        pool=Pool.MAIN,
        method=Draft.Method.LISTED,
        steps=[Step("Table", text, program.cite("allocations"))],
        units=units,
        names={unit.facility_id: row.plant_name for unit, row in listed.units.items()},
    )


@atomic()
def record_table(
    *,
    actor: Actor,
    program: Program,
    state: str,
    year: int,
    lost: Collection[UnitKey] | None = None,
    reviewed: str | None = None,
    now: datetime,
) -> Draft:
    require_administrator(actor)
    program = lock_program(program)
    worked = work_out_table(program, state, year, lost, now)
    worked.require_as(reviewed)
    return record_worked(actor=actor, worked=worked, now=now)
