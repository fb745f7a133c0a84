"""From a unit's dates to the reports that it owes and the emissions that count against it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Context, Decimal
from enum import Enum, auto
from functools import reduce
from typing import NamedTuple

from hgats.program.calendar import DAY, QUARTERS, quarter_end
from hgats.program.parameters import Program

_NONE = Decimal(0)
_EXACT = Context(prec=60)
"""Enough for any sum of reports."""


def exact_sum(amounts: Iterable[Decimal]) -> Decimal:
    return reduce(_EXACT.add, amounts, _NONE)


class Days(NamedTuple):
    """Both ends are included."""

    first: date
    last: date

    def shared_with(self, other: "Days | None") -> "Days | None":
        if other is None:
            return None
        shared = Days(max(self.first, other.first), min(self.last, other.last))
        return shared if shared.first <= shared.last else None

    def between(self, first: date | None, stop: date | None) -> int:
        """How many of them are from `first` on and before `stop`."""
        start = max(self.first, first or date.min)
        return max((min(self.last + DAY, stop or date.max) - start).days, 0)

    def __str__(self) -> str:
        return " to ".join(f"{day:%B} {day.day}" for day in self)


ALWAYS = Days(date.min, date.max)


class Period(NamedTuple):
    """A calendar quarter."""

    year: int
    quarter: int

    @classmethod
    def of(cls, day: date) -> "Period":
        return cls(day.year, (day.month + 2) // 3)

    @property
    def first_day(self) -> date:
        return date(self.year, self.quarter * 3 - 2, 1)

    @property
    def last_day(self) -> date:
        return quarter_end(self.year, self.quarter)

    @property
    def days(self) -> Days:
        return Days(self.first_day, self.last_day)

    @property
    def previous(self) -> "Period":
        return Period.of(self.first_day - DAY)

    @property
    def following(self) -> "Period":
        return Period.of(self.last_day + DAY)

    def days_between(self, first: date | None, stop: date | None) -> int:
        return self.days.between(first, stop)

    def __str__(self) -> str:
        return f"Q{self.quarter} {self.year}"


def spans(periods: list[Period]) -> str:
    """Q1 2009 to Q3 2009, Q1 2010."""
    runs: list[list[Period]] = []
    for period in periods:
        if runs and runs[-1][-1] == period.previous:
            runs[-1][1:] = [period]
        else:
            runs.append([period])
    return ", ".join(" to ".join(map(str, run)) for run in runs)


def control_period(program: Program, year: int) -> Days:
    return Days(program.first_day(year), program.last_day(year))


def days_of(program: Program, year: int) -> int:
    return control_period(program, year).between(None, None)


def season_of(program: Program, period: Period) -> Days | None:
    """The quarter's days that lie in the control period (§97.834(d)(1)(ii)(B))."""
    return period.days.shared_with(control_period(program, period.year))


def quarters_of(program: Program) -> tuple[int, ...]:
    first, last = (Period.of(day).quarter for day in control_period(program, 2001))
    return QUARTERS[first - 1 : last]


def first_quarter(program: Program, day: date) -> Period:
    """The first with a day of a control period from that one on (§97.834(d)(2)(iii))."""
    year = day.year + (day > program.last_day(day.year))
    return Period.of(max(day, program.first_day(year)))


class Monitors(NamedTuple):
    """What a representative has stated of the time after a start or a restart."""

    last_operating_day: date | None = None
    """The last of the unit operating days that §60.4170(b)(2)(ii) allows."""
    provisionally_certified_on: date | None = None


@dataclass(frozen=True)
class Spell:
    """From a unit's start, or a restart (§60.4105(b)(7)), until it retires."""

    commenced: date | None
    is_restart: bool
    is_later_unit: bool
    """Its deadline runs from its start, by §60.4170(b)(2)."""
    monitors: Monitors
    monitor_deadline: date
    reports_from: date
    counts_from: date
    retired_on: date | None


class Counting(Enum):
    ALL = auto()
    PART = auto()
    NONE = auto()


