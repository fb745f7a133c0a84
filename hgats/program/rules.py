"""The tables of a program's file, but for those of `allocation_rules`."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

from pydantic import Field, StringConstraints, model_validator

from hgats.program.validation import Record

FIRST_YEAR, LAST_YEAR = 1900, 2199

Year = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)]
Day = Annotated[date, Field(ge=date(FIRST_YEAR, 1, 1), le=date(LAST_YEAR, 12, 31))]
Count = Annotated[int, Field(strict=True, ge=1, le=1_000_000)]
SmallCount = Annotated[int, Field(strict=True, ge=1, le=1000)]
Amount = Annotated[Decimal, Field(ge=0, max_digits=18, decimal_places=9)]
Factor = Annotated[Amount, Field(gt=0)]
Percent = Annotated[Amount, Field(le=100)]
StateCode = Annotated[str, StringConstraints(pattern=r"^[A-Z]{2,12}$")]
Words = Annotated[str, StringConstraints(min_length=1)]

T = TypeVar("T")


def in_force(dated: Mapping[int, T], year: int) -> T:
    """Each value holds from its control period on, and the first for any before it."""
    return dated[max((first for first in dated if first <= year), default=min(dated))]


class AnnualDate(Record):
    month: Annotated[int, Field(ge=1, le=12)]
    day: Annotated[int, Field(ge=1, le=31)]

    def of(self, year: int) -> date:
        return date(year, self.month, self.day)

    @model_validator(mode="after")
    def _falls_in_every_year(self) -> Self:
        self.of(2001)
        return self


class Vintages(NamedTuple):
    """Both ends are included, as in a `__range` lookup."""

    first: int
    last: int

    def has(self, vintage: int) -> bool:
        return self.first <= vintage <= self.last

    def __str__(self) -> str:
        if self.first == self.last:
            return str(self.last)
        return f"{self.first} to {self.last}" if self.first else f"{self.last} or earlier"


class VintageRule(Record):
    """In years after the control period. With no `earliest`, all earlier vintages count."""

    earliest: Annotated[int, Field(strict=True, ge=-100, le=10)] | None = None
    latest: Annotated[int, Field(strict=True, ge=0, le=10)]

    def of(self, year: int) -> Vintages:
        return Vintages(0 if self.earliest is None else year + self.earliest, year + self.latest)

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.earliest is not None and self.earliest > self.latest:
            raise ValueError("earliest is after latest")
        return self


class AllowanceRule(Record):
    pollutant: Literal["mercury", "SO2", "NOx"]
    unit: Literal["ounce", "ton"]


class ControlPeriodRule(Record):
    first_day: AnnualDate
    last_day: AnnualDate

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.first_day.of(2001) > self.last_day.of(2001):
            raise ValueError("first_day is after last_day; a control period lies within one year")
        return self


class Budget(Record):
    """Each list has a figure for each phase."""

    name: Words
    tons: tuple[Amount, ...]
    set_aside: tuple[Amount, ...] | None = None
    """The part of `tons` for new units, where it is no percentage."""
    indian_country: tuple[Amount, ...] | None = None
    """A further part for new units, which joins the other if unused (§97.812(b)(10))."""
    variability: tuple[Amount, ...] | None = None


class TransferRule(Record):
    deadline: AnnualDate
    later_deadlines: dict[Year, AnnualDate] = {}
    """Each from that control period on."""
    recordation_business_days: SmallCount
    late_ones_held: Literal["all", "compliance"]
    """Whether all late transfers wait for the run, or those to or from a compliance account."""

    def deadline_for(self, control_period: int) -> date:
        """Before any weekend or holiday moves it."""
        begun = [first for first in self.later_deadlines if first <= control_period]
        return (self.later_deadlines[max(begun)] if begun else self.deadline).of(control_period + 1)

    @model_validator(mode="before")
    @classmethod
    def _without_notice_periods(cls, given: Any) -> Any:
        """Stored programs state them, but the parties are told at once (§60.4162)."""
        unread = ("recorded_notice_business_days", "rejected_notice_business_days")
        if isinstance(given, dict):
            return {name: value for name, value in given.items() if name not in unread}
        return given


class DeductionRule(Record):
    rounding: Literal["source", "location"]
    """What is rounded to whole units: the source's sum, or each monitoring location's."""
    usable_vintages: VintageRule
    penalty_ratio: SmallCount
    penalty_vintages: VintageRule

    @model_validator(mode="after")
    def _borrows_nothing(self) -> Self:
        if self.usable_vintages.latest:
            raise ValueError("usable_vintages.latest must be 0: no year may use a later vintage")
        return self


class AssuranceRule(Record):
    """§§97.806(c)(2), 97.825. The dates are in the year after the control period."""

    from_year: Year
    ratio: SmallCount
    vintages: VintageRule
    levels_by: Literal["budget", "main_pool"] = "budget"
    """A group's part of the State's level: its allocations over the budget (§97.802), or its part
    of the main pool, in which a listed unit that operates always has its figure (§97.902)."""
    represented_on: Annotated[dict[Year, AnnualDate], Field(min_length=1)]
    """Whose group a source is in, from that control period on."""
    calculated_by: Annotated[dict[Year, AnnualDate], Field(min_length=1)]
    final_by: AnnualDate
    deadline: AnnualDate


class AccountRule(Record):
    owner_change_days: SmallCount
    error_notice_business_days: SmallCount
    idle_months: SmallCount
    closing_notice_business_days: SmallCount | None = None
    closing_notice_days: SmallCount | None = None

    @model_validator(mode="after")
    def _has_one_notice_period(self) -> Self:
        if bool(self.closing_notice_business_days) == bool(self.closing_notice_days):
            raise ValueError(
                "needs one of closing_notice_business_days and closing_notice_days; "
                "set an inherited one to false"
            )
        return self


class ApplicabilityRule(Record):
    nameplate_mwe: Amount
    sales_mwh: Amount
    sales_share: Annotated[Fraction, Field(ge=0, le=1)]
    capacity_percent: Percent
    btu_kwh: Factor
    hours_per_year: Count
    least_thermal_percent: Percent
    high_thermal_percent: Percent
    thermal_weight: Factor
    high_thermal_efficiency_percent: Percent
    low_thermal_efficiency_percent: Percent
    bottoming_efficiency_percent: Percent


class PermitRule(Record):
    application_months: SmallCount | None = None
    """A program with none has no permits of its own."""
    retirement_statement_days: SmallCount
    record_keeping_years: SmallCount


class MonitoringRule(Record):
    first_deadline: Day
    later_units_from: Day
    operating_days: SmallCount | None = None
    """With none, only calendar days count (§97.830(b)(2))."""
    calendar_days: Annotated[int, Field(strict=True, ge=0, le=1000)]
    application_days: SmallCount
    review_days: SmallCount
    retest_operating_days: SmallCount
    report_days: SmallCount

    @model_validator(mode="before")
    @classmethod
    def _with_the_first_later_unit(cls, given: Any) -> Any:
        """Where only calendar days count, it is the first whose days end after `first_deadline`."""
        if isinstance(given, dict) and not given.get("operating_days"):
            first, days = given.get("first_deadline"), given.get("calendar_days")
            if type(first) is date and type(days) is int:
                with suppress(OverflowError):
                    return {"later_units_from": first - timedelta(days - 1)} | given
        return given


class Certification(Record):
    section: str
    text: Words


class Certifications(Record):
    source: Certification
    general_account: Certification
    representation: Certification
    general_representation: Certification
    objection: Certification
    retirement: Certification
    quarterly_report: Certification
    allocation: Certification
    signature_agreement: Certification
