"""What sources have reported, and what they still owe."""

from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from accounts.models import Source, Unit
from allocations.queries.plans import non_trading_states
from compliance.models import Report
from program.calendar import QUARTERS, transfer_deadline
from program.deductions import total_ounces
from program.identifiers import UnitKey
from registry.state import current_program


class MissingReport(NamedTuple):
    unit: UnitKey
    quarter: int


def current_reports(year: int) -> QuerySet[Report]:
    return Report.objects.filter(year=year, replaced_at=None)


def sources_in_run(year: int) -> QuerySet[Source]:
    trading = Source.objects.exclude(state__in=non_trading_states(year))
    return trading.filter(account__opened_at__lt=transfer_deadline(current_program(), year))


def missing_reports(year: int) -> list[MissingReport]:
    received = set(current_reports(year).values_list("unit", "quarter"))
    return [
        MissingReport(unit.key, quarter)
        for unit in Unit.objects.filter(source__in=sources_in_run(year))
        for quarter in QUARTERS
        if (unit.pk, quarter) not in received
    ]


def emissions_by_account(year: int) -> dict[str, int]:
    """Whole ounces, for every source in the year's run."""
    reported: dict[str, list[Decimal]] = defaultdict(list)
    for account, ounces in current_reports(year).values_list("unit__source__account", "ounces"):
        reported[account].append(ounces)
    accounts = sources_in_run(year).values_list("account", flat=True)
    return {account: total_ounces(reported[account]) for account in accounts}
