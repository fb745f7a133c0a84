"""Allocating a State's new unit set-aside by reported emissions (§§97.812(a), 97.821).

It is recorded once, after the control period. A year that has two rounds gets both together.
"""

from datetime import datetime

from accounts.rights import Actor, require_administrator
from allocations.models import Draft, Pool, Recordation
from allocations.queries.plans import require_trading
from allocations.queries.pools import (
    Allowances,
    allowances_in_force,
    budget_used,
    draft_in_force,
    plant_names,
)
from allocations.queries.set_aside import units_with_baseline
from allocations.services.drafts import Worked
from allocations.services.recordation import require_open
from allocations.services.worked_pools import WorkedPool, record_worked
from compliance.queries.pool_inputs import PoolNotReady, new_units, require_ended
from hgats.errors import BadInput, Fault
from hgats.program.allocation import require_budget
from hgats.program.new_units import allocate_new_units, pool_steps, unit_steps
from hgats.program.parameters import Program
from hgats.program.steps import Step
from hgats.registry.locks import lock_program
from hgats.registry.transactions import atomic


def unused_main_pool(program: Program, state: str, year: int) -> int:
    """The most that can have fallen to the set-aside from existing units (§97.811(a)(2), (c))."""
    main = program.main_pool(state, year)
    return max(0, main - budget_used(program, state, year).get(Pool.MAIN, main))


def work_out_set_aside(
    program: Program, state: str, year: int, added: int, now: datetime
) -> WorkedPool:
    """`added` is what existing units have lost to it."""
    require_budget(program, state, year)
    require_trading(program, state, year)
    require_open(program, state, year, Pool.SET_ASIDE)
    require_ended(program, year, now)
    recorded = Recordation.objects.of(program).filter(state=state, vintage=year, pool=Pool.MAIN)
    if not recorded:
        raise PoolNotReady(f"Record the main pool for {year} first: it says which units are new.")
    if recorded[0].is_elsewhere:
        raise PoolNotReady(
            f"The main pool for {year} was recorded elsewhere, so this registry can't tell which "
            "units are new. Upload the finished set-aside instead."
        )
    if not 0 <= added <= (most := unused_main_pool(program, state, year)):
        raise BadInput([Fault(f"The main pool leaves only {most:,}.", column="added")])
    main = _existing_units(program, state, year)
    names, size = plant_names(state), program.set_aside(state, year) + added
    units = new_units(program, state, year, main)
    result = allocate_new_units(program, state, year, main, units, names=names, size=size)
    steps, allowances = pool_steps(result), result.allowances
    if added:
        text = f"The Administrator has added {added:,} to it, which existing units have lost."
        steps.append(Step("Added", text, program.cite("set_aside_size")))
    return WorkedPool(
        program=program,
        state=state,
        year=year,
        pool=Pool.SET_ASIDE,
        method=Draft.Method.EMISSIONS,
        steps=steps,
        units=[
            Worked(unit, allowances.get(unit, 0), unit_steps(result, unit))
            for unit in sorted({*result.units, *allowances})
        ],
        names=names,
    )


@atomic()
def allocate_set_aside(
    *,
    actor: Actor,
    program: Program,
    state: str,
    year: int,
    added: int = 0,
    reviewed: str | None = None,
    now: datetime,
) -> Draft:
    """A history has the result, as `record_allocation`."""
    require_administrator(actor)
    program = lock_program(program)
    worked = work_out_set_aside(program, state, year, added, now)
    worked.require_as(reviewed)
    return record_worked(actor=actor, worked=worked, now=now)


def _existing_units(program: Program, state: str, year: int) -> Allowances:
    """One that a table lists with none is among them (§97.802). One with no baseline is not."""
    main = allowances_in_force(program, state, year, Pool.MAIN)
    draft = draft_in_force(program, state, year, Pool.MAIN)
    if draft and draft.method == Draft.Method.FORMULA:
        return {unit: main[unit] for unit in units_with_baseline(program, state, year)}
    return main
