"""From a unit's starts, restarts and retirements to when it must monitor, report and comply."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from hgats.program.calendar import DAY, extend_to_business_day
from hgats.program.obligations import Monitors, Obligation, Spell
from hgats.program.parameters import Program


def last_calendar_day(program: Program, commenced: date) -> date:
    return commenced + program.monitoring.calendar_days * DAY


def obligation_of(
    program: Program,
    *,
    state: str | None = None,
    commenced: date | None = None,
    retirements: Sequence[tuple[date, date | None]] = (),
    monitors: Mapping[date, Monitors] | None = None,
) -> Obligation:
    """`retirements` are the days of retiring and resuming, in order. `monitors` is by start."""
    return Obligation(
        program,
        [
            _spell(program, state, start, position > 0, end, monitors or {})
            for position, (start, end) in enumerate(_stretches(commenced, retirements))
        ],
    )


def _stretches(
    start: date | None, retirements: Sequence[tuple[date, date | None]]
) -> Iterator[tuple[date | None, date | None]]:
    for retired_on, resumed_on in retirements:
        yield start, retired_on
        if resumed_on is None:
            return
        start = resumed_on
    yield start, None


def _spell(
    program: Program,
    state: str | None,
    commenced: date | None,
    is_restart: bool,
    retired_on: date | None,
    stated: Mapping[date, Monitors],
) -> Spell:
    rule, program_start = program.monitoring, program.first_day(program.first_control_period)
    if commenced is None or commenced < rule.later_units_from:
        deadline = min(rule.first_deadline, program_start)
        return Spell(
            commenced, is_restart, False, Monitors(), deadline, deadline, program_start, retired_on
        )
    monitors = stated.get(commenced, Monitors())
    allowed = last_calendar_day(program, commenced)
    if monitors.last_operating_day and program.monitoring.operating_days:
        allowed = min(allowed, monitors.last_operating_day)
    deadline = max(rule.first_deadline, extend_to_business_day(allowed, program.holidays_of(state)))
    # §60.4174(d)(1)(ii)
    reports_from = min(deadline, monitors.provisionally_certified_on or date.max)
    return Spell(
        commenced=commenced,
        is_restart=is_restart,
        is_later_unit=True,
        monitors=monitors,
        monitor_deadline=deadline,
        reports_from=max(rule.first_deadline, reports_from),
        counts_from=max(program_start, deadline),  # §60.4106(c)(2)
        retired_on=retired_on,
    )
