"""Each figure of a period, with every owner's part of it. owners/method.html says how."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Q, QuerySet, Sum

from accounts.models import Account, Unit
from accounts.queries.participation import units_in
from accounts.representation.shares import Owned, Spell, owned
from allocations.models import Share
from allowance_tracking.disclosure.queries.emissions import UnitYear, unit_years
from allowance_tracking.owners.dividing import Weights, blend, divide, divide_decimal
from compliance.queries.emissions import unreported
from hgats.ledger.books import Kind
from hgats.ledger.models import Movement
from hgats.ledger.queries import QUANTITY
from hgats.ledger.roll_forward import roll_forward
from hgats.program.calendar import DAY, end_of_day, start_of_day
from hgats.program.obligations import (
    Days,
    Period,
    control_period,
    exact_sum,
    quarters_of,
    season_of,
    spans,
)
from hgats.program.parameters import Program
from hgats.registry.clock import local_date

Amount = int | Decimal
_LEAST_PLACES = 3
_DEDUCTIONS = {
    Kind.COMPLIANCE: "Emissions of",
    Kind.PENALTY: "Penalty for",
    Kind.ASSURANCE: "Assurance for",
    Kind.RETURN: "Given back for",
}


class Figure(StrEnum):
    CLOSING = "Held at the end"
    ALLOCATED = "Allocated"
    EMITTED = "Emitted"
    DEDUCTED = "Deducted"
    OPENING = "Held at the start"


class Line(NamedTuple):
    figure: Figure
    account: Account
    unit_id: str
    """Empty for what is the account's as a whole."""
    what: str
    year: int
    """A vintage, or the control period of emissions and deductions."""
    parts: Mapping[str, Amount]
    """By owner's key. One that had no share in it is not there."""

    @property
    def whole(self) -> Amount:
        return added(list(self.parts.values()))


def added(amounts: Sequence[Amount]) -> Amount:
    if all(isinstance(each, int) for each in amounts):
        return sum(amounts)
    return exact_sum(map(Decimal, amounts))


class Parts(NamedTuple):
    lines: list[Line]
    shares: list[tuple[Account, str, Spell]]
    """Each unit's, within the period."""
    names: dict[str, str]
    unreported: list[tuple[Account, str, Period, set[str]]]
    """Each unit's ended quarters that lack a report, with the keys of their owners."""


class _Allocation(NamedTuple):
    unit_id: str
    vintage: int
    allowances: int
    day: date


class _Emission(NamedTuple):
    unit_id: str
    days: Days
    quantity: Decimal
    quarter: Period | None
    """None for a year that was imported as one total."""


class _Books:
    """What one account's figures are divided by."""

    def __init__(self, account: Account, owners: Owned) -> None:
        self.account, self.owners = account, owners
        self.units: dict[str, date | None] = {}
        """With the day on which each commenced operation."""
        self.allocations: list[_Allocation] = []
        self.emissions: dict[int, list[_Emission]] = defaultdict(list)

    def weights(self, unit_id: str, vintage: int, days: Days) -> Weights:
        """With no unit, those of the account as a whole."""
        units = {unit_id: 1} if unit_id else self._unit_weights(vintage, days.last)
        total = sum(units.values())
        return blend((Fraction(n, total), self.owners.over(u, *days)) for u, n in units.items())

    def _unit_weights(self, vintage: int, day: date) -> Mapping[str, int]:
        """Only what was known by the day counts, so a past statement stays as it was."""
        by_vintage: dict[int, Counter[str]] = defaultdict(Counter)
        for each in self.allocations:
            if each.unit_id and each.allowances and each.day <= day:
                by_vintage[each.vintage][each.unit_id] += each.allowances
        if by_vintage:
            return by_vintage[min(by_vintage, key=lambda each: (abs(each - vintage), each))]
        running = [unit for unit, since in self.units.items() if not since or since <= day]
        return dict.fromkeys(running or self.units or [""], 1)

    def spells(self, days: Days) -> Iterator[tuple[Account, str, Spell]]:
        """For the days on which the account was open."""
        opened, closed = self.account.opened_at, self.account.closed_at
        life = Days(local_date(opened), local_date(closed) if closed else date.max)
        if shared := days.shared_with(life):
            for unit_id in self.units or [""]:
                for spell in self.owners.spells(unit_id, *shared):
                    yield self.account, unit_id, spell

    def held(self, figure: Figure, vintage: int, allowances: int, day: date) -> Line:
        parts = divide(allowances, self.weights("", vintage, Days(day, day)))
        return Line(figure, self.account, "", f"Vintage {vintage}", vintage, parts)

    def allocated(self, days: Days) -> Iterator[Line]:
        sums: dict[tuple[str, int], Counter[str]] = defaultdict(Counter)
        for unit_id, vintage, allowances, day in self.allocations:
            if allowances and days.first <= day:
                weights = self.weights(unit_id, vintage, Days(day, day))
                sums[unit_id, vintage].update(divide(allowances, weights))
        for (unit_id, vintage), parts in sorted(sums.items()):
            what = f"Vintage {vintage}"
            yield Line(Figure.ALLOCATED, self.account, unit_id, what, vintage, dict(parts))

    def emitted(self, days: Days) -> Iterator[Line]:
        """Quarter by quarter, so that four quarters' statements add up to their year's."""
        groups = defaultdict(list)
        for year, emissions in self.emissions.items():
            for each in emissions:
                if days.first <= each.days.last <= days.last:
                    groups[each.unit_id, year].append(each)
        for (unit_id, year), own in sorted(groups.items()):
            amounts = defaultdict(list)
            for each in own:
                weights = self.weights(unit_id, year, each.days)
                divided = divide_decimal(each.quantity, weights, least_places=_LEAST_PLACES)
                for key, part in divided.items():
                    amounts[key].append(part)
            what = spans([each.quarter for each in own if each.quarter]) or str(year)
            parts = {key: exact_sum(each) for key, each in amounts.items()}
            yield Line(Figure.EMITTED, self.account, unit_id, what, year, parts)

    def deducted(self, program: Program, kind: Kind, year: int, allowances: int) -> Iterator[Line]:
        """The rule deducts for the source (§60.4154(b)). Whoever owned what emitted bears it."""
        by_unit = defaultdict(list)
        for each in self.emissions[year]:
            weights = self.weights(each.unit_id, year, each.days)
            by_unit[each.unit_id].append((Fraction(each.quantity), weights))
        owners = {unit_id: blend(quarters) for unit_id, quarters in by_unit.items()}
        emitted = {unit_id: Fraction(sum(each.values())) for unit_id, each in owners.items()}
        if not any(emitted.values()):
            owners = {"": dict(self.weights("", year, control_period(program, year)))}
            emitted = {"": Fraction(1)}
        for unit_id, amount in divide(allowances, emitted).items():
            parts, what = divide(amount, owners[unit_id]), f"{_DEDUCTIONS[kind]} {year}"
            if amount:
                yield Line(Figure.DEDUCTED, self.account, unit_id, what, year, parts)


