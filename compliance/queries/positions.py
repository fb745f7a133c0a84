"""Each source's position in each open year, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from itertools import chain, groupby
from typing import NamedTuple

from django.db.models import Q, QuerySet

from accounts.models import Account, Person
from accounts.queries.participation import accounts_in
from allocations.queries.plans import Plans
from compliance import hooks
from compliance.counting import SourceTotal
from compliance.queries.books import books_of, corrections_to_come, count_deals_for
from compliance.queries.books import trading_year as trading_year
from compliance.queries.emissions import UnitQuarter, unit_quarters
from compliance.queries.forecast import Taking
from compliance.queries.obligations import ObligedUnit, units_of
from compliance.queries.readiness import next_year_to_close
from compliance.uncertified import Outlook, UncertifiedHours
from hgats.pages.programs import url_in
from hgats.program.calendar import transfer_deadline, transfer_deadline_day
from hgats.program.obligations import imported_pace
from hgats.program.parameters import Program
from hgats.program.position import Coverage, Sample, pace_for, standings
from hgats.program.rounding import round_half_up
from hgats.program.rules import Vintages
from hgats.registry.clock import local_date
from transfers.models import Transfer
from transfers.queries.promises import Promise, promises_of
from transfers.queries.transfers import unsettled_transfers


class UnitYear(NamedTuple):
    """What a unit has reported of a year, what its hours add, and its pace for the rest."""

    unit: ObligedUnit
    quarters: Sequence[UnitQuarter]
    pace: Sample | None
    emitted: Fraction
    days_left: int
    computed: dict[int, Decimal]
    """By quarter, what hours that await a signature come to, in place of any report's."""
    has_source_pace: bool = False
    """Its source's imported total sets the pace, and one of the units carries all of it."""

    @property
    def uncertified(self) -> Fraction:
        """What those add."""
        added = (each - self.quarters[q - 1].quantity for q, each in self.computed.items())
        return sum(map(Fraction, added), Fraction())

    @property
    def estimate(self) -> Fraction:
        return self.pace.over(self.days_left) if self.pace else Fraction()

    @property
    def daily(self) -> Fraction | None:
        return self.pace.over(1) if self.pace else None


@dataclass(frozen=True, kw_only=True)
class Position:
    program: Program
    account: Account
    year: int
    units: Sequence[UnitYear]
    total: SourceTotal
    """Of the reports so far."""
    hours: Sequence[UncertifiedHours]
    standing: Coverage
    corrections: Sequence[Taking]
    """What the source's closed years will take, now that its reports of them are higher."""
    deadline: date
    is_past_deadline: bool

    def get_absolute_url(self) -> str:
        return url_in(self.program, "account_position", self.account.number, year=self.year)

    @property
    def emitted(self) -> int:
        return self.total.whole

    @property
    def usable_vintages(self) -> Vintages:
        return self.program.usable_vintages(self.year)

    @property
    def penalty_vintages(self) -> Vintages:
        return self.program.penalty_vintages(self.year)

    @property
    def uncertified(self) -> int:
        return round_half_up(sum((unit.uncertified for unit in self.units), Fraction()))

    @property
    def is_projected(self) -> bool:
        return any(unit.days_left for unit in self.units)

    @property
    def is_complete(self) -> bool:
        """Every report that counts is in, and the need is theirs alone."""
        return not any(unit.days_left or unit.computed for unit in self.units)

    @property
    def unprojected_units(self) -> list[str]:
        return [each.unit.key.unit_id for each in self.units if each.days_left and not each.pace]

    @property
    def is_short(self) -> bool:
        return self.standing.gap < 0


def open_years(program: Program, now: datetime) -> range:
    """From the first year that is not closed to this one."""
    first = next_year_to_close(program)
    return range(first, max(first, local_date(now).year) + 1)


def positions(
    program: Program,
    accounts: QuerySet[Account],
    now: datetime,
    *,
    sending: Promise | None = None,
    reader: Person | None = None,
) -> dict[str, list[Position]]:
    """By account, the earliest year first. A source has none for a year whose run leaves it out.

    With `sending`, they are as if each had submitted that transfer too. With a `reader`, they
    have deals as that person may know them; with none, reservations and no forwards.
    """
    accounts = accounts.filter(kind=Account.Kind.COMPLIANCE)
    sources = list(accounts.filter(pk__in=accounts_in(program)).select_related("source"))
    if not sources:
        return {}
    years, plans = open_years(program, now), Plans(program)
    deadlines = {year: transfer_deadline(program, year) for year in years}
    days = {year: transfer_deadline_day(program, year) for year in years}
    promises = promises_of(program, [each.number for each in sources], now=now)
    if sending:
        promises = {each.number: [*promises[each.number], sending] for each in sources}
    corrections = corrections_to_come(program, accounts, promises)
    books = books_of(program, accounts, years, promises=promises, corrections=corrections, now=now)
    if reader:
        count_deals_for(reader, program, {each.number: books[each.number] for each in sources}, now)
    units, outlook = _units(program, accounts, years, with_hours_of=accounts)
    found = {}
    for account in sources:
        number, totals = account.number, {}
        for year in years:
            own = units[number, year]
            total = _reported(program, own)
            if total.imported is not None or (
                account.opened_at < deadlines[year]
                and plans.trades(account.source.state, year)
                and any(each.unit.obligation.takes_part_in(year) for each in own)
            ):
                totals[year] = total
        needs = {year: _need(total, units[number, year]) for year, total in totals.items()}
        if needs:
            found[number] = [
                Position(
                    program=program,
                    account=account,
                    year=year,
                    units=units[number, year],
                    total=totals[year],
                    hours=outlook.hours.get((number, year), ()),
                    standing=standing,
                    corrections=corrections[number],
                    deadline=days[year],
                    is_past_deadline=now >= deadlines[year],
                )
                for year, standing in standings(program, books[number], needs).items()
            ]
    return found


