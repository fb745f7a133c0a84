"""The rule's dates as they fall for a State, past weekends and its holidays (§60.4107(c))."""

from collections.abc import Iterable
from datetime import date, datetime

from allocations.models import Draft, Pool
from hgats.ledger.journal import entries_of_kinds
from hgats.program import allocation_dates
from hgats.program.calendar import DAY, extend_to_business_day
from hgats.program.parameters import Program
from hgats.registry.clock import is_before_the_start, local_date
from hgats.registry.state import current_registry

NOTICE = 180 * DAY
"""How long before its day a pool becomes a duty."""


def pools_of(program: Program) -> list[Pool]:
    has = (True, program.allocations.set_aside != "none", program.supplemental_rule)
    return [pool for pool, is_there in zip(Pool, has, strict=True) if is_there]


def states_submit(program: Program, pool: str) -> bool:
    """The State owes the pool, with a due date and a default. The Administrator owes any other."""
    if pool == Pool.MAIN:
        return program.allocations.method == "formula"
    return pool == Pool.SET_ASIDE and program.allocations.set_aside == "requests"


def administrators_pools(program: Program) -> list[Pool]:
    return [pool for pool in pools_of(program) if not states_submit(program, pool)]


def named_day(program: Program, year: int, pool: str) -> date:
    """The due date as the rule names it, before any holiday moves it."""
    if not states_submit(program, pool) and (by := recordation_rule(program, year, pool).by):
        return by
    due = allocation_dates.main_pool_due if pool == Pool.MAIN else allocation_dates.set_aside_due
    return due(program, year)


def due_day(program: Program, state: str, year: int, pool: str) -> date:
    return extend_to_business_day(named_day(program, year, pool), program.holidays_of(state))


def is_overdue(program: Program, state: str, year: int, pool: str, now: datetime) -> bool:
    due = due_day(program, state, year, pool)
    return local_date(now) > due and not is_before_the_start(due)


def due_section(program: Program, year: int, pool: str) -> str:
    if pool == Pool.SET_ASIDE:
        return program.cite("set_aside_due")
    is_initial = allocation_dates.is_initial(program, year)
    return program.cite("initial_allocations_due" if is_initial else "main_pool_due")


def default_section(program: Program, pool: str) -> str:
    return program.cite("main_pool_default" if pool == Pool.MAIN else "set_aside_default")


def has_default(program: Program, year: int, pool: str) -> bool:
    """The rule has none for the first main pools, nor is there a year before the first."""
    if not states_submit(program, pool):
        return False
    if pool == Pool.MAIN:
        return not allocation_dates.is_initial(program, year)
    return year > program.first_control_period


def years_due_with(program: Program, year: int, pool: str) -> list[int]:
    """That year, and the later ones that are due on the same day."""
    years = range(year, year + max(1, program.allocations.initial_control_periods))
    return [
        each for each in years if named_day(program, each, pool) == named_day(program, year, pool)
    ]


def requests_due_day(program: Program, state: str, year: int) -> date:
    return extend_to_business_day(
        allocation_dates.requests_due(program, year), program.holidays_of(state)
    )


def requests_are_closed(program: Program, state: str, year: int, now: datetime) -> bool:
    return local_date(now) > requests_due_day(program, state, year)


def is_late(draft: Draft) -> bool:
    if draft.is_default or draft.is_administrators or draft.submitted_at is None:
        return False
    return is_overdue(draft.program, draft.state, draft.year, draft.pool, draft.submitted_at)


def recordation_rule(program: Program, year: int, pool: str) -> allocation_dates.RecordationTime:
    if pool == Pool.MAIN:
        return allocation_dates.main_pool_recordation(program, year)
    if pool == Pool.SUPPLEMENTAL:
        return allocation_dates.supplemental_recordation(program, year)
    return allocation_dates.set_aside_recordation(program, year)


def awaited_deductions(draft: Draft, last_closed_year: int | None) -> int | None:
    """The year that has to be closed before this can be recorded (§60.4153(c)), if any."""
    year = recordation_rule(draft.program, draft.year, draft.pool).after_deductions_for
    return year if year and year > (last_closed_year or 0) else None


def last_year_in_view(program: Program, today: date) -> int:
    """The last year whose main pool falls due by the end of next year."""
    rule = program.allocations
    initial = program.phases[0] + rule.initial_control_periods - 1
    named = (year for year, day in rule.recorded_by.items() if day.year <= today.year + 1)
    return max(program.first_control_period, initial, today.year + 1 + rule.years_ahead, *named)


def added_at(program: Program) -> datetime | None:
    """None for the program that the registry was made with, unless that began late."""
    if program.from_year is None:
        return None
    if program.is_first and (started_at := current_registry().started_at):
        return started_at
    added = entries_of_kinds(["add_program"]).filter(details__program=program.code)
    return added.order_by("pk").values_list("at", flat=True).first()


def years_text(years: Iterable[int]) -> str:
    """2010 to 2014; or 2010, 2012."""
    ordered = sorted(set(years))
    if len(ordered) > 2 and ordered[-1] - ordered[0] + 1 == len(ordered):
        return f"{ordered[0]} to {ordered[-1]}"
    return ", ".join(map(str, ordered))
