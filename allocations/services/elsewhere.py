"""Counting an imported vintage's pools as recorded, since another registry recorded them."""

from collections.abc import Collection, Mapping
from datetime import datetime
from itertools import product

from accounts.models import Source
from accounts.people.services.people import check_state
from accounts.queries.accounts import UnknownAccount
from accounts.rights import Actor, require_administrator
from allocations.models import AllocatedElsewhere, Draft, Pool, Recordation
from allocations.queries.dates import pools_of
from allocations.queries.plans import Plans
from allocations.queries.totals import source_allocations
from allocations.services.changes import changing_pools
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.program.parameters import Program
from hgats.registry.locks import lock_program
from hgats.registry.transactions import atomic


@atomic()
def record_elsewhere(
    *,
    actor: Actor,
    program: Program,
    vintage: int,
    states: Collection[str] | None = None,
    to_come: Collection[Pool] | None = (),
    allocated: Mapping[int, int] | None = None,
    now: datetime,
) -> bool:
    """Every pool but those `to_come`, which are open again if an earlier call closed them.

    With `to_come=None`, a State that has such a pool of this vintage stays as it is. `allocated`
    has each source's total from all pools, by facility ID. Says whether anything changed.
    """
    require_administrator(actor)
    for state in states or ():
        check_state(state, program)
    program = lock_program(program)
    plans = Plans(program)
    chosen = sorted(
        state
        for state in set(program.budgets if states is None else states)
        if program.budget(state, vintage) and plans.trades(state, vintage)
    )
    has_new_pools = _mark(program, vintage, chosen, to_come, now)
    has_new_totals = _keep_totals(program, vintage, allocated or {})
    if not (has_new_pools or has_new_totals):
        return False
    details = {
        "vintage": vintage,
        "states": chosen,
        "to_come": None if to_come is None else sorted({str(pool) for pool in to_come}),
        "sources": [
            {"facility_id": facility_id, "allowances": allowances}
            for facility_id, allowances in sorted((allocated or {}).items())
        ],
    }
    enter(act=Act(kind="record_elsewhere", at=now, program=program, actor=actor, details=details))
    return True


def _mark(
    program: Program,
    vintage: int,
    states: list[str],
    to_come: Collection[Pool] | None,
    now: datetime,
) -> bool:
    recorded = Recordation.objects.of(program).filter(vintage=vintage, state__in=states)
    known = {(each.state, each.pool): each.is_elsewhere for each in recorded}
    if to_come is None:
        answered = {state for (state, _), is_elsewhere in known.items() if is_elsewhere}
        states, to_come = [state for state in states if state not in answered], ()
    reopened, _ = recorded.filter(is_elsewhere=True, pool__in=to_come).delete()
    pools = [pool for pool in pools_of(program) if pool not in to_come]
    new = Recordation.all_programs.bulk_create(
        Recordation(
            program_id=program.id,
            state=state,
            vintage=vintage,
            pool=pool,
            allowances=0,
            recorded_at=now,
            is_elsewhere=True,
        )
        for state, pool in product(states, pools)
        if (state, pool) not in known
    )
    waiting = Draft.objects.of(program).filter(
        year=vintage, state__in=states, pool__in=pools, status=Draft.Status.SUBMITTED
    )
    for state in sorted({*waiting.values_list("state", flat=True)}):
        with changing_pools(program, state, now):
            waiting.filter(state=state).update(status=Draft.Status.REPLACED)
    return bool(reopened or new)


def _keep_totals(program: Program, vintage: int, allocated: Mapping[int, int]) -> bool:
    """What this registry allocated is in a source's total too, and must not count twice."""
    if not allocated:
        return False
    if unknown := allocated.keys() - {*Source.objects.values_list("pk", flat=True)}:
        raise UnknownAccount(f"No certificate names facility {min(unknown)}.")
    own = source_allocations(program, vintage)
    rows = AllocatedElsewhere.objects.of(program).filter(vintage=vintage)
    before = dict(rows.values_list("source", "allowances"))
    rest = {f: max(0, n - own[f].total + own[f].imported) for f, n in allocated.items()}
    changed = {facility_id: n for facility_id, n in rest.items() if before.get(facility_id) != n}
    rows.filter(source__in=changed.keys() & before.keys()).delete()
    AllocatedElsewhere.all_programs.bulk_create(
        AllocatedElsewhere(program_id=program.id, source_id=source, vintage=vintage, allowances=n)
        for source, n in sorted(changed.items())
    )
    return bool(changed)
