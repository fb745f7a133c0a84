"""A plan's own figures as a table: reading one, and writing one to fill in."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from compliance.queries.plan import Plan
from compliance.queries.plant_plans import PlantPlan
from compliance.report_files import PROGRAM
from hgats.allocation_files.columns import FACILITY_ID, FACILITY_NAME, YEAR
from hgats.errors import Fault, Findings
from hgats.program.rounding import round_half_up
from hgats.registry.state import programs
from hgats.tabular.columns import Column
from hgats.tabular.files import File, Limits
from hgats.tabular.guides import Cells, Guide, table_guide
from hgats.tabular.kinds import Number, Text, Whole
from hgats.tabular.reading import Row, parse_grid, read_grid

LIMITS = Limits(file_bytes=4_000_000, unzipped_bytes=40_000_000, rows=20_000)
MOST = 99_999_999

FORECAST: Column[Decimal] = Column(
    "forecast", Number(most=MOST), aliases=("Emissions", "Forecast emissions"), may_be_empty=True
)
ALLOCATION = Column("allocation", Whole(most=MOST), required=False)
_FORECAST_NOW = Column("in_plan_now", Text(), required=False)
_ALLOCATION_NOW = Column("assumed_now", Text(), required=False)


class Read(NamedTuple):
    """Each plant of the file, with all the figures that it then has. None is no figure."""

    forecasts: dict[str, dict[int, int | None]]
    allocations: dict[str, dict[int, int | None]]
    changed: int
    warnings: list[Fault]


def read_forecasts(file: File, plan: Plan, reach: range) -> Read:
    """A row replaces the figures of its plant and year. Raises `BadInput` with every fault."""
    findings, columns = Findings(), (FACILITY_ID, YEAR, FORECAST)
    grid = read_grid(file, columns)
    named = [PROGRAM] if grid.header.places_of(PROGRAM) else []
    has_allocations = bool(grid.header.places_of(ALLOCATION))
    rows = parse_grid(grid, (*columns, ALLOCATION, *named), findings)
    forecasts: dict[str, dict[int, int | None]] = {}
    allocations: dict[str, dict[int, int | None]] = {}
    changed = 0
    for row, plant in _of_plants(rows, plan, reach, findings):
        number, year = plant.account.number, row[YEAR]
        given, allocation = row.get(FORECAST), row.get(ALLOCATION)
        forecast = None if given is None else round_half_up(given)
        planned = plant.years.get(year)
        if year >= plant.first_forecast:
            forecasts.setdefault(number, dict(plant.forecasts))[year] = forecast
            changed += forecast != plant.forecasts.get(year)
        elif forecast is not None:
            findings.warn(row.fault(FORECAST, f"is left out, since {year} is reported"))
        if planned and planned.assumed is None:
            if allocation is not None:
                findings.warn(row.fault(ALLOCATION, f"is left out, since {year} is recorded"))
        elif has_allocations:
            allocations.setdefault(number, dict(plant.allocations))[year] = allocation
            changed += allocation != plant.allocations.get(year)
        if not planned and (forecast, allocation) != (None, None):
            cause = f"{year} is kept, and counts once the plan goes that far"
            findings.warn(row.fault(YEAR, cause))
    findings.raise_faults()
    if not rows:
        raise file.refusal("has no rows")
    return Read(forecasts, allocations, changed, findings.warnings)


def _of_plants(
    rows: list[Row], plan: Plan, reach: range, findings: Findings
) -> Iterator[tuple[Row, PlantPlan]]:
    plants = {each.account.source.facility_id: each for each in plan.plants}
    seen: dict[tuple[int, int], Row] = {}
    for row in filter(lambda each: each.sound, rows):
        facility, year = row[FACILITY_ID], row[YEAR]
        if (row.get(PROGRAM) or plan.program).id != plan.program.id:
            findings.refuse(row.fault(PROGRAM, f"this is the plan for {plan.program.code}"))
        elif facility not in plants:
            findings.refuse(row.fault(FACILITY_ID, f"{facility} is not a plant in your plan"))
        elif (first := seen.setdefault((facility, year), row)) is not row:
            cause = f"{year} of plant {facility} is also on line {first.line}; give its total once"
            findings.refuse(row.fault(YEAR, cause))
        elif year > reach[-1]:
            findings.refuse(row.fault(YEAR, f"a plan goes no further than {reach[-1]}"))
        elif year < reach[0]:
            findings.warn(row.fault(YEAR, f"{year} is left out, since its deadline has passed"))
        else:
            yield row, plants[facility]


def guide(plan: Plan) -> Guide:
    """The template has the person's own figures, so uploading it as it is changes nothing."""
    program = plan.program
    meanings: dict[Column[object], str] = {
        FACILITY_ID: "The plant's ORIS code.",
        FACILITY_NAME: "For your own use. It is not read.",
        PROGRAM: f"{program.code}.",
        YEAR: "The control period, and the vintage.",
        FORECAST: f"The whole plant's emissions, in {program.units}, which are rounded. It holds "
        "for later years too, until the next figure.",
        _FORECAST_NOW: "The emissions that the plan has now. It is not read.",
        ALLOCATION: "What you expect of a vintage that is not recorded yet.",
        _ALLOCATION_NOW: "The allocation that the plan assumes now. It is not read.",
    }
    if len(programs()) == 1:
        del meanings[PROGRAM]
    rows: list[Cells] = [
        {
            FACILITY_ID.name: plant.account.source.facility_id,
            FACILITY_NAME.name: plant.account.name,
            PROGRAM.name: program.code,
            YEAR.name: year,
            FORECAST.name: plant.forecasts.get(year),
            _FORECAST_NOW.name: each.emissions,
            ALLOCATION.name: None if each.assumed is None else plant.allocations.get(year),
            _ALLOCATION_NOW.name: each.assumed,
        }
        for plant in plan.plants
        for year, each in plant.years.items()
    ]
    facility = rows[0][FACILITY_ID.name] if rows else 9001
    example = {FACILITY_ID.name: facility, YEAR.name: plan.span[-1], FORECAST.name: 420}
    note = "A row for each plant and year. It replaces your figures, and an empty cell clears one."
    return table_guide("forecasts", "Forecasts", note, meanings, [example], rows=lambda: rows)
