"""Which of a plant's units report to which programs in a quarter, and for which days."""

from collections.abc import Iterable

from accounts.models import Source
from accounts.queries.participation import programs_of
from allowance_tracking.emissions.summary import Summary
from compliance.queries.obligations import obliged_units
from compliance.queries.reports import is_program_quarter
from hgats.program.calendar import QUARTERS
from hgats.program.obligations import Days, Period
from hgats.program.parameters import Program

UNITS_CHANGED = "A unit's programs, or its days in one, changed."

Members = dict[Program, dict[str, Days]]
"""By unit ID. A program to which no unit reports is not there."""


def takes_hours(programs: Iterable[Program], period: Period) -> bool:
    """Out of season too, since those hours are lookback."""
    return period.quarter in QUARTERS and any(
        is_program_quarter(each, period.year, quarter) for each in programs for quarter in QUARTERS
    )


def members_of(source: Source, period: Period) -> Members:
    """A unit that fails a program's test of applicability is outside it, if another binds it."""
    obliged = {
        each: obliged_units(each, source.units.all()) for each in programs_of(source.account)
    }
    bound = {unit.pk for units in obliged.values() for unit in units if unit.obligation.spells}
    found: Members = {}
    for program, units in obliged.items():
        for unit in sorted(units, key=lambda each: each.key):
            days = unit.obligation.owed(*period).days
            is_inside = unit.obligation.spells or unit.pk not in bound
            if days and is_inside and is_program_quarter(program, *period):
                found.setdefault(program, {})[unit.key.unit_id] = days
    return found


def have_changed(summary: Summary, members: Members) -> bool:
    """Whether the units that it computed now report to other programs, or for other days."""
    computed = {unit.id for unit in summary.units}
    now = {(p.id, unit): days for p, own in members.items() for unit, days in own.items()}
    then = {(p.program_id, unit.id): unit.days for p in summary.programs for unit in p.units}
    return any(
        key not in now or key not in then or (then[key] or now[key]) != now[key]
        for key in now.keys() | then.keys()
        if key[1] in computed
    )
