"""A unit's totals for a quarter, before they are a report."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from accounts.models import Account, Unit
from compliance.models import Report
from hgats.pages import formats
from hgats.program.obligations import Days, Period, season_of
from hgats.program.parameters import Program
from hgats.registry.naming import tag_of

Slot = tuple[int, int, int, int]
"""A program's id, a unit's key, a year and a quarter."""


def quantity_name(program: Program) -> str:
    """What entries, files and the API call the figure."""
    return "ounces" if program.unit == "ounce" else "quantity"


def not_in_ounces(program: Program, instead: str = "quantity") -> str:
    return f"{program.code} counts {program.units} of {program.pollutant}: use {instead}"


def quarter_name(program: Program, period: Period, days: Days | None = None) -> str:
    """Q2 2020, or Q2 2020 (CSOSG2, May 1 to June 30). By default the days are the season's."""
    days = days or season_of(program, period) or period.days
    part = "" if days == period.days else str(days)
    notes = ", ".join(filter(None, [tag_of(program).strip(), part]))
    return f"{period} ({notes})" if notes else str(period)


@dataclass(frozen=True, kw_only=True)
class Figures:
    """A unit's totals for a quarter. The unit comes with its source and account selected.

    They cover only the days in the program's season on which the unit takes part.
    """

    program: Program
    unit: Unit
    year: int
    quarter: int
    quantity: Decimal
    heat_input_mmbtu: Decimal | None = None
    quantity_before: Decimal | None = None
    locations: Mapping[str, Decimal] | None = None
    """The unit's part of each monitoring location's mass. They add up to `quantity`."""

    @classmethod
    def of(cls, report: Report) -> Self:
        parts = report.locations
        return cls(
            program=report.program,
            unit=report.unit,
            year=report.year,
            quarter=report.quarter,
            quantity=report.quantity,
            heat_input_mmbtu=report.heat_input_mmbtu,
            quantity_before=report.quantity_before,
            locations=parts and {name: Decimal(part) for name, part in parts.items()},
        )

    @property
    def period(self) -> Period:
        return Period(self.year, self.quarter)

    @property
    def when(self) -> str:
        return quarter_name(self.program, self.period)

    @property
    def account(self) -> Account:
        return self.unit.source.account

    @property
    def slot(self) -> Slot:
        return self.program.id, self.unit.pk, self.year, self.quarter

    @property
    def amounts(self) -> dict[str, Decimal]:
        names = ("quantity", "heat_input_mmbtu", "quantity_before")
        given = {name: value for name in names if (value := getattr(self, name)) is not None}
        return {name: value or abs(value) for name, value in given.items()}  # -0 is 0

    @property
    def named_amounts(self) -> dict[str, Decimal]:
        """By the names that an entry gives them."""
        own = quantity_name(self.program)
        return {name.replace("quantity", own): value for name, value in self.amounts.items()}

    @property
    def locations_as_text(self) -> dict[str, str] | None:
        parts = sorted((self.locations or {}).items())
        return {name: f"{part or abs(part):f}" for name, part in parts} or None

    def __str__(self) -> str:
        program = self.program
        mass = formats.emitted(self.quantity, program)
        if not program.is_mercury:
            mass += f" of {program.pollutant}"
        if self.quantity_before is not None:
            before = formats.emitted(self.quantity_before, program)
            mass += f" ({before} of it before the obligation began)"
        heat = "heat input not given"
        if self.heat_input_mmbtu is not None:
            heat = f"{formats.number(self.heat_input_mmbtu)} mmBtu"
        parts = (self.locations_as_text or {}).items()
        at = "; ".join(f"{formats.emitted(part, program)} at {name}" for name, part in parts)
        return f"{mass}, {heat}" + (f" (by location: {at})" if at else "")
