"""Allocating the supplemental pool, which is outside the budget and carries over (§97.912)."""

from collections import Counter
from collections.abc import Mapping
from datetime import datetime

from django.db.models import QuerySet

from accounts.notices.services import notify
from accounts.queries.participation import sources_in
from accounts.rights import Actor, require_administrator
from allocations.models import Draft, Pool, Recordation, Share
from allocations.queries.pools import allowances_in_force, plant_names
from allocations.queries.totals import source_allocations
from allocations.services.drafts import Worked
from allocations.services.pool_notices import about_supplement
from allocations.services.recordation import issue_shares, require_open
from allocations.services.worked_pools import WorkedPool, keep_working
from compliance.queries.pool_inputs import PoolNotReady, require_ended
from compliance.queries.totals import source_totals
from compliance.services.listed_pool import can_be_lost
from hgats.errors import BadInput, Fault
from hgats.ledger.acts import Act
from hgats.program import supplemental
from hgats.program.allocation import require_budget
from hgats.program.identifiers import UnitKey
from hgats.program.listed_allocations import owner_groups, table_for
from hgats.program.parameters import NotInProgram, Program
from hgats.program.serials import LAST_NUMBER
from hgats.program.steps import Step
from hgats.registry.locks import lock_program
from hgats.registry.transactions import atomic


def state_of_pool(program: Program) -> str:
    if not program.supplemental_rule:
        raise NotInProgram(f"The {program.name} has no supplemental pool.")
    if len(program.budgets) > 1:
        raise NotInProgram("A supplemental pool can be allocated only in a program of one State.")
    return next(iter(program.budgets))


def groups_in_force(program: Program) -> dict[int, str]:
    """The table's affiliated owners, as the last pool revised them (§97.912(b)(1))."""
    last = _pools(program).filter(is_elsewhere=False).last()
    revised = {int(facility): group for facility, group in last.groups.items()} if last else {}
    return owner_groups(program) | revised


def work_out_supplemental(
    program: Program,
    year: int,
    carried_over: int | None,
    groups: Mapping[int, str],
    now: datetime,
) -> tuple[WorkedPool, supplemental.Supplement]:
    state = state_of_pool(program)
    require_budget(program, state, year)
    require_open(program, state, year, Pool.SUPPLEMENTAL)
    require_ended(program, year, now)
    if later := _pools(program).filter(vintage__gt=year, is_elsewhere=False).first():
        raise PoolNotReady(f"The pool for {later.vintage} has already taken over what was left.")
    allocated, released = _from_the_budget(program, state, year)
    carried, why = _carried(program, year, carried_over)
    totals, owners = source_totals(program, year), groups_in_force(program) | dict(groups)
    accounts = sources_in(program).filter(state=state).values_list("pk", "account")
    emitted = {facility: totals[account].whole for facility, account in accounts}
    facilities = sorted({*allocated, *emitted})
    if unknown := groups.keys() - {*facilities}:
        raise BadInput(
            [Fault(f"facility {min(unknown)} is not in {program.code}", column="groups")]
        )
    sources = [
        supplemental.Source(f, allocated.get(f, 0), emitted.get(f, 0), owners.get(f, ""))
        for f in facilities
    ]
    result = supplemental.allocate_supplemental(
        program, year, sources, carried=carried, released=released
    )
    listed = program.table_rule.units if program.table_rule else ()
    worked = WorkedPool(
        program=program,
        state=state,
        year=year,
        pool=Pool.SUPPLEMENTAL,
        method=Draft.Method.EMISSIONS,
        steps=[
            Step("Carried over", why, program.cite("supplemental_size")),
            *supplemental.pool_steps(result),
        ],
        units=[
            Worked(UnitKey(f, ""), result.of(f), supplemental.source_steps(result, f))
            for f in facilities
        ],
        names={unit.plant_id: unit.plant_name for unit in listed} | plant_names(state),
    )
    return worked, result


