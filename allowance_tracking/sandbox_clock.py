"""Moving a sandbox's clock."""

from datetime import date, datetime, time

from accounts.models import Certificate
from accounts.rights import OPERATOR, Actor, require_administrator
from allowance_tracking.first_year import start_afresh
from allowance_tracking.program_changes import is_unused
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.events import EVENTS
from hgats.ledger.journal import entries_of_kinds
from hgats.ledger.services import enter
from hgats.program.digests import canonical_instant
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.registry import clock, state
from hgats.registry.locks import lock
from hgats.registry.services import restart_schedule, set_clock
from hgats.registry.transactions import atomic

MORNING = time(9)


class ClockOutOfRange(Refused):
    pass


def can_start_again() -> bool:
    """It is a sandbox with no filing, account, allocation or anything else that has a date."""
    return (
        state.current_registry().is_sandbox
        and not entries_of_kinds(EVENTS).exists()
        and not Certificate.objects.exists()
        and is_unused(state.programs()[0])
    )


def check_move(to: datetime, now: datetime, *, is_start: bool) -> None:
    if not FIRST_YEAR <= to.year <= LAST_YEAR:
        raise ClockOutOfRange(f"Choose a day from {FIRST_YEAR} to {LAST_YEAR}.")
    if to <= now and not is_start:
        raise ClockOutOfRange("The clock moves only forward, now that the sandbox has records.")


@atomic()
def move_clock(*, actor: Actor, to: datetime, now: datetime) -> None:
    """An empty sandbox starts again then. Any other catches up with what has fallen due."""
    require_administrator(actor)
    lock(whole_registry=True)
    is_start = can_start_again()
    check_move(to, now, is_start=is_start)
    set_clock(to=to)
    details = {"to": canonical_instant(to)}
    enter(act=Act(kind="clock_moved", at=now, actor=actor, details=details))
    if is_start:
        restart_schedule(now=to)
        start_afresh(now=to)


def start_new_sandbox(*, on: date) -> None:
    """One that has been started stays as it is."""
    if state.current_registry().started_at is None and can_start_again():
        to = datetime.combine(on, MORNING, state.time_zone())
        move_clock(actor=OPERATOR, to=to, now=clock.now())
