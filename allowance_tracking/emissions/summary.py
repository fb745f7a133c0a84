"""What is kept of a computed quarter beside its hours. Reading it needs no columnar engine."""

from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from pydantic import BaseModel, field_validator, model_validator

from hgats.pages.formats import MISSING, emitted, number
from hgats.program.obligations import Days
from hgats.program.parameters import FIRST, Program
from hgats.program.plausibility import Doubt
from hgats.program.steps import Step
from hgats.registry.state import program_by_id, programs
from hgats.wording import listed

Figures = dict[str, int | Decimal | None]
"""Totals, by the names of the columns of `hgats emissions`."""


class UnitTotals(BaseModel):
    """Of the whole quarter."""

    id: str
    heat_input_mmbtu: Decimal | None


class UnitReport(BaseModel):
    """What a unit would report to one program, in that program's unit."""

    id: str
    days: Days | None = None
    """Those that it covers. Release 0.1.0 kept none."""
    quantity: Decimal | None = None
    lack: str = ""
    """Why it has no quantity, as a clause."""
    heat_input_mmbtu: Decimal | None = None
    locations: dict[str, Decimal] = {}
    daily: dict[date, Decimal] = {}
    """The day on which its obligation starts can move without the hours changing."""
    shares_with: list[str] = []
    """The program's other units among which a stack's mass is divided."""
    presumed_hours: int = 0
    """Those in which it took a part of that with no operating row of its own."""


class ProgramTotals(BaseModel):
    program_id: int
    units: list[UnitReport] = []
    carried: dict[str, int] = {}
    """Each location's exact NOₓ, with which the later quarters of the period are rounded."""
    on_controls: dict[str, int] = {}
    """Each location's hours substituted on the strength of controls (§60.4174(e)(2))."""
    steps: list[Step] = []

    @property
    def program(self) -> Program:
        return program_by_id(self.program_id)

    @property
    def quantity(self) -> Decimal | None:
        known = [unit.quantity for unit in self.units if unit.quantity is not None]
        return sum(known, Decimal(0)) if known else None

    def unit(self, id: str) -> UnitReport:
        return next((each for each in self.units if each.id == id), None) or UnitReport(id=id)


class LocationTotals(BaseModel):
    id: str
    figures: Figures
    months: dict[int, dict[str, int]] = {}
    """Exact sums, from which a season or a year is rounded once."""

    @field_validator("figures", mode="before")
    @classmethod
    def _with_their_places(cls, figures: dict[str, object]) -> dict[str, object]:
        """Left to itself, pydantic would read "2.0" as the count 2."""
        return {n: Decimal(each) if isinstance(each, str) else each for n, each in figures.items()}


class Summary(BaseModel):
    units: list[UnitTotals] = []
    programs: list[ProgramTotals] = []
    locations: list[LocationTotals] = []
    metered: list[LocationTotals] = []
    obstacles: list[str] = []
    """Why these figures can't be a report."""
    doubts: list[Doubt] = []
    """Readings that its signer must confirm."""

    def of(self, program: Program) -> ProgramTotals:
        found = (each for each in self.programs if each.program_id == program.id)
        return next(found, None) or ProgramTotals(program_id=program.id)

    def quantity(self, program: Program) -> Decimal | None:
        return None if self.obstacles else self.of(program).quantity

    @property
    def quantities(self) -> list[tuple[Program, Decimal]]:
        found = ((each.program, self.quantity(each.program)) for each in self.programs)
        return [(program, quantity) for program, quantity in found if quantity is not None]

    @property
    def has_gases(self) -> bool:
        return not all(each.program.is_mercury for each in self.programs)

    @property
    def in_words(self) -> str:
        return listed(mass_in_words(*each) for each in self.quantities) if self.quantities else ""

    @property
    def in_a_column(self) -> str:
        """Under `column_unit`."""
        if len(programs()) > 1:
            return self.in_words or MISSING
        return number(self.quantity(programs()[0]))

    @property
    def lacks(self) -> list[str]:
        """Why a unit has no figure. With mercury alone, the table says enough."""
        return list(
            dict.fromkeys(
                f"Unit {unit.id} has no {each.program.pollutant}: {unit.lack}."
                for each in (self.programs if self.has_gases else ())
                for unit in each.units
                if unit.lack
            )
        )

    @model_validator(mode="before")
    @classmethod
    def _with_programs(cls, kept: Any) -> Any:
        """Release 0.1.0 ran one program, and kept its ounces with the units."""
        if not isinstance(kept, dict) or "programs" in kept or not kept.get("units"):
            return kept
        units = [
            each | {"quantity": each["ounces"], "daily": each.get("daily_ounces", {})}
            for each in kept["units"]
        ]
        hours = {at["id"]: at.get("hours_on_controls") for at in kept["locations"]}
        controls = {at: count for at, count in hours.items() if count}
        return kept | {"programs": [{"program_id": FIRST, "units": units, "on_controls": controls}]}


def mass_in_words(program: Program, quantity: Decimal) -> str:
    text = emitted(quantity, program)
    if len(programs()) > 1:
        return f"{text} of {program.pollutant} for {program.code}"
    return text if program.is_mercury else f"{text} of {program.pollutant}"


def figure_name(program: Program) -> str:
    """mercury (oz), or NOₓ (tons), CSOSG2."""
    code = f", {program.code}" if len(programs()) > 1 else ""
    return f"{program.pollutant} ({program.symbol}){code}"


def column_unit() -> str:
    return f" ({programs()[0].symbol})" if len(programs()) == 1 else ""


class OutageLine(BaseModel):
    first: int
    last: int
    hours: int
    rules: list[str]
    causes: list[str]
    lowest_availability: Decimal | None
    hg_oz: Decimal | None
    extra_oz: Decimal | None
    whole_hours: int
    """With its hours in other quarters."""


class Availability(BaseModel):
    percent: Decimal
    assured_hours: int
    operating_hours: int
    next_tier: Decimal | None
    hours_to_spare: int | None


class Monitor(BaseModel):
    availability: Availability | None
    outages: list[OutageLine]


class TrapPair(BaseModel):
    traps: str
    first: int
    last: int
    is_backup: bool
    hg_ugdscm: Decimal | None
    failures: list[str]
    steps: list[Step]


class StatedFigure(NamedTuple):
    """An ECMPS file's own figure for an hour, where it is not ours. There may be thousands."""

    location: str
    day: date
    hour: int
    figure: str
    in_file: Decimal
    ours: Decimal | None


class Details(BaseModel):
    """What takes the other quarters' hours to work out."""

    monitors: dict[str, dict[str, Monitor]] = {}
    """By location and parameter."""
    traps: dict[str, list[TrapPair]] = {}
    plan_steps: dict[str, list[Step]] = {}
    """Both by location."""
    splits: list[Step] = []
    unchecked: list[str] = []
    """The schedules of tests that some hours were not held to."""
    lookback: str = ""
    """The other quarters that it was computed with."""
    differences: list[StatedFigure] = []
