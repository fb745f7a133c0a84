"""The dates of notices, applications and reviews. `state` brings in its holidays (§60.4107(c))."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from hgats.program.calendar import DAY, extend_to_business_day, is_business_day
from hgats.program.parameters import Program


class Lead(NamedTuple):
    """How far ahead of a test §75.61 wants its notice, and a change of its date."""

    days: int
    change_days: int
    changes_in_business_days: bool = False


LEADS = {
    "certification": Lead(21, 7),
    "recertification": Lead(21, 7, changes_in_business_days=True),
    "partial": Lead(7, 2, changes_in_business_days=True),
    "retest": Lead(7, 2, changes_in_business_days=True),
    "periodic": Lead(21, 1),
}


def plan_lead(is_for_mercury: bool) -> tuple[int, str]:
    """How many days before certification testing a first plan comes, and by which section."""
    return (45, "75.84(e)(1)") if is_for_mercury else (21, "75.62(a)(1)")


def notice_due(purpose: str, first_day: date) -> date:
    """The period ends on the day before the test (§60.4107(b))."""
    return first_day - LEADS[purpose].days * DAY


def change_due(purpose: str, was: date, becomes: date, state: str | None) -> date:
    """It runs back from the earlier of the two dates; for a periodic test, from the new one."""
    lead, due = LEADS[purpose], becomes if purpose == "periodic" else min(was, becomes)
    left = lead.change_days
    while left:
        due -= DAY
        left -= not lead.changes_in_business_days or is_business_day(due, state)
    return due


def application_due(program: Program, tests_completed: date, state: str) -> date:
    """The days are those after the tests (§§60.4174(c), 75.81(d)(1))."""
    last_day = tests_completed + program.monitoring.application_days * DAY
    return extend_to_business_day(last_day, program.holidays_of(state))


def review_ends(program: Program, complete_on: date, state: str) -> date:
    """The last day for a decision. The day of receipt is the first (§60.4107(a))."""
    last_day = complete_on + (program.monitoring.review_days - 1) * DAY
    return extend_to_business_day(last_day, program.holidays_of(state))


def retest_due(program: Program, issued: date, state: str, idle: Collection[date] = ()) -> date:
    """§60.4171(c)(3)(v)(C). Every day that is not known to be idle is an operating day."""
    due, left = issued, program.monitoring.retest_operating_days
    while left:
        due += DAY
        left -= due not in idle
    return extend_to_business_day(due, program.holidays_of(state))
