"""Granting the requests, prorating them, and returning the rest (§60.4142(c)(4), (d))."""

from collections.abc import Mapping
from datetime import datetime

from accounts.rights import Actor, require_authority
from allocations.models import Draft, Pool, SetAsideRequest
from allocations.queries.requests import (
    Decision,
    as_decided_in,
    changed_decisions,
    unsigned_change,
    unsigned_drafts,
)
from allocations.queries.set_aside import set_aside_of, why_not_granted
from allocations.services.drafts import Worked, compute_later, keep_with_lines, lock_state
from hgats.errors import Refused
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.program.set_aside import SetAside
from hgats.program.steps import Step
from hgats.program.working import set_aside_steps
from hgats.registry.transactions import atomic


class SetAsideNotReady(Refused):
    pass


def new_set_aside(program: Program, state: str, year: int, now: datetime) -> Draft:
    return Draft(
        program_id=program.id,
        state=state,
        year=year,
        pool=Pool.SET_ASIDE,
        method=Draft.Method.REQUESTS,
        created_at=now,
    )


@atomic()
def grant_set_aside(
    *,
    actor: Actor,
    program: Program,
    state: str,
    year: int,
    changed: Mapping[int, Decision] | None = None,
    now: datetime,
) -> Draft:
    """Ask for the job that works the set-aside out, as a draft in place of any unsigned one.

    It carries the `changed` decisions, or else those of the draft that it replaces.
    """
    require_authority(actor, state)
    lock_state(state)
    if reason := why_not_granted(program, state, year, now):
        raise SetAsideNotReady(reason)
    if changed is None:
        changed = changed_decisions(unsigned_change(program, state, year))
    unsigned_drafts(program, state, year).update(status=Draft.Status.DISCARDED)
    draft = new_set_aside(program, state, year, now)
    draft.decisions = {str(pk): each.model_dump(mode="json") for pk, each in changed.items()}
    return compute_later(draft=draft, actor=actor, now=now)


def apply_requests(draft: Draft, now: datetime) -> None:
    """Nobody outside the agency hears of its numbers until it is signed."""
    program, state, year = draft.program, draft.state, draft.year
    if reason := why_not_granted(program, state, year, now):
        raise SetAsideNotReady(reason)
    requests = {request.unit.key: request for request in as_decided_in(draft)}
    set_aside = set_aside_of(program, state, year, requests.values())
    allowances = set_aside.allowances
    units = [
        Worked(unit, allowances.get(unit, 0), _steps(set_aside, unit, requests.get(unit), year))
        for unit in {*requests, *set_aside.returned.shares}
        if unit in requests or set_aside.returned.pool
    ]
    granted, returned = set_aside.granted.pool, sum(set_aside.returned.allowances.values())
    text = (
        f"The set-aside has {set_aside.size:,} allowances. The accepted requests come to "
        f"{set_aside.accepted:,}, and get {granted:,}. The other units get {returned:,} back."
    )
    if unused := set_aside.size - granted - returned:
        text += f" No unit has a main allocation yet, so {unused:,} stay unallocated."
    keep_with_lines(draft, [Step("Set-aside", text, program.cite("set_aside"))], units, {})


def _steps(
    set_aside: SetAside, unit: UnitKey, request: SetAsideRequest | None, year: int
) -> list[Step]:
    steps = set_aside_steps(set_aside, unit, year)
    if request and request.reason:
        text = (
            f"The unit asked for {request.requested:,}, and the permitting authority accepted "
            f"{request.accepted:,}. Its reason: {request.reason}"
        )
        # The arithmetic was given a lowered request, and would misstate what was asked for.
        is_lowered = set_aside.reviews[unit].request.requested != request.requested
        steps = [
            Step("Decision", text, request.program.cite("set_aside_acceptance")),
            *steps[is_lowered:],
        ]
    return steps
