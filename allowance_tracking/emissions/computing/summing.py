"""From a quarter's computed hours to the totals of its locations and units."""

from collections.abc import Collection
from decimal import Decimal

import polars as pl

from allowance_tracking.certification.systems import sharing_stacks
from allowance_tracking.certification.wording import hour_text
from allowance_tracking.emissions.computing.checks import some
from allowance_tracking.emissions.computing.passes import Pass
from allowance_tracking.emissions.summary import Figures, LocationTotals, Summary, UnitTotals
from hgats.monitoring.clock import start_of
from hgats.monitoring.exact import unscaled
from hgats.monitoring.hours import PLACES, Hours, LocationKey
from hgats.monitoring.plan.units import Unit
from hgats.monitoring.qa.quarters import operating_clocks
from hgats.monitoring.series import Origin, is_substituted
from hgats.monitoring.totals import months_of, totals
from hgats.wording import counted

_NO_OUNCES, _NO_HEAT = Decimal("0.000"), Decimal("0.0")


def of_readings(done: Pass, own: Hours, units: Hours) -> Summary:
    summary = Summary()
    for key, location in done.plan.locations.items():
        found = location_totals(key, done.hours.get(key))
        if location.controls and location.method != "none" and key in done.hours:
            found.hours_on_controls = _hours_on_controls(done.hours[key], own[key])
        summary.locations.append(found)
    for planned in (each for each in done.plan.units.values() if each.affected):
        frame = units.get(planned.key)
        unit = unit_totals(planned.id, frame)
        summary.units.append(unit)
        if all(done.plan.locations[at].method == "none" for at in planned.monitored_at):
            unit.ounces = None  # Even if it has no rows: its mercury is reported in another way.
            continue
        ran, weighed = _ran(planned, own), _weighed(frame)
        if massless := sorted(ran - weighed.keys()):
            summary.obstacles.append(
                f"{without_mass(unit.id, massless)} Give its stacks and ducts a row for each of "
                "those hours, with empty cells where nothing was measured, and upload the file "
                "again."
            )
        if sharers := sharing_stacks(done.plan, planned, "mercury"):
            unit.shares_with = sharers
            unit.presumed_hours = sum(bool(weighed[hour]) for hour in weighed.keys() - ran)
    return summary


def without_mass(unit: str, clock: Collection[int]) -> str:
    runs: list[list[int]] = []
    for hour in clock:
        if runs and runs[-1][-1] == hour - 1:
            runs[-1][1:] = [hour]
        else:
            runs.append([hour])
    named = some([", to ".join(map(hour_text, run)) for run in runs], "; ")
    return (
        f"Unit {unit} has {counted(len(clock), 'operating hour')} with no mercury mass, "
        f"which can't count as zero: {named}."
    )


def _ran(unit: Unit, readings: Hours) -> set[int]:
    """The hours in which its own rows, or its duct's, say that it operated."""
    frames = (readings[key] for key in (unit.key, unit.duct_key) if key and key in readings)
    return {hour for frame in frames for hour in operating_clocks(frame).tolist()}


def _weighed(hours: pl.DataFrame | None) -> dict[int, int]:
    """The mass of each hour that has one."""
    if hours is None or "hg_oz" not in hours.schema:
        return {}
    return dict(hours.select("clock", "hg_oz").drop_nulls().iter_rows())


def location_totals(key: LocationKey, frame: pl.DataFrame | None) -> LocationTotals:
    if frame is None:
        return LocationTotals(id=key.location, figures={"operating_hours": 0})
    months = months_of({key: frame})
    return LocationTotals(
        id=key.location,
        figures=_known(totals(months)[0].figures),
        months={each.month: each.sums for each in months},
    )


def unit_totals(name: str, frame: pl.DataFrame | None) -> UnitTotals:
    """With no hours it stood idle. Heat input that some hour lacks is not known for the quarter."""
    if frame is None:
        return UnitTotals(id=name, ounces=_NO_OUNCES, heat_input_mmbtu=_NO_HEAT)
    figures = totals(months_of({LocationKey(0, name): frame}))[0].figures
    unit = UnitTotals(id=name, ounces=None, heat_input_mmbtu=None)
    if "hg_oz" in frame.schema:
        days = frame.group_by(pl.col("clock") // 24 * 24).agg(pl.sum("hg_oz")).sort("clock")
        unit.daily_ounces = {
            start_of(clock).date(): unscaled(ounces, PLACES["hg_oz"])
            for clock, ounces in days.iter_rows()
        }
        unit.ounces = sum(unit.daily_ounces.values(), _NO_OUNCES)
    heat = figures.get("heat_input_mmbtu")
    if heat is not None and not frame["heat_input_mmbtu_hr"].has_nulls():
        unit.heat_input_mmbtu = Decimal(heat)
    return unit


def _known(figures: Figures) -> Figures:
    return {name: value for name, value in figures.items() if value is not None}


def _hours_on_controls(hours: pl.DataFrame, readings: pl.DataFrame) -> int:
    if "controls_ok" not in readings.schema:
        return 0
    documented = readings.filter("controls_ok").select("clock")
    lower = pl.col("hg_source").cast(pl.String) != Origin.max_potential.name
    return hours.filter(is_substituted("hg"), lower).join(documented, "clock", "semi").height
