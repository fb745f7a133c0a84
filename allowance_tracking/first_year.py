"""A registry that opens empty starts with the control period of that day, not the rule's first."""

from datetime import datetime

from accounts.rights import OPERATOR
from allowance_tracking.program_changes import is_unused
from hgats.ledger.acts import Act
from hgats.ledger.events import Event
from hgats.ledger.journal import entries_of_kinds
from hgats.ledger.row_changes import rows_are_journalled
from hgats.ledger.services import enter
from hgats.program.calendar import current_period
from hgats.program.parameters import Program
from hgats.registry import state
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.services import set_start
from hgats.registry.transactions import atomic

KIND = "start_set"


def is_assumed(program: Program) -> bool:
    """Its first year here is a late one, and nobody has stated it."""
    return program.is_first and program.from_year is not None and not _is_stated()


def start_unless_used(*, now: datetime) -> None:
    """As it is served. The year moves on for as long as the first program stays unused."""
    if _is_to_start(now):
        with atomic():
            lock(whole_registry=True)
            if _is_to_start(now):
                start_afresh(now=now)


def start_afresh(*, now: datetime) -> None:
    """The caller has the whole registry, whose first program is unused."""
    _set(at=now, from_year=_year_for(now), now=now)


def is_provisional() -> bool:
    """It was served empty, and still is."""
    return state.current_registry().started_at is not None and is_unused(state.programs()[0])


def give_way_to(event: Event, *, now: datetime) -> None:
    """A history of earlier years then loads as it would into a registry that was never served."""
    started_at, first = state.current_registry().started_at, state.programs()[0]
    if not started_at:
        return
    is_own = (event.program_code or first.code) == first.code
    years = [getattr(event, name, None) for name in ("vintage", "year", "control_period")]
    names_earlier = is_own and any(year and year < first.first_control_period for year in years)
    if names_earlier or local_date(event.at).year < local_date(started_at).year:
        _set(at=None, from_year=first.from_year if _is_stated() else None, now=now)


def _is_to_start(now: datetime) -> bool:
    registry = state.current_registry()
    return (
        is_unused(registry.programs[0])
        and (registry.started_at is None or registry.from_year != _year_for(now))
        and rows_are_journalled()
    )


def _is_stated() -> bool:
    return entries_of_kinds(["add_program"]).filter(details__has_key="first").exists()


def _year_for(now: datetime) -> int | None:
    first = state.programs()[0]
    if _is_stated():
        return first.from_year
    year = current_period(first, local_date(now))
    return year if year > first.phases[0] else None


def _set(*, at: datetime | None, from_year: int | None, now: datetime) -> None:
    set_start(at=at, from_year=from_year)
    details = {"from_year": state.programs()[0].first_control_period}
    enter(act=Act(kind=KIND, at=now, actor=OPERATOR, details=details))
