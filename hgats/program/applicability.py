"""Whether a unit is a Hg Budget unit (§60.4104), and the cogeneration test (§60.4102)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hgats.program.rules import Amount, ApplicabilityRule, Factor, Year
from hgats.program.steps import Step, figure
from hgats.program.validation import Record

BTU_PER_MMBTU, KWH_PER_MWH = 1_000_000, 1000
_DEFINITION = "60.4102"


class Energy(Record):
    useful_power_mwh: Amount
    useful_thermal_mmbtu: Amount
    input_mmbtu: Factor


class CalendarYear(Record):
    year: Year
    sales_mwh: Amount
    energy: Energy | None = None
    """Needed for each year after that of the first electricity."""


class Cogeneration(Record):
    cycle: Literal["topping", "bottoming"]
    design_heat_input_mmbtu_hr: Factor
    first_electricity: date
    first_months: Energy
    """Of the 12 months from the first electricity."""
    years: Annotated[tuple[CalendarYear, ...], Field(max_length=200)] = ()

    @model_validator(mode="after")
    def _years_are_sound(self) -> Self:
        first, seen = self.first_electricity.year, set()
        for each in self.years:
            if each.year < first or each.year in seen:
                raise ValueError(f"{each.year} is given twice, or is before the first electricity")
            if each.year > first and each.energy is None:
                raise ValueError(f"{each.year} needs its power, thermal energy and energy input")
            seen.add(each.year)
        return self


class Facts(Record):
    is_coal_fired: bool
    nameplate_mwe: Amount
    """Of the largest generator that the unit has ever served."""
    sells_electricity: bool
    serving_since: date | None = None
    """When all of that first became true, if not from the unit's start-up."""
    cogeneration: Cogeneration | None = None


@dataclass(frozen=True)
class Determination:
    is_budget_unit: bool
    since: date | None
    """When it became one. None: from its start-up."""
    steps: tuple[Step, ...]

    def commencement(self, known: date | None) -> date | None:
        """A unit that became subject later commences on that day (§60.4102)."""
        return max(self.since, known or self.since) if self.since else known


def determine(rule: ApplicabilityRule, facts: Facts) -> Determination:
    steps: list[Step] = []

    def conclude(is_subject: bool, since: date | None, section: str) -> Determination:
        since = (
            max(filter(None, [since, facts.serving_since]), default=None) if is_subject else None
        )
        start = f"from {since:%B} {since.day}, {since.year}" if since else "from its start-up"
        text = f"It is a Hg Budget unit {start}." if is_subject else "It is not a Hg Budget unit."
        return Determination(is_subject, since, (*steps, Step("Result", text, section)))

    if not facts.is_coal_fired:
        steps.append(Step("Fuel", "It has burned no coal or coal-derived fuel.", _DEFINITION))
        return conclude(False, None, "60.4104")
    is_large = facts.nameplate_mwe > rule.nameplate_mwe
    size = (
        f"{figure(facts.nameplate_mwe)} MWe is {_not(is_large)}more than "
        f"{figure(rule.nameplate_mwe)} MWe. Its electricity is {_not(facts.sells_electricity)}sold."
    )
    steps.append(Step("Generator", size, "60.4104(a)"))
    plant, is_general = facts.cogeneration, is_large and facts.sells_electricity
    if plant is None or not is_large:
        return conclude(is_general, None, "60.4104(a)")
    qualifies, text = cogeneration_test(rule, plant.cycle, plant.first_months)
    steps.append(Step("Cogeneration in the first 12 months", text, _DEFINITION))
    if not qualifies:
        return conclude(is_general, None, "60.4104(a)")
    limit, text = sales_limit(rule, plant.design_heat_input_mmbtu_hr)
    steps.append(Step("Limit on sales", text, "60.4104(b)"))
    for each in sorted(plant.years, key=lambda each: each.year):
        is_first = each.year == plant.first_electricity.year
        since = None if is_first else date(each.year, 1, 1)
        if each.energy and not is_first:
            qualifies, text = cogeneration_test(rule, plant.cycle, each.energy)
            steps.append(Step(f"Cogeneration in {each.year}", text, _DEFINITION))
            if not qualifies:
                return conclude(is_general, since, "60.4104(b)")
        is_over = Fraction(each.sales_mwh) > limit
        text = f"{figure(each.sales_mwh)} MWh is {_not(is_over)}more than {figure(limit)} MWh."
        steps.append(Step(f"Sales in {each.year}", text, "60.4104(b)"))
        if is_over:
            return conclude(True, since, "60.4104(b)")
    return conclude(False, None, "60.4104(b)")


def cogeneration_test(rule: ApplicabilityRule, cycle: str, energy: Energy) -> tuple[bool, str]:
    """Whether one period's energy is a cogeneration unit's, and the working."""
    per_mwh = Fraction(rule.btu_kwh) * KWH_PER_MWH / BTU_PER_MMBTU
    power, thermal = (
        Fraction(energy.useful_power_mwh) * per_mwh,
        Fraction(energy.useful_thermal_mmbtu),
    )
    text = (
        f"Useful power is {figure(energy.useful_power_mwh)} MWh × {figure(per_mwh)} = "
        f"{figure(power)} mmBtu. "
    )
    if not (power and thermal):
        return False, f"{text}It did not produce both power and heat, so it does not qualify."
    counted, what, least = power, "That", rule.bottoming_efficiency_percent
    if cycle == "topping":
        share = 100 * thermal / (power + thermal)
        text += f"Useful thermal energy, {figure(thermal)} mmBtu, is {figure(share)}% of output. "
        if share < Fraction(rule.least_thermal_percent):
            needed = figure(rule.least_thermal_percent)
            return False, f"{text}It needs {needed}%, so it does not qualify."
        counted += Fraction(rule.thermal_weight) * thermal
        what = f"Power plus {figure(rule.thermal_weight)} of that, {figure(counted)} mmBtu,"
        is_high = share >= Fraction(rule.high_thermal_percent)
        least = (
            rule.high_thermal_efficiency_percent if is_high else rule.low_thermal_efficiency_percent
        )
    efficiency = 100 * counted / Fraction(energy.input_mmbtu)
    qualifies = efficiency >= Fraction(least)
    return qualifies, (
        f"{text}{what} is {figure(efficiency)}% of the input, {figure(energy.input_mmbtu)} mmBtu. "
        f"It needs {figure(least)}%, so it {'qualifies' if qualifies else 'does not qualify'}."
    )


def sales_limit(rule: ApplicabilityRule, heat_input_mmbtu_hr: Decimal) -> tuple[Fraction, str]:
    """The most MWh that a cogeneration unit may sell in a year, and the working."""
    btu_hr = Fraction(heat_input_mmbtu_hr) * BTU_PER_MMBTU * Fraction(rule.capacity_percent) / 100
    capacity = btu_hr / Fraction(rule.btu_kwh) / KWH_PER_MWH * rule.hours_per_year
    share = capacity * rule.sales_share
    limit = max(share, Fraction(rule.sales_mwh))
    return limit, (
        f"Potential output is {figure(rule.capacity_percent)}% of {figure(heat_input_mmbtu_hr)} "
        f"mmBtu an hour ÷ {figure(rule.btu_kwh)} Btu a kWh × {rule.hours_per_year:,} hours = "
        f"{figure(capacity)} MWh. {rule.sales_share} of that is {figure(share)} MWh. The limit is "
        f"the greater of that and {figure(rule.sales_mwh)} MWh: {figure(limit)} MWh."
    )


def _not(is_so: bool) -> str:
    return "" if is_so else "not "
