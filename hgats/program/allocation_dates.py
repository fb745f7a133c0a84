"""When allocations are due (§60.4141) and recorded (§§60.4153, 97.821, 97.921).

These are the days that the rule names. `calendar.extend_to_business_day` moves one past a
weekend or holiday (§60.4107(c)).
"""

from dataclasses import dataclass
from datetime import date

from hgats.program.parameters import NotInProgram, Program
from hgats.program.rules import in_force


@dataclass(frozen=True, slots=True)
class RecordationTime:
    """Either by a day, or once the deductions for a control period are made."""

    section: str
    by: date | None = None
    after_deductions_for: int | None = None


def is_initial(program: Program, year: int) -> bool:
    """One of the first control periods, which are allocated together (§60.4141(a))."""
    count = program.allocations.initial_control_periods
    return count > 0 and year < program.phases[0] + count


def main_pool_due(program: Program, year: int) -> date:
    """The last day for a State to submit it (§60.4141(a), (b)(1); §52.38(b)(8)(iii)(B)).

    For a year that is recorded out of the yearly round, it is the day of recordation.
    """
    rule = program.allocations
    if rule.initial_due and is_initial(program, year):
        return rule.initial_due
    if day := rule.recorded_by.get(year):
        return min(day, rule.due.of(day.year)) if day == rule.record_by.of(day.year) else day
    return rule.due.of(year - rule.years_ahead)


def main_pool_recordation(program: Program, year: int) -> RecordationTime:
    rule, due = program.allocations, main_pool_due(program, year)
    if year in rule.recorded_by:
        return RecordationTime(program.cite("recordation"), by=rule.recorded_by[year])
    if is_initial(program, year):
        name = "initial_recordation"
    elif not rule.waits_for_deductions:
        name = "yearly_recordation"
    elif due.year < program.first_control_period:
        name = "early_recordation"
    else:
        return RecordationTime(program.cite("yearly_recordation"), after_deductions_for=due.year)
    day = _recorded_by(program, due, rule.record_by.of(due.year))
    return RecordationTime(program.cite(name), by=day)


def requests_due(program: Program, year: int) -> date:
    """The last day to ask for that year's set-aside (§60.4142(c)(2))."""
    if not program.allocations.requests_due:
        raise NotInProgram(f"The {program.name} takes no requests for a set-aside.")
    return program.allocations.requests_due.of(year)


def set_aside_due(program: Program, year: int) -> date:
    """The last day for a State to submit it (§60.4141(c)(1)), or to have it recorded."""
    if program.allocations.set_aside == "emissions":
        return in_force(program.new_units.record_by, year).of(year + 1)
    return program.allocations.due.of(year)


def set_aside_recordation(program: Program, year: int) -> RecordationTime:
    """Of its last round, where it has two."""
    rule, day, name = program.allocations, set_aside_due(program, year), "set_aside_recordation"
    if rule.set_aside != "emissions":
        day = _recorded_by(program, day, rule.record_by.of(year))
    elif year < program.new_units.one_round_from:
        name = "second_round_recordation"
    return RecordationTime(program.cite(name), by=day)


def supplemental_recordation(program: Program, year: int) -> RecordationTime:
    day = in_force(program.supplemental.forms, year).record_by.of(year + 1)
    return RecordationTime(program.cite("supplemental_recordation"), by=day)


def _recorded_by(program: Program, due: date, day: date) -> date:
    """Another program's dates may put the day of recordation in the year after the due date."""
    return day if day >= due else program.allocations.record_by.of(due.year + 1)
