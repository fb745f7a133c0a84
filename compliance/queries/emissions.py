"""What sources have reported, what of it counts, and what they still owe."""

from collections import defaultdict
from collections.abc import Collection, Iterator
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
from hgats.program.obligations import Owed, Period, quarters_of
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
        report, owed = self.report, self.owed
        is_in = report is not None and owed.is_met_by(report.covers_from, report.covers_to)
        return self.is_disowned or (owed.has_report and not is_in)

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
    units = Unit.objects.filter(source__in=sources_in_run(program, year))
    periods = [Period(year, quarter) for quarter in quarters_of(program)]
    return [
        MissingReport(unit.key, period.quarter, is_disowned)
        for unit, period, is_disowned in unreported(program, periods, units)
    ]


def unreported(
    program: Program, periods: Collection[Period], units: QuerySet[Unit]
) -> Iterator[tuple[ObligedUnit, Period, bool]]:
    """Each quarter that `is_missing`, and whether it was disowned. It builds no models."""
    years = {each.year for each in periods}
    current = Report.objects.of(program).filter(year__in=years, replaced_at=None, unit__in=units)
    rows = current.values_list("unit", "year", "quarter", "covers_from", "covers_to")
    received = {row[:3]: row[3:] for row in rows}
    disowned = set(disowned_reports(program).values_list("unit", "year", "quarter"))
    for unit in obliged_units(program, units):
        for period in periods:
            slot, owed = (unit.pk, *period), unit.obligation.owed(*period)
            if slot in disowned and owed.is_reportable:
                yield unit, period, True
            elif owed.has_report and not (slot in received and owed.is_met_by(*received[slot])):
                yield unit, period, False
