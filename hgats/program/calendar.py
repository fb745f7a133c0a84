"""Business days and the rule's dates (§60.4107). Days are those of the program's time zone."""

from datetime import date, datetime, time, timedelta
from functools import cache, lru_cache

import holidays

from hgats.program.parameters import Program

DAY = timedelta(days=1)
QUARTERS = (1, 2, 3, 4)
_SATURDAY = 5


@cache
def _holidays(year: int, state: str | None) -> frozenset[date]:
    # The library's "government" category adds closings by executive order, which are not holidays.
    federal = holidays.country_holidays("US", years=year)
    days = set(federal)
    if state in federal.subdivisions:
        days.update(holidays.country_holidays("US", subdiv=state, years=year))
    return frozenset(days)


def is_business_day(day: date, state: str | None = None) -> bool:
    """Not a weekend or a Federal holiday, nor a holiday of the State if one is given."""
    return day.weekday() < _SATURDAY and day not in _holidays(day.year, state)


@lru_cache
def extend_to_business_day(day: date, state: str | None = None) -> date:
    """The day itself, or else the next business day (§60.4107(c))."""
    while not is_business_day(day, state):
        day += DAY
    return day


@lru_cache
def last_business_day(start: date, days: int) -> date:
    """The end of a period of business days, whose first is the day of the act (§60.4107(a))."""
    day = extend_to_business_day(start)
    for _ in range(days - 1):
        day = extend_to_business_day(day + DAY)
    return day


def start_of_day(program: Program, day: date) -> datetime:
    return datetime.combine(day, time(), program.time_zone)


def end_of_day(program: Program, day: date) -> datetime:
    """The first instant that is no longer on that day."""
    return start_of_day(program, day + DAY)


def record_by(program: Program, received: date) -> date:
    """The last day to record a transfer (§60.4161(a))."""
    return last_business_day(received, program.transfers.recordation_business_days)


def transfer_deadline_day(program: Program, control_period: int) -> date:
    """One day for the nation, so no State's holiday moves it (§60.4102)."""
    return extend_to_business_day(program.transfers.deadline_for(control_period))


def transfer_deadline(program: Program, control_period: int) -> datetime:
    """The first instant that is late."""
    return end_of_day(program, transfer_deadline_day(program, control_period))


def current_period(program: Program, day: date) -> int:
    """The rule's first control period that has not ended by that day."""
    return max(program.phases[0], day.year + (day > program.last_day(day.year)))


def last_period_past_deadline(program: Program, instant: datetime) -> int | None:
    """The latest control period for which a transfer submitted at that instant is late."""
    year = instant.astimezone(program.time_zone).year - 1
    while instant < transfer_deadline(program, year):
        year -= 1
    return year if year >= program.first_control_period else None


def quarter_end(year: int, quarter: int) -> date:
    return date(year + quarter // 4, quarter % 4 * 3 + 1, 1) - DAY


def report_due(program: Program, year: int, quarter: int, state: str | None = None) -> date:
    """The last day for a quarterly report (§60.4174(d)(2))."""
    last_day = quarter_end(year, quarter) + program.monitoring.report_days * DAY
    return extend_to_business_day(last_day, program.holidays_of(state))
