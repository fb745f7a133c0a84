"""What sources have reported, what of it counts, and what they still owe."""

from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from accounts.models import Source, Unit
from accounts.queries.participation import units_in
from allocations.queries.plans import non_trading_states
from compliance.models import ImportedTotal, Report
from compliance.queries.obligations import Accounts, ObligedUnit, obliged_units, units_of
from hgats.program.calendar import QUARTERS, transfer_deadline
from hgats.program.identifiers import UnitKey
from hgats.program.obligations import Owed, Period
from hgats.program.parameters import Program


class MissingReport(NamedTuple):
    unit: UnitKey
    quarter: int
    is_disowned: bool


class UnitQuarter(NamedTuple):
    """A unit's quarter: what it owes, and the version of its report that counts."""

    unit: ObligedUnit
    year: int
    quarter: int
    owed: Owed
    report: Report | None
    is_disowned: bool = False
    """Its last report was disowned, and nothing has come since."""

    @property
    def period(self) -> Period:
        return Period(self.year, self.quarter)

    @property
    def quantity(self) -> Decimal:
        """What counts against the source."""
        if self.report is None:
            return Decimal(0)
        return self.owed.counted(self.report.quantity, self.report.quantity_before)

    @property
    def is_missing(self) -> bool:
        return self.is_disowned or (self.owed.has_report and self.report is None)

    @property
    def needs_split(self) -> bool:
        """The obligation starts in this quarter, and the report is not split at that day."""
        day = self.owed.counts_from
        return bool(self.report and day and self.report.split_on != day)

    @property
    def has_other_days(self) -> bool:
        """The days on which the unit takes part have changed since its report came."""
        return bool(self.report and self.owed.days and self.report.days != self.owed.days)


def current_reports(program: Program, year: int) -> QuerySet[Report]:
    return Report.objects.of(program).filter(year=year, replaced_at=None)


def current_imports(program: Program) -> QuerySet[ImportedTotal]:
    return ImportedTotal.objects.of(program).filter(replaced_at=None)


def disowned_reports(program: Program) -> QuerySet[Report]:
    """Those whose quarter still waits for a new report, or for the Administrator."""
    later = Report.objects.of(program).filter(
        unit=OuterRef("unit"),
        year=OuterRef("year"),
        quarter=OuterRef("quarter"),
        pk__gt=OuterRef("pk"),
    )
    return Report.objects.of(program).filter(~Exists(later), is_disowned=True)


def sources_in_run(program: Program, year: int) -> QuerySet[Source]:
    """An imported year was another registry's, so when its accounts came here does not matter."""
    trading = Source.objects.exclude(state__in=non_trading_states(program, year))
    parts = units_in(program, year).filter(source=OuterRef("pk"))
    imported = current_imports(program).filter(year=year, source=OuterRef("pk"))
    in_time = Q(Exists(parts), account__opened_at__lt=transfer_deadline(program, year))
    return trading.filter(in_time | Exists(imported))


def counted_quarters(
    program: Program, year: int, accounts: Accounts | None = None
) -> dict[str, list[UnitQuarter]]:
    """By account, every unit's four quarters in order, whether or not a report is owed or in."""
    by_account = defaultdict(list)
    for each in unit_quarters(program, [year], units_of(accounts)):
        by_account[each.unit.account].append(each)
    return by_account


def unit_quarters(
    program: Program, years: Collection[int], units: QuerySet[Unit]
) -> list[UnitQuarter]:
    """Of the units in the program: by unit, then year, then quarter. Four queries."""
    versions = Report.objects.of(program).filter(
        Q(replaced_at=None) | Q(is_disowned=True), year__in=years, unit__in=units
    )
    reports, disowned = {}, set()
    for each in versions:
        if each.is_disowned:
            disowned.add((each.unit_id, each.year, each.quarter))
        else:
            reports[each.unit_id, each.year, each.quarter] = each
    disowned -= reports.keys()
    return [
        UnitQuarter(
            unit,
            year,
            quarter,
            owed := unit.obligation.owed(year, quarter),
            reports.get((unit.pk, year, quarter)),
            (unit.pk, year, quarter) in disowned and owed.is_reportable,
        )
        for unit in obliged_units(program, units)
        for year in years
        for quarter in QUARTERS
    ]


def missing_reports(program: Program, year: int) -> list[MissingReport]:
    received = set(current_reports(program, year).values_list("unit", "quarter"))
    disowned = set(disowned_reports(program).filter(year=year).values_list("unit", "quarter"))
    units = Unit.objects.filter(source__in=sources_in_run(program, year))
    return [
        MissingReport(unit.key, quarter, (unit.pk, quarter) in disowned)
        for unit in obliged_units(program, units)
        for quarter in QUARTERS
        if (unit.pk, quarter) not in received
        and (owed := unit.obligation.owed(year, quarter)).is_reportable
        and (owed.has_report or (unit.pk, quarter) in disowned)
    ]