@dataclass(frozen=True, slots=True)
class Owed:
    """What one quarter asks of one unit."""

    has_report: bool
    counting: Counting
    monitored_days: int = 0
    counted_days: int = 0
    counts_from: date | None = None
    """Where only a part counts: the day from which it does again."""
    days: Days | None = None
    """Those that a report covers: in the control period, and while the unit takes part."""

    @property
    def is_reportable(self) -> bool:
        return self.days is not None

    @property
    def first_day(self) -> date | None:
        return self.days.first if self.days else None

    @property
    def last_day(self) -> date | None:
        return self.days.last if self.days else None

    def covers(self, day: date) -> bool:
        return self.days is not None and self.days.first <= day <= self.days.last

    def is_met_by(self, first: date | None, last: date | None) -> bool:
        """Whether a report of those days, or else of the whole quarter, leaves none unreported."""
        if not (first and last and self.days):
            return True
        return first <= self.days.first and self.days.last <= last

    def within(self, daily: Mapping[date, Decimal]) -> Decimal:
        """What a report would state."""
        return exact_sum(mass for day, mass in daily.items() if self.covers(day))

    def before(self, daily: Mapping[date, Decimal]) -> Decimal | None:
        """The part from before the obligation began, if it began in this quarter."""
        if (start := self.counts_from) is None:
            return None
        return self.within({day: mass for day, mass in daily.items() if day < start})

    def counted(self, quantity: Decimal, quantity_before: Decimal | None) -> Decimal:
        """A report that does not say how much came before the obligation counts in full."""
        if self.counting is Counting.NONE:
            return _NONE
        if self.counting is Counting.PART and quantity_before:
            return exact_sum([quantity, quantity_before.copy_negate()])
        return quantity


@dataclass(frozen=True)
class Obligation:
    """A unit that the program does not apply to has no spells."""

    program: Program
    spells: Sequence[Spell]
    part: Days | None = ALWAYS
    """When the unit takes part in the program, if it ever does."""
    imported: Mapping[int, int] = field(default_factory=dict)
    """By year, its source's imported totals. Such a year takes no report."""
    state: str | None = None
    """The unit's, if that is ever outside the program."""
    _known: dict[tuple[int, int], Owed] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def owed(self, year: int, quarter: int) -> Owed:
        if (year, quarter) not in self._known:
            self._known[year, quarter] = self._owed(Period(year, quarter))
        return self._known[year, quarter]

    def takes_part_in(self, year: int) -> bool:
        days = control_period(self.program, year).shared_with(self.part)
        return days is not None and not self.state_is_outside(year)

    def state_is_outside(self, year: int) -> bool:
        return self.state is not None and self.program.is_outside(self.state, year)

    def _owed(self, period: Period) -> Owed:
        in_season = season_of(self.program, period)
        days = in_season.shared_with(self.part) if in_season else None
        if days is None or period.year in self.imported or self.state_is_outside(period.year):
            return Owed(False, Counting.NONE)
        monitored = sum(days.between(s.reports_from, s.retired_on) for s in self.spells)
        counted = sum(days.between(s.counts_from, s.retired_on) for s in self.spells)
        waits = [
            spell.counts_from
            for spell in self.spells
            if days.between(spell.commenced if spell.is_restart else None, spell.counts_from)
        ]
        if self.spells and not waits:
            # Even after retirement: a retired unit may not emit, so what it does emit counts.
            return Owed(bool(monitored), Counting.ALL, monitored, counted, days=days)
        if not counted:
            return Owed(bool(monitored), Counting.NONE, monitored, days=days)
        return Owed(True, Counting.PART, monitored, counted, waits[-1], days)


def imported_pace(
    program: Program, obligation: Obligation, year: int
) -> tuple[int, int, int] | None:
    """The latest imported year before that one, with the whole source's total and its days."""
    latest = max((each for each in obligation.imported if each < year), default=None)
    return (latest, obligation.imported[latest], days_of(program, latest)) if latest else None
