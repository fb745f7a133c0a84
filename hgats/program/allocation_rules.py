"""The tables of a program's file that say how it allocates."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from hgats.program.rules import (
    FIRST_YEAR,
    LAST_YEAR,
    AnnualDate,
    Day,
    Factor,
    Percent,
    SmallCount,
    StateCode,
    Words,
    Year,
)
from hgats.program.validation import Record

Allowances = Annotated[int, Field(strict=True, ge=0, le=999_999_999)]


class BaselineRule(Record):
    """The defaults weigh every fuel alike, and leave later units to the set-aside for good."""

    fuels: Literal["coal", "all"] = "all"
    """Whether a unit must burn coal to have a share."""
    first_year: Year
    last_year: Year
    later_units_from: Day
    later_unit_years: SmallCount | None = None
    """The years of output that give a later unit a baseline."""
    highest_years: SmallCount = 3
    lignite_factor: Factor = Decimal(1)
    subbituminous_factor: Factor = Decimal(1)
    other_factor: Factor = Decimal(1)
    heat_rate_btu_kwh: Factor = Decimal(7900)
    boiler_steam_divisor: Factor = Decimal("0.8")
    turbine_btu_kwh: Factor = Decimal(3413)
    turbine_steam_factor: Factor = Decimal("0.8")

    @property
    def ranks_matter(self) -> bool:
        return not self.lignite_factor == self.subbituminous_factor == self.other_factor

    @property
    def speaks_of_coal(self) -> bool:
        return self.fuels == "coal" or self.ranks_matter

    @model_validator(mode="before")
    @classmethod
    def _with_what_the_years_imply(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        first, last = given.get("first_year"), given.get("last_year")
        if not (type(first) is type(last) is int and FIRST_YEAR <= first <= last < LAST_YEAR):
            return given
        implied: dict[str, object] = {"highest_years": min(3, last - first + 1)}
        if not given.get("later_unit_years"):
            implied["later_units_from"] = date(last + 1, 1, 1)
        return implied | given

    @model_validator(mode="after")
    def _has_enough_years(self) -> Self:
        years = self.last_year - self.first_year + 1
        if self.highest_years > min(years, self.later_unit_years or years):
            raise ValueError("highest_years is more than the years that it is chosen from")
        return self


class AllocationRule(Record):
    method: Literal["formula", "table"]
    set_aside: Literal["requests", "emissions", "none"]
    initial_control_periods: Annotated[int, Field(strict=True, ge=0, le=1000)] = 0
    initial_due: Day | None = None
    recorded_by: dict[Year, Day] = {}
    """The control periods for which the rule names a day of their own (§97.821(a) to (e))."""
    years_ahead: Annotated[SmallCount, Field(le=50)]
    due: AnnualDate
    record_by: AnnualDate
    waits_for_deductions: bool = False
    """Whether a main pool is recorded with a year's deductions, in place of `record_by`."""
    requests_due: AnnualDate | None = None
    set_aside_percent: dict[Year, Percent] = {}


class NewUnitRule(Record):
    """A set-aside that goes by emissions (§97.812(a))."""

    one_round_from: Year
    """Earlier control periods have two rounds, and the first goes by the year before."""
    commenced_by: AnnualDate
    """The last day on which a unit may start, to be in the second round."""
    record_by: Annotated[dict[Year, AnnualDate], Field(min_length=1)]
    """In the year after the control period."""


class TableUnit(Record):
    state: StateCode
    plant_id: Annotated[int, Field(strict=True, ge=1, le=999_999)]
    unit_id: Words
    plant_name: Words
    allowances: Allowances
    group: Words
    """Its affiliated owners (§97.912(b)(1))."""


class TableRule(Record):
    """Allocations that the rule itself lists (§97.911(a))."""

    idle_years: SmallCount
    lost_after_years: SmallCount
    """Counted from the first of the idle years."""
    units: Annotated[tuple[TableUnit, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _lists_none_twice(self) -> Self:
        seen = set()
        for unit in self.units:
            if (key := (unit.plant_id, unit.unit_id)) in seen:
                raise ValueError(f"lists unit {unit.unit_id} of plant {unit.plant_id} twice")
            seen.add(key)
        return self


class SupplementalForm(Record):
    shared_by: Literal["source", "group"]
    first_claim: tuple[Annotated[int, Field(strict=True, ge=1)], ...] = ()
    """The plants that are served before the others share."""
    limit: Allowances
    """The most that one year may draw, besides any of the budget that the table leaves."""
    record_by: AnnualDate
    """In the year after the control period."""

    @model_validator(mode="after")
    def _has_one_order(self) -> Self:
        if self.first_claim and self.shared_by == "group":
            raise ValueError("first_claim needs shared_by to be source")
        return self


class SupplementalRule(Record):
    """A pool outside the budget, for those who emit more than they were allocated (§97.912)."""

    allowances: Allowances
    """What each control period adds to it."""
    forms: Annotated[dict[Year, SupplementalForm], Field(min_length=1)]
