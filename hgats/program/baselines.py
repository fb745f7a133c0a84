"""A unit's baseline heat input (§60.4142(a)), with the working that leads to it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from hgats.errors import Refused
from hgats.program.allocation_dates import main_pool_due
from hgats.program.allocation_rules import BaselineRule
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program

ZERO = Decimal(0)
_KWH_PER_MWH, _BTU_PER_MMBTU = 1_000, 1_000_000


class OutputUnknown(Refused):
    """A later unit's baseline needs an output that was not given."""


class Cogeneration(StrEnum):
    BOILER = "boiler"
    TURBINE = "turbine"


@dataclass(frozen=True, slots=True)
class UnitYear:
    """Heat and steam in mmBtu. The output is the whole generator's, even if it is shared."""

    year: int
    heat_input: Decimal
    lignite: Decimal = ZERO
    subbituminous: Decimal = ZERO
    gross_output_mwh: Decimal | None = None
    cogeneration: Cogeneration | None = None
    steam: Decimal | None = None
    generator_id: str | None = None

    @property
    def other_fuel(self) -> Fraction:
        return Fraction(self.heat_input) - Fraction(self.lignite) - Fraction(self.subbituminous)

    @property
    def lacks_output(self) -> bool:
        return self.gross_output_mwh is None and self.cogeneration != Cogeneration.BOILER

    @property
    def lacks_steam(self) -> bool:
        return self.steam is None and self.cogeneration is not None


@dataclass(frozen=True, slots=True)
class Unit:
    """With no date, it is older than the program's later units."""

    key: UnitKey
    state: str
    years: tuple[UnitYear, ...] = ()
    commenced_operation: date | None = None
    facility_name: str = ""


@dataclass(frozen=True, slots=True)
class BaselineYear:
    """`amount` is the adjusted or converted heat input; `chosen` if it is among the highest."""

    year: int
    data: UnitYear | None
    amount: Fraction
    chosen: bool
    generator_share: Fraction = Fraction(1)


@dataclass(frozen=True, slots=True)
class Baseline:
    heat_input: Fraction
    years: tuple[BaselineYear, ...]
    converted: bool


def is_later_unit(program: Program, commenced: date | None) -> bool:
    return commenced is not None and commenced >= program.baseline.later_units_from


def baseline_years(program: Program, unit: Unit, control_period: int) -> range | None:
    """The years that its baseline is chosen from; None while it has not run long enough."""
    rule = program.baseline
    if not is_later_unit(program, unit.commenced_operation):
        return range(rule.first_year, rule.last_year + 1)
    if not (needed := rule.later_unit_years):
        return None
    due = main_pool_due(program, control_period).year
    operated = {data.year for data in unit.years if data.heat_input and data.year < due}
    runs = (range(first, first + needed) for first in sorted(operated))
    return next((run for run in runs if operated.issuperset(run)), None)


def baselines(program: Program, units: Sequence[Unit], year: int) -> dict[UnitKey, Baseline]:
    """The baseline of each unit that has one for that control period."""
    generators = _heat_input_by_generator(units)
    return {
        unit.key: _baseline(program, unit, years, generators)
        for unit in units
        if (years := baseline_years(program, unit, year))
    }


_GeneratorHeat = Mapping[tuple[int, str, int], Fraction]


def _baseline(program: Program, unit: Unit, years: range, generators: _GeneratorHeat) -> Baseline:
    rule = program.baseline
    converted = is_later_unit(program, unit.commenced_operation)
    given = {data.year: data for data in unit.years if data.year in years}
    amounts = dict.fromkeys(years, Fraction(0))
    shares = dict.fromkeys(years, Fraction(1))
    for year, data in given.items():
        if not converted:
            amounts[year] = _adjusted(rule, data)
            continue
        if data.lacks_output or data.lacks_steam:
            raise OutputUnknown(f"The baseline of {unit.key} needs its output for {year}.")
        if data.generator_id:
            whole = generators[unit.key.facility_id, data.generator_id, year]
            shares[year] = Fraction(data.heat_input) / whole
        amounts[year] = _converted(rule, data, shares[year])
    chosen = sorted(years, key=lambda year: -amounts[year])[: rule.highest_years]
    working = tuple(
        BaselineYear(y, given.get(y), amounts[y], y in chosen, shares[y]) for y in years
    )
    return Baseline(Fraction(sum(amounts[y] for y in chosen)) / len(chosen), working, converted)


def _adjusted(rule: BaselineRule, data: UnitYear) -> Fraction:
    """§60.4142(a)(1)(i)."""
    return (
        Fraction(data.lignite) * Fraction(rule.lignite_factor)
        + Fraction(data.subbituminous) * Fraction(rule.subbituminous_factor)
        + data.other_fuel * Fraction(rule.other_factor)
    )


def _converted(rule: BaselineRule, data: UnitYear, generator_share: Fraction) -> Fraction:
    """§60.4142(a)(2)(ii)."""
    steam = Fraction(data.steam or 0)
    if data.cogeneration == Cogeneration.BOILER:
        return steam / Fraction(rule.boiler_steam_divisor)
    kwh = Fraction(data.gross_output_mwh or 0) * _KWH_PER_MWH * generator_share
    if data.cogeneration == Cogeneration.TURBINE:
        electric = kwh * Fraction(rule.turbine_btu_kwh) / _BTU_PER_MMBTU
        return electric + steam * Fraction(rule.turbine_steam_factor)
    return kwh * Fraction(rule.heat_rate_btu_kwh) / _BTU_PER_MMBTU


def _heat_input_by_generator(units: Iterable[Unit]) -> _GeneratorHeat:
    totals: dict[tuple[int, str, int], Fraction] = defaultdict(Fraction)
    for unit in units:
        for data in unit.years:
            if data.generator_id:
                generator = (unit.key.facility_id, data.generator_id, data.year)
                totals[generator] += Fraction(data.heat_input)
    return totals
