"""From a quarter's computed hours to the totals of its locations, its units and its programs."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal

import polars as pl

from allowance_tracking.certification.systems import sharing_stacks
from allowance_tracking.certification.wording import hour_text
from allowance_tracking.emissions.computing.checks import some
from allowance_tracking.emissions.computing.reports import Rounding, hours_in
from allowance_tracking.emissions.members import members_of
from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.summary import (
    Figures,
    LocationTotals,
    ProgramTotals,
    Summary,
    UnitReport,
    UnitTotals,
)
from hgats.monitoring.clock import hours_of
from hgats.monitoring.exact import rounded, unscaled
from hgats.monitoring.fuels import totals as fuel_totals
from hgats.monitoring.fuels.engine import FuelResults
from hgats.monitoring.hours import PLACES, Hours, LocationKey
from hgats.monitoring.plan.pollutants import MEASURED, fed_by
from hgats.monitoring.series import Origin, is_substituted
from hgats.monitoring.totals import months_of, totals
from hgats.monitoring.units.masses import weigh
from hgats.monitoring.units.stacks import HEAT
from hgats.monitoring.units.weighed import Recorded, Weighed
from hgats.program.obligations import Days
from hgats.program.parameters import Program
from hgats.wording import counted

_ADD_ROWS = (
    "Give its stacks and ducts a row for each of those hours, with empty cells where nothing was "
    "measured, and upload the file again."
)
_ADD_FUEL = (
    "Give it a row of fuel for each of those hours, and one of readings if it has a NOₓ monitor, "
    "with empty cells where nothing was measured. Then upload the files again."
)


def of_readings(result: Result, recorded: Recorded, units: Hours) -> Summary:
    """`units` are the units' hours at their stacks."""
    plan, fuel, summary = recorded.plan, recorded.fuel, Summary()
    for key in plan.locations if recorded.readings is not None else ():
        summary.locations.append(location_totals(key, recorded.computed.get(key)))
    for key, at in fuel.locations.items() if fuel else ():
        figures = _known(fuel_totals.figures(at, at.hours, "quarter"))
        summary.metered.append(LocationTotals(id=key.location, figures=figures))
    members = members_of(result.source, result.period)
    gases = {unit for program, own in members.items() if not program.is_mercury for unit in own}
    fed = {key for at in plan.metered for key in fed_by(at) if key.location in gases}
    fed |= fuel.units.keys() - plan.units.keys() if fuel else set()
    for key in sorted({*(key for key, unit in plan.units.items() if unit.affected), *fed}):
        heat = _heat_input(recorded, units, key, hours_of(result.period))
        summary.units.append(UnitTotals(id=key.location, heat_input_mmbtu=heat))
    for program, own in members.items():
        summary.programs.append(_program(result, recorded, units, program, own, summary.obstacles))
    summary.obstacles = list(dict.fromkeys(summary.obstacles))
    return summary


def _program(
    result: Result,
    recorded: Recorded,
    units: Hours,
    program: Program,
    members: Mapping[str, Days],
    obstacles: list[str],
) -> ProgramTotals:
    plan, pollutant = recorded.plan, program.allowance.pollutant
    spans = {LocationKey(result.source_id, unit): hours_in(days) for unit, days in members.items()}
    weighed = {key.location: each for key, each in weigh(recorded, pollutant, spans).items()}
    found = Rounding(program, weighed, carried(result, program)).totals(members)
    for unit, (key, span) in zip(found.units, spans.items(), strict=True):
        if unit.quantity is None:
            continue
        own = weighed[unit.id]
        unit.heat_input_mmbtu = _heat_input(recorded, {} if own.is_metered else units, key, span)
        obstacles += _massless(unit, own, program)
        if not own.is_metered and (others := sharing_stacks(plan, plan.units[key], pollutant)):
            unit.shares_with = [each for each in others if each in members]
            unit.presumed_hours = sum(bool(m) for h, m in own.hourly.items() if h not in own.ran)
    found.on_controls = dict(_hours_on_controls(recorded, program, weighed))
    return found


