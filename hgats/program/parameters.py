"""A program: the rule's numbers, words and sections, as one TOML file states them."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Literal, Self, TypeVar
from zoneinfo import ZoneInfo

from pydantic import Field, StringConstraints, model_validator

from hgats.errors import Refused
from hgats.program import rules
from hgats.program.allocation_rules import (
    AllocationRule,
    BaselineRule,
    NewUnitRule,
    SupplementalRule,
    TableRule,
)
from hgats.program.consistency import inconsistencies
from hgats.program.rounding import round_half_up
from hgats.program.rules import Count, StateCode, Vintages, Year
from hgats.program.validation import Record

T = TypeVar("T")

CODE = "[A-Z0-9]{1,12}"
MAX_PROGRAMS = 50
FIRST = 1
"""The `id` of a registry's first program."""

_POLLUTANTS = {"mercury": "mercury", "SO2": "SO₂", "NOx": "NOₓ"}


class NotInProgram(Refused):
    pass


class Program(Record):
    name: str
    code: Annotated[str, StringConstraints(pattern=f"^{CODE}$")]
    rule: str
    """Where it is written, such as "40 CFR part 60, subpart HHHH"."""
    time_zone: ZoneInfo
    holidays: Literal["state", "federal"]
    ounces_per_ton: Count = 32_000
    phases: Annotated[tuple[Year, ...], Field(min_length=1)]
    allowance: rules.AllowanceRule
    control_period: rules.ControlPeriodRule
    baseline_rule: BaselineRule | None = Field(None, alias="baseline")
    allocations: AllocationRule
    new_unit_rule: NewUnitRule | None = Field(None, alias="new_units")
    table_rule: TableRule | None = Field(None, alias="table")
    supplemental_rule: SupplementalRule | None = Field(None, alias="supplemental")
    transfers: rules.TransferRule
    deductions: rules.DeductionRule
    assurance_rule: rules.AssuranceRule | None = Field(None, alias="assurance")
    accounts: rules.AccountRule
    applicability_rule: rules.ApplicabilityRule | None = Field(None, alias="applicability")
    permits: rules.PermitRule
    monitoring: rules.MonitoringRule
    certifications: rules.Certifications
    citation_prefix: str = ""
    citations: dict[str, str] = {}
    without_budget: Literal["inside", "outside"] = "inside"
    """A State whose budget is 0: its sources buy what they need (§60.4140), or are not bound."""
    budgets: Annotated[dict[StateCode, rules.Budget], Field(min_length=1)]

    # No file states these two: see `as_run`.
    id: int = FIRST
    from_year: int | None = None

    def __hash__(self) -> int:
        return hash((self.code, self.id))

    def __str__(self) -> str:
        return self.name

    def as_run(self, *, id: int, from_year: int | None, first: "Program") -> "Program":
        """In a registry, whose time zone and account rules are those of its first program.

        It asks for no report from before its first year there.
        """
        monitoring = self.monitoring
        if from_year and from_year > self.phases[0]:
            first_deadline = max(monitoring.first_deadline, self.first_day(from_year))
            monitoring = monitoring.model_copy(update={"first_deadline": first_deadline})
        own = {"id": id, "from_year": from_year, "monitoring": monitoring}
        shared = {"time_zone": first.time_zone, "accounts": first.accounts}
        return self.model_copy(update=own | shared)

    @property
    def is_first(self) -> bool:
        return self.id == FIRST

    @property
    def prefix(self) -> str:
        """Of its serials in the journal, where a bare one is of the first program."""
        return "" if self.is_first else self.code

    @property
    def first_control_period(self) -> int:
        return max(self.phases[0], self.from_year or 0)

    # Words

    @property
    def is_mercury(self) -> bool:
        return self.allowance.pollutant == "mercury"

    @property
    def pollutant(self) -> str:
        return _POLLUTANTS[self.allowance.pollutant]

    @property
    def unit(self) -> str:
        return self.allowance.unit

    @property
    def units(self) -> str:
        return f"{self.unit}s"

    @property
    def symbol(self) -> str:
        return "oz" if self.unit == "ounce" else self.units

    def cite(self, name: str) -> str:
        """The section of that name, such as 60.4154(b). With none, the whole rule."""
        section = self.citations.get(name)
        if section is None:
            return self.rule
        return section if "." in section else self.citation_prefix + section

    def section(self, name: str) -> str:
        """The same for a sentence: §60.4154(b)."""
        return f"§{self.cite(name)}" if name in self.citations else self.rule

    # Parts that only some programs have

    @property
    def baseline(self) -> BaselineRule:
        return self._part(self.baseline_rule, "allocates by no formula")

    @property
    def applicability(self) -> rules.ApplicabilityRule:
        return self._part(self.applicability_rule, "has no test of applicability here")

    @property
    def assurance(self) -> rules.AssuranceRule:
        return self._part(self.assurance_rule, "has no assurance provisions")

    @property
    def new_units(self) -> NewUnitRule:
        return self._part(self.new_unit_rule, "has no set-aside that goes by emissions")

    @property
    def table(self) -> TableRule:
        return self._part(self.table_rule, "lists no allocations of its own")

    @property
    def supplemental(self) -> SupplementalRule:
        return self._part(self.supplemental_rule, "has no supplemental pool")

    @property
    def has_permits(self) -> bool:
        return self.permits.application_months is not None

    @property
    def application_months(self) -> int:
        return self._part(self.permits.application_months, "has no permits of its own")

    def _part(self, part: T | None, lack: str) -> T:
        if part is None:
            raise NotInProgram(f"The {self.name} {lack}.")
        return part

    # A control period

    def first_day(self, year: int) -> date:
        return self.control_period.first_day.of(year)

    def last_day(self, year: int) -> date:
        return self.control_period.last_day.of(year)

    @property
    def is_seasonal(self) -> bool:
        return (self.last_day(2001) - self.first_day(2001)).days < 364

    def holidays_of(self, state: str | None) -> str | None:
        """The State, if its holidays move a day (§60.4107(c)), as under §97.802 they do not."""
        return state if self.holidays == "state" else None

    def usable_vintages(self, year: int) -> Vintages:
        """Those that may cover its emissions (§60.4154(a)(1))."""
        return self.deductions.usable_vintages.of(year)

    def penalty_vintages(self, year: int) -> Vintages:
        """Those that may pay for its excess (§§60.4154(d)(1), 97.824(d))."""
        return self.deductions.penalty_vintages.of(year)

    # Budgets, in allowances. There are none before the program, or for a State outside it.

    @property
    def allowances_per_ton(self) -> int:
        return self.ounces_per_ton if self.unit == "ounce" else 1

    def budget(self, state: str, year: int) -> int:
        """The State's trading budget (§60.4140)."""
        return self._in_phase(state, year, "tons")

    def is_outside(self, state: str, year: int) -> bool:
        """The State has left the program, or has yet to join it (§97.810(a))."""
        may_be = self.without_budget == "outside" and year >= self.phases[0]
        return may_be and not self.budget(state, year)

    def states_outside(self, year: int) -> set[str]:
        return {state for state in self.budgets if self.is_outside(state, year)}

    def variability_limit(self, state: str, year: int) -> int:
        """What a State may emit above its budget before assurance is owed (§97.810(b))."""
        return self._in_phase(state, year, "variability")

    def set_aside_percent(self, year: int) -> Decimal:
        """0 where the budgets state their set-asides in tons, or there is none."""
        shares = self.allocations.set_aside_percent
        return rules.in_force(shares, year) if shares else Decimal(0)

    def has_stated_set_aside(self, state: str) -> bool:
        """In tons. A file that gives a percentage means it for every State."""
        stated = getattr(self.budgets.get(state), "set_aside", None)
        return bool(stated) and not self.allocations.set_aside_percent

    def indian_country_set_aside(self, state: str, year: int) -> int:
        """The part of `set_aside` that is first for Indian country (§97.812(b))."""
        stated = self.has_stated_set_aside(state) and self.allocations.set_aside != "none"
        return self._in_phase(state, year, "indian_country") if stated else 0

    def main_pool(self, state: str, year: int) -> int:
        """What existing units share (§60.4142(b)(1))."""
        if self.allocations.set_aside == "none":
            return self.budget(state, year)
        if self.has_stated_set_aside(state):
            kept = (self._in_phase(state, year, part) for part in ("set_aside", "indian_country"))
            return self.budget(state, year) - sum(kept)
        share = Fraction(100 - self.set_aside_percent(year)) / 100
        return round_half_up(self.budget(state, year) * share)

    def set_aside(self, state: str, year: int) -> int:
        """The new unit set-aside (§60.4142(c)(1)): the rest, so that no allowance is lost."""
        return self.budget(state, year) - self.main_pool(state, year)

    def _in_phase(self, state: str, year: int, figures: str) -> int:
        begun = sum(first <= year for first in self.phases)
        tons = getattr(self.budgets.get(state), figures, None)
        return int(tons[begun - 1] * self.allowances_per_ton) if begun and tons else 0

    @model_validator(mode="before")
    @classmethod
    def _with_whole_sections(cls, given: Any) -> Any:
        """A certification's section follows `citation_prefix`, as a citation does."""
        if isinstance(given, dict) and isinstance(texts := given.get("certifications"), dict):
            for text in texts.values():
                section = text.get("section") if isinstance(text, dict) else None
                if isinstance(section, str) and section[:2].isdigit() and "." not in section:
                    text["section"] = f"{given.get('citation_prefix', '')}{section}"
        return given

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if cause := next(inconsistencies(self), None):
            raise ValueError(cause)
        return self
