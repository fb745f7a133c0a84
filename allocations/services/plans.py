"""Entering what a State's approved plan says about trading (§60.24(h))."""

from datetime import datetime

from django.db.models import Q

from accounts.notices.services import Message, notify
from accounts.queries.accounts import authorities_of
from accounts.rights import Actor, require_administrator
from allocations.models import Draft, Pool, Recordation, StatePlan
from allocations.queries.dates import states_submit
from allocations.queries.plans import Plans
from allocations.services.changes import changing_pools
from allocations.services.deciding import set_returned
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.models import ControlPeriod
from hgats.ledger.services import enter
from hgats.pages.formats import state_name
from hgats.program.allocation import require_budget
from hgats.program.parameters import NotInProgram, Program
from hgats.registry.locks import lock_program
from hgats.registry.naming import titled
from hgats.registry.transactions import atomic


class PlanContradictsRecord(Refused):
    pass


@atomic()
def set_state_plan(
    *,
    actor: Actor,
    program: Program,
    state: str,
    from_year: int,
    trades: bool,
    reason: str = "",
    now: datetime,
) -> None:
    """From that year on the State trades, or does not. This replaces its later plans."""
    require_administrator(actor)
    if not states_submit(program, Pool.MAIN):
        raise NotInProgram(f"Every State of the {program.name} trades: it has no State plans.")
    require_budget(program, state, from_year)
    program = lock_program(program)
    check_state_plan(program=program, state=state, from_year=from_year, trades=trades)
    StatePlan.objects.of(program).filter(state=state, from_year__gte=from_year).delete()
    if Plans(program).trades(state, from_year) != trades:
        StatePlan.objects.create(
            program_id=program.id, state=state, from_year=from_year, trades=trades
        )
    details = {"state": state, "from_year": from_year, "trades": trades}
    private = {"reason": reason} if reason else {}
    enter(
        act=Act(
            kind="set_state_plan",
            at=now,
            program=program,
            actor=actor,
            details=details,
            private=private,
        )
    )
    part = "takes part" if trades else "takes no part"
    subject = f"{state_name(state)} {part} in trading from {from_year}"
    section = program.section("state_plans")
    body = f"The Administrator has entered this from the State's plan ({section}).\n{reason}"
    notify(
        messages=[Message(to=authorities_of(state), subject=titled(program, subject), body=body)],
        now=now,
    )
    if not trades:
        waiting = Draft.objects.of(program).filter(state=state, status=Draft.Status.SUBMITTED)
        with changing_pools(program, state, now):
            for draft in waiting.filter(year__gte=from_year):
                set_returned(actor=actor, draft=draft, reason=f"{subject}.", now=now)


def check_state_plan(*, program: Program, state: str, from_year: int, trades: bool) -> None:
    plans = Plans(program)
    begun = (
        ControlPeriod.objects.of(program).filter(year__gte=from_year).values_list("year", flat=True)
    )
    if changed := [year for year in begun if plans.trades(state, year) != trades]:
        raise PlanContradictsRecord(
            f"The deductions for {max(changed)} have been run {'without' if trades else 'with'} "
            f"{state}. The change can start in {max(changed) + 1} at the earliest."
        )
    recorded = Recordation.objects.of(program).filter(
        Q(allowances__gt=0) | Q(is_elsewhere=True), state=state, vintage__gte=from_year
    )
    if not trades and (last := recorded.order_by("vintage").last()):
        raise PlanContradictsRecord(
            f"{state}'s allowances of {last.vintage} are recorded. It can leave trading from "
            f"{last.vintage + 1} at the earliest."
        )