def positions_of(
    program: Program,
    account: Account,
    now: datetime,
    *,
    sending: Promise | None = None,
    reader: Person | None = None,
) -> list[Position]:
    found = positions(
        program, Account.objects.filter(pk=account.pk), now, sending=sending, reader=reader
    )
    return found.get(account.number, [])


def positions_in(
    program: Program,
    year: int,
    accounts: QuerySet[Account],
    now: datetime,
    *,
    reader: Person | None = None,
) -> list[Position]:
    """The worst first."""
    found = chain.from_iterable(positions(program, accounts, now, reader=reader).values())
    return sorted((each for each in found if each.year == year), key=lambda p: p.standing.gap)


def projections(
    program: Program, year: int, accounts: QuerySet[Account], *, with_hours_of: QuerySet[Account]
) -> dict[str, tuple[int, list[UnitYear]]]:
    """By account, what it is heading for in an open year, and its units. No allowance is read."""
    years = range(min(next_year_to_close(program), year), year + 1)
    found = projections_by_year(program, years, accounts, with_hours_of=with_hours_of)
    return {number: each for (number, of_year), each in found.items() if of_year == year}


def projections_by_year(
    program: Program, years: range, accounts: QuerySet[Account], *, with_hours_of: QuerySet[Account]
) -> dict[tuple[str, int], tuple[int, list[UnitYear]]]:
    units, _ = _units(program, accounts, years, with_hours_of=with_hours_of)
    return {key: (_need(_reported(program, own), own), own) for key, own in units.items()}


def _reported(program: Program, units: Sequence[UnitYear]) -> SourceTotal:
    return SourceTotal.of(program, [each for unit in units for each in unit.quarters])


def _need(total: SourceTotal, units: Sequence[UnitYear]) -> int:
    return total.whole_with((u.unit.key.unit_id, u.uncertified + u.estimate) for u in units)


def waiting_transfers(program: Program, accounts: QuerySet[Account]) -> QuerySet[Transfer]:
    either = Q(transferor__in=accounts) | Q(transferee__in=accounts)
    return unsettled_transfers(program).filter(either)


def _units(
    program: Program, accounts: QuerySet[Account], years: range, *, with_hours_of: QuerySet[Account]
) -> tuple[dict[tuple[str, int], list[UnitYear]], Outlook]:
    """By account and year."""
    units: dict[tuple[str, int], list[UnitYear]] = defaultdict(list)
    quarters = unit_quarters(program, range(years[0] - 1, years.stop), units_of(accounts))
    hours = hooks.uncertified_hours(program=program, accounts=with_hours_of, years=years)
    outlook = Outlook(chain.from_iterable(hours), quarters)
    for _, own in groupby(quarters, key=lambda each: each.unit.pk):
        for year, unit_year in _unit_years(list(own), years, outlook):
            units[unit_year.unit.account, year].append(unit_year)
    for (number, year), listed in units.items():
        if imported := imported_pace(program, listed[0].unit.obligation, year):
            units[number, year] = _at_the_sources_pace(listed, Sample(*imported))
    return units, outlook


def _at_the_sources_pace(units: list[UnitYear], imported: Sample) -> list[UnitYear]:
    """Until one of its units has a later report. The one with the most days left carries it."""
    if any(each.pace and each.pace.year > imported.year for each in units):
        return units
    carrier, none = max(units, key=lambda each: each.days_left), imported._replace(quantity=0)
    return [
        each._replace(pace=imported if each is carrier else none, has_source_pace=True)
        if each.days_left
        else each
        for each in units
    ]


def _unit_years(
    quarters: Sequence[UnitQuarter], years: range, outlook: Outlook
) -> Iterator[tuple[int, UnitYear]]:
    samples = []
    computed: dict[int, dict[int, Decimal]] = defaultdict(dict)
    for each in quarters:
        quantity = outlook.quantities.get((each.unit.pk, each.year, each.quarter))
        if quantity is not None:
            computed[each.year][each.quarter] = quantity
        elif each.report:
            quantity = each.quantity
        if quantity is not None and each.owed.counted_days:
            samples.append(Sample(each.year, quantity, each.owed.counted_days))
        elif each.report:
            samples.append(Sample(each.year, each.report.quantity, each.owed.monitored_days))
    for year in years:
        own = [each for each in quarters if each.year == year]
        unknown = (each for each in own if not (each.report or each.quarter in computed[year]))
        days_left = sum(each.owed.counted_days for each in unknown)
        emitted = sum((Fraction(each.quantity) for each in own if each.report), Fraction())
        pace = pace_for(year, samples) if days_left else None
        yield year, UnitYear(own[0].unit, own, pace, emitted, days_left, computed[year])
