"""When filings are due, and when a retired unit's exemption ends."""

from datetime import date
from typing import NamedTuple

from dateutil.relativedelta import relativedelta

from hgats.program.calendar import DAY, extend_to_business_day, last_business_day
from hgats.program.parameters import Program


def _last_of(days: int, event: date, state: str | None) -> date:
    """The day of the event is the period's first (§60.4107(a), (c))."""
    return extend_to_business_day(event + (days - 1) * DAY, state)


def owner_revision_due(program: Program, changed_on: date, state: str | None) -> date:
    """§60.4112(c)(2), and §60.4151(b)(3)(iii)(B) for a general account, which has no State."""
    return _last_of(program.accounts.owner_change_days, changed_on, state)


def retirement_statement_due(program: Program, retired_on: date, state: str) -> date:
    """§60.4105(a)(2)."""
    return _last_of(program.permits.retirement_statement_days, retired_on, state)


def permit_application_due(
    program: Program, operates_from: date | None, state: str, months: int | None = None
) -> date:
    """§60.4121(a) and §60.4105(b)(5). `months` is a lesser time that the authority provides."""
    start = max(date(program.first_control_period, 1, 1), operates_from or date.min)
    ahead = program.application_months if months is None else months
    return extend_to_business_day(start - relativedelta(months=ahead), state)


class ExemptionLoss(NamedTuple):
    day: date
    section: str


def exemption_loss(
    *, retired_on: date, resumes_on: date, applied_on: date | None, application_due: date | None
) -> ExemptionLoss:
    """The earliest of the three days of §60.4105(b)(6). With no title V, nothing is due."""
    ways = [(application_due, "ii"), (applied_on, "i"), (resumes_on, "iii")]
    day, way = min(((day, way) for day, way in ways if day), key=lambda pair: pair[0])
    return ExemptionLoss(max(day, retired_on), f"60.4105(b)(6)({way})")


def idle_before(program: Program, today: date) -> date:
    """An empty general account that was last used before this day is idle (§60.4157(b))."""
    return today - relativedelta(months=program.accounts.idle_months)


def closing_notice_ends(program: Program, sent_on: date) -> date:
    """The last day on which an idle account's closing can be stopped (§60.4157(b))."""
    rule = program.accounts
    if rule.closing_notice_days:  # §97.820(c)(6)(ii)
        return extend_to_business_day(sent_on + rule.closing_notice_days * DAY)
    assert rule.closing_notice_business_days, "A program's file states one or the other."
    return last_business_day(sent_on, rule.closing_notice_business_days)
