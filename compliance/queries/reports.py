"""Which reports are due, and by when (§60.4174(d))."""

from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

from accounts.models import Account
from compliance.queries.emissions import unreported
from compliance.queries.obligations import units_of
from hgats.ledger.queries import last_closed_year
from hgats.program.calendar import report_due, transfer_deadline
from hgats.program.obligations import Days, Period, quarters_of
from hgats.program.parameters import Program
from hgats.program.rules import LAST_YEAR
from hgats.registry.state import programs


class DueReport(NamedTuple):
    """A plant's quarter, with the units whose report is not in."""

    due: date
    period: Period
    account: Account
    units: list[str]
    program: Program
    days: list[Days | None]
    """What each of those units' reports is to cover."""


def first_report_year(program: Program) -> int:
    """Monitoring begins a year ahead of trading, unless the program starts both together."""
    first = program.first_control_period
    return min(max(program.monitoring.first_deadline.year, first - 1), first)


def is_program_quarter(program: Program, year: int, quarter: int) -> bool:
    first = min(program.monitoring.first_deadline.year, program.first_control_period)
    return quarter in quarters_of(program) and first <= year <= LAST_YEAR


def report_years(program: Program, today: date) -> range:
    return range(first_report_year(program), max(today.year, first_report_year(program)) + 1)


def periods_to_report(program: Program, today: date) -> list[Period]:
    """The quarters that have ended, of the years that are not closed."""
    closed = last_closed_year(program)
    years = range(closed + 1 if closed else first_report_year(program), today.year + 1)
    periods = (Period(year, quarter) for year in years for quarter in quarters_of(program))
    return [period for period in periods if period.last_day < today]


def due_reports(
    program: Program, accounts: QuerySet[Account], periods: list[Period]
) -> list[DueReport]:
    """Soonest first. A source certified after a year's deadline is not chased for that year."""
    if not periods:
        return []
    deadlines = {period.year: transfer_deadline(program, period.year) for period in periods}
    by_number = {account.number: account for account in accounts.select_related("source")}
    found: dict[tuple[str, Period], DueReport] = {}
    for unit, period, _ in unreported(program, periods, units_of(accounts)):
        account = by_number.get(unit.account)
        if account and account.opened_at < deadlines[period.year]:
            if (unit.account, period) not in found:
                due = report_due(program, *period, unit.state)
                found[unit.account, period] = DueReport(due, period, account, [], program, [])
            found[unit.account, period].units.append(unit.key.unit_id)
            found[unit.account, period].days.append(unit.obligation.owed(*period).days)
    return sorted(found.values(), key=lambda each: (each.due, each.account.number))


def all_due_reports(accounts: QuerySet[Account], today: date) -> list[DueReport]:
    """Of every program, for the quarters that have ended."""
    found = (
        each
        for program in programs()
        for each in due_reports(program, accounts, periods_to_report(program, today))
    )
    return sorted(found, key=lambda each: (each.due, each.account.number))