def owners_parts(program: Program, accounts: QuerySet[Account], days: Days) -> Parts:
    """The count of its queries is fixed."""
    found = list(accounts)
    numbers = [each.number for each in found]
    on_file = owned(numbers)
    books = {each.number: _Books(each, on_file[each.number]) for each in found}
    deductions = _deductions(program, numbers, days)
    years = {*range(days.first.year, days.last.year + 1), *(year for _, year, _ in deductions)}
    _read_plants(program, books, years, days.last)
    lines = []
    for (number, vintage), roll in roll_forward(program, numbers, *days).items():
        if roll.opening:
            before = days.first - DAY
            lines.append(books[number].held(Figure.OPENING, vintage, roll.opening, before))
        if roll.closing:
            lines.append(books[number].held(Figure.CLOSING, vintage, roll.closing, days.last))
    for each in books.values():
        lines += [*each.allocated(days), *each.emitted(days)]
    for (number, year, kind), allowances in sorted(deductions.items()):
        lines += books[number].deducted(program, kind, year, allowances)
    active = {line.account.number for line in lines}
    shown = [each for n, each in books.items() if each.units or n in active]
    shares = [spell for each in shown for spell in each.spells(days)]
    names = {key: name for each in shown[::-1] for key, name in each.owners.spellings.items()}
    return Parts(lines, shares, names, list(_unreported(program, books, days)))


def _unreported(
    program: Program, books: dict[str, _Books], days: Days
) -> Iterator[tuple[Account, str, Period, set[str]]]:
    years = range(max(days.first.year, program.first_control_period), days.last.year + 1)
    seasons = {
        quarter: season
        for quarter in (Period(year, number) for year in years for number in quarters_of(program))
        if (season := season_of(program, quarter)) and days.first <= season.last <= days.last
    }
    units = Unit.objects.filter(source__account__in=list(books))
    for unit, quarter, _ in unreported(program, seasons, units):
        own, unit_id = books[unit.account], unit.key.unit_id
        yield own.account, unit_id, quarter, set(own.owners.over(unit_id, *seasons[quarter]))


def _deductions(program: Program, numbers: list[str], days: Days) -> Counter[tuple[str, int, Kind]]:
    """By account, control period and kind. What was given back is negative."""
    rows = Movement.objects.of(program).filter(
        Q(from_account__in=numbers) | Q(to_account__in=numbers),
        kind__in=list(_DEDUCTIONS),
        entry__at__gte=start_of_day(program, days.first),
        entry__at__lt=end_of_day(program, days.last),
    )
    sums: Counter[tuple[str, int, Kind]] = Counter()
    columns = ("from_account", "to_account", "control_period", "kind")
    for giver, taker, year, kind, n in rows.values_list(*columns).annotate(n=Sum(QUANTITY)):
        sums[giver or taker, year or 0, Kind(kind)] += n if giver else -n
    return sums


def _read_plants(program: Program, books: dict[str, _Books], years: set[int], last: date) -> None:
    plants = Account.objects.filter(pk__in=list(books), kind=Account.Kind.COMPLIANCE)
    numbers = dict(plants.values_list("source", "number"))
    units = units_in(program).filter(source__in=list(numbers))
    for facility, unit_id, since in units.values_list(
        "source", "identifier", "commenced_operation"
    ):
        books[numbers[facility]].units[unit_id] = since
    shares = Share.objects.of(program).filter(
        facility_id__in=list(numbers), recorded_at__lt=end_of_day(program, last)
    )
    for share in shares.select_related("recordation"):
        assert share.recorded_at
        books[numbers[share.facility_id]].allocations.append(
            _Allocation(
                share.unit_id,
                share.recordation.vintage,
                share.allowances,
                local_date(share.recorded_at),
            )
        )
    run_here = sorted(year for year in years if year >= program.first_control_period)
    for row in unit_years(program, run_here, plants):
        books[row.account].emissions[row.year] += _emissions(program, row)


def _emissions(program: Program, row: UnitYear) -> Iterator[_Emission]:
    if row.unit_id is None:
        yield _Emission("", control_period(program, row.year), row.quantity, None)
    for number, quantity in row.quarters.items():
        quarter = Period(row.year, number)
        days = season_of(program, quarter) or quarter.days
        yield _Emission(row.unit_id or "", days, quantity, quarter)