@atomic()
def allocate_supplemental(
    *,
    actor: Actor,
    program: Program,
    year: int,
    carried_over: int | None = None,
    groups: Mapping[int, str] | None = None,
    reviewed: str | None = None,
    now: datetime,
) -> Draft:
    """By the reports that are in. `groups` has the sources whose owners have changed."""
    require_administrator(actor)
    program = lock_program(program)
    worked, result = work_out_supplemental(program, year, carried_over, groups or {}, now)
    worked.require_as(reviewed)
    before, listed = groups_in_force(program), owner_groups(program)
    changed = {f: group for f, group in sorted((groups or {}).items()) if group != before.get(f)}
    recordation = Recordation.objects.create(
        program_id=program.id,
        state=worked.state,
        vintage=year,
        pool=Pool.SUPPLEMENTAL,
        allowances=worked.allowances,
        recorded_at=now,
        kept=result.kept,
        groups={str(f): group for f, group in (before | changed).items() if group != listed.get(f)},
    )
    shares = [
        Share(recordation=recordation, facility_id=facility, unit_id="", allowances=allowances)
        for facility, allowances in result.allowances.items()
    ]
    details: dict[str, object] = {"control_period": year, "kept": result.kept}
    if carried_over is not None:
        details["carried_over"] = carried_over
    if changed:
        details["groups"] = [{"facility_id": f, "group": group} for f, group in changed.items()]
    act = Act(kind="allocate_supplemental", at=now, program=program, actor=actor, details=details)
    issue_shares(act, recordation, shares)
    Share.all_programs.bulk_create(shares)
    draft = keep_working(worked, recordation)
    notify(messages=about_supplement(draft, result.allowances), now=now)
    return draft


def _pools(program: Program) -> QuerySet[Recordation]:
    return Recordation.objects.of(program).filter(pool=Pool.SUPPLEMENTAL).order_by("vintage")


def _carried(program: Program, year: int, stated: int | None) -> tuple[int, str]:
    """Where it is not known it is taken to be none, so that no allowance is made up."""
    if stated is not None:
        if not 0 <= stated <= LAST_NUMBER:
            raise BadInput([Fault(f"must be from 0 to {LAST_NUMBER:,}", column="carried_over")])
        return stated, f"The Administrator has stated that earlier years left {stated:,}."
    if year == program.phases[0]:
        return 0, f"{year} is the pool's first year."
    last = _pools(program).filter(vintage=year - 1).first()
    if last and last.kept is not None:
        return last.kept, f"The pool for {year - 1} left {last.kept:,}."
    if not last and year > program.first_control_period:
        raise PoolNotReady(
            f"Record the supplemental pool for {year - 1} first, or state what it carried over."
        )
    return 0, f"What {year - 1} left is not known here and was not stated, so none is counted."


def _from_the_budget(program: Program, state: str, year: int) -> tuple[dict[int, int], int]:
    """What each source got, and what idle units have lost to the pool (§97.911(a)(2))."""
    main = Recordation.objects.of(program).filter(state=state, vintage=year, pool=Pool.MAIN).first()
    if main is None:
        raise PoolNotReady(f"Record the main pool for {year} first: claims are set against it.")
    allocated = {f: each.total for f, each in source_allocations(program, year).items()}
    listed = table_for(program, state, year).allowances if program.table_rule else {}
    if main.is_elsewhere:
        # A plant with no imported total counts as the table has it, for its group's sake.
        by_table = Counter[int]()
        for unit, allowances in listed.items():
            by_table[unit.facility_id] += allowances
        if not (allocated or by_table):
            raise PoolNotReady(f"What each source was allocated for {year} was not imported.")
        return dict(by_table) | allocated, 0
    if not (listed and can_be_lost(program, year)):
        return allocated, 0
    given = allowances_in_force(program, state, year, Pool.MAIN)
    lost = sum(allowances for unit, allowances in listed.items() if not given.get(unit))
    return allocated, min(lost, program.budget(state, year) - main.allowances)