def carried(result: Result, program: Program) -> Counter[str]:
    found: Counter[str] = Counter()
    if program.allowance.pollutant == "NOx":
        earlier = result.source.results.certified().filter(year=result.year)
        for each in earlier.filter(quarter__lt=result.quarter).brief():
            found.update(each.summary.of(program).carried)
    return found


def _massless(unit: UnitReport, weighed: Weighed, program: Program) -> Iterator[str]:
    if hours := sorted(weighed.ran - weighed.hourly.keys()):
        remedy = _ADD_FUEL if weighed.is_metered else _ADD_ROWS
        yield f"{without_mass(unit.id, hours, program.pollutant)} {remedy}"


def without_mass(unit: str, clock: Collection[int], pollutant: str) -> str:
    runs: list[list[int]] = []
    for hour in clock:
        if runs and runs[-1][-1] == hour - 1:
            runs[-1][1:] = [hour]
        else:
            runs.append([hour])
    named = some([", to ".join(map(hour_text, run)) for run in runs], "; ")
    return (
        f"Unit {unit} has {counted(len(clock), 'operating hour')} with no {pollutant} mass, "
        f"which can't count as zero: {named}."
    )


def location_totals(key: LocationKey, frame: pl.DataFrame | None) -> LocationTotals:
    if frame is None:
        return LocationTotals(id=key.location, figures={"operating_hours": 0})
    months = months_of({key: frame})
    return LocationTotals(
        id=key.location,
        figures=_known(totals(months)[0].figures),
        months={each.month: each.sums for each in months},
    )


def _heat_input(recorded: Recorded, units: Hours, key: LocationKey, span: range) -> Decimal | None:
    """From its stacks, else from its fuel. With no hour in a file that was given, it stood idle."""
    heat = stack_heat_input(units[key], span) if key in units else None
    if (
        heat is None
        and recorded.fuel
        and (by_fuel := _fuel_heat(recorded.fuel, key, span)) is not None
    ):
        return by_fuel
    is_idle = key not in units and key in recorded.plan.units and recorded.readings is not None
    return rounded(0, 1) if is_idle else heat


def stack_heat_input(frame: pl.DataFrame, span: range) -> Decimal | None:
    """Heat input that some hour lacks is not known for them all."""
    frame = frame.filter(pl.col("clock").is_between(span.start, span.stop - 1))
    if frame.is_empty():
        return rounded(0, 1)
    if HEAT not in frame.schema or frame[HEAT].has_nulls():
        return None
    whole = (frame[HEAT].cast(pl.Int64) * frame["operating_time"]).sum()
    return rounded(unscaled(int(whole), PLACES[HEAT] + PLACES["operating_time"]), 1)


def _fuel_heat(fuel: FuelResults, key: LocationKey, span: range) -> Decimal | None:
    if not any(key in fed_by(each.at) for each in fuel.locations.values()):
        return None
    hours = [hour for clock, hour in fuel.units.get(key, {}).items() if clock in span]
    return rounded(fuel_totals.unit_heat_input(hours) or 0, 1)


def _known(figures: Figures) -> Figures:
    return {name: value for name, value in figures.items() if value is not None}


def _hours_on_controls(
    recorded: Recorded, program: Program, weighed: Mapping[str, Weighed]
) -> Iterator[tuple[str, int]]:
    """Substituted with less than the potential, on the strength of documented controls."""
    gas = MEASURED[program.allowance.pollutant].parameter
    flag = "controls_ok" if gas == "hg" else f"{gas}_controls_ok"
    for key, hours in recorded.computed.items():
        at, readings = recorded.plan.locations[key], (recorded.readings or {})[key]
        has_controls = at.controls if gas == "hg" else gas in at.add_on_controls
        name = "nox_ppm" if gas == "nox" and "nox_ppm_source" in hours.schema else gas
        if not has_controls or flag not in readings.schema or f"{name}_source" not in hours.schema:
            continue
        counting = {hour for each in weighed.values() for hour in each.parts.get(at.id, ())}
        lower = pl.col(f"{name}_source").cast(pl.String) != Origin.max_potential.name
        clocks = hours.filter(is_substituted(name), lower)["clock"]
        if count := len(counting.intersection(clocks, readings.filter(flag)["clock"])):
            yield at.id, count
