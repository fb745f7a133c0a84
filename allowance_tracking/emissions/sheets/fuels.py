"""The sheets of appendices D, E and G: the totals, each location's quarters, and their days."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import groupby

from allowance_tracking.emissions.sheets import (
    FIRST,
    Link,
    Row,
    Section,
    Sheet,
    Table,
    Writer,
    row,
)
from allowance_tracking.emissions.sheets.plots import curve_plot, daily_co2_plot, hourly_plots
from hgats.monitoring.clock import quarter_of, start_of
from hgats.monitoring.fuels import tables, totals
from hgats.monitoring.fuels.engine import FuelResults, MeteredResult
from hgats.monitoring.fuels.meter_tests import Verdict
from hgats.monitoring.fuels.records import Hour
from hgats.monitoring.fuels.working import hour_steps, location_steps
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.quantities import QUANTITIES
from hgats.pages import formats
from hgats.program.obligations import Period
from hgats.wording import counted

_FIGURES = [totals.LABELS[name] for name in totals.FIGURES]
_RATES = [f"{QUANTITIES[name].label} ({QUANTITIES[name].unit})" for name in tables.RATES]
_SPANS: dict[totals.By, str] = {"ozone_season": "Ozone season of {}", "year": "All of {}"}
_TONES = {"passed": "success", "failed": "danger", "too_few_hours": "warning"}


def write_fuels(
    writer: Writer, results: FuelResults, *, is_one_quarter: bool = False
) -> tuple[str, str]:
    """Gives the outcome and its tone."""
    sections = [
        _location(writer, results, position, result, {} if is_one_quarter else _SPANS)
        for position, result in enumerate(results.locations.values(), 1)
    ]
    piped = {key for each in results.locations.values() for key in _units_of(each)}
    sections += [_unit(results, key) for key in results.units if key in piped]
    files = [
        Link(label, writer.table(name, *table))
        for label, name, table in (
            ("Totals by quarter", "totals.csv", tables.totals_table(results)),
            ("Each hour’s rates", "hours.csv", tables.hourly_table(results)),
            ("Each fuel’s values and their sources", "fuels.csv", tables.fuels_table(results)),
            ("Each unit’s heat input", "units.csv", tables.units_table(results)),
        )
    ]
    writer.sheet(
        FIRST, Sheet(sections=[*sections, Section(title="Tables to download", files=files)])
    )
    if failed := sum(verdict.result == "failed" for verdict in results.verdicts):
        return f"{counted(failed, 'meter test')} failed", "danger"
    return "Computed", "info"


def _units_of(result: MeteredResult) -> Iterator[LocationKey]:
    return (LocationKey(result.at.facility_id, unit) for unit in result.at.units)


def _location(
    writer: Writer,
    results: FuelResults,
    position: int,
    result: MeteredResult,
    spans: dict[totals.By, str],
) -> Section:
    """Its part of the overview. Writes the sheets that this links to."""
    name = f"Location {result.at.id}"
    quarters = {
        quarter: list(hours)
        for quarter, hours in groupby(result.hours, lambda hour: quarter_of(hour.read.clock))
    }
    rows = [
        row(
            str(quarter),
            *totals.figures(result, hours, "quarter").values(),
            to=_quarter(writer, results, position, result, hours),
        )
        for quarter, hours in quarters.items()
    ]
    rows += (
        row(words.format(*label), *totals.figures(result, hours, by).values())
        for by, words in spans.items()
        for label, hours in totals.periods(result.hours, by)
    )
    shown = [_totals(f"Totals at {result.at.id}", "Period", rows)] if rows else []
    if result.verdicts:
        shown.append(_tests(result.at.id, result.verdicts))
    if result.at.peaking and results.standings[result.at.key]:
        shown.append(_peaking(results, result.at.key))
    steps = location_steps(results, result.at.key)
    return Section(
        title=name,
        text="Open a quarter for its plots, its days and each hour’s working."
        if rows
        else "It burned no fuel.",
        tables=shown,
        folded={f"Working of the tests and totals at location {result.at.id}": steps}
        if steps
        else {},
    )


def _totals(title: str, first: str, rows: list[Row]) -> Table:
    return Table(title=title, columns=[first, *_FIGURES], figures=_FIGURES, rows=rows)


def _tests(location: str, verdicts: Sequence[Verdict]) -> Table:
    rows = [
        row(
            *(word.replace("_", " ").capitalize() for word in (each.test, each.result)),
            *(each.fuel, each.when, each.value_pct, each.limit_pct),
            tone=_TONES[each.result],
        )
        for each in sorted(verdicts, key=lambda each: each.result != "failed")
    ]
    columns = ["Flowmeter test", "Result", "Fuel", "When", "Error (%)", "Limit (%)"]
    return Table(title=f"Tests at {location}", columns=columns, figures=columns[4:], rows=rows)


def _peaking(results: FuelResults, key: LocationKey) -> Table:
    rows = [
        row(str(each.year), each.capacity_factor_pct, each.average_pct, formats.shown(each.peaking))
        for each in results.standings[key]
    ]
    columns = ["Year", "Capacity factor (%)", "Over three years (%)", "Peaking unit next year"]
    title = f"Capacity factors at {key.location}"
    return Table(title=title, columns=columns, figures=columns[1:3], rows=rows)


def _unit(results: FuelResults, key: LocationKey) -> Section:
    rows = [
        row(f"Q{quarter} {year}", len(hours), totals.unit_heat_input(hours))
        for (year, quarter), hours in totals.periods(results.units[key].values(), "quarter")
    ]
    figures = _FIGURES[:2]
    table = Table(
        title=f"Unit {key.location}", columns=["Period", *figures], figures=figures, rows=rows
    )
    text = "With its share of a common pipe, which is in the working of the pipe’s hours."
    return Section(title=table.title, text=text, tables=[table])


def _quarter(
    writer: Writer, results: FuelResults, position: int, result: MeteredResult, hours: list[Hour]
) -> str:
    quarter, place = Period.of(hours[0].read.day), f"Location {result.at.id}"
    here = Link(f"{place} in {quarter}", f"{position}-{quarter.year}q{quarter.quarter}")
    rows, co2 = [], dict[date, Decimal | None]()
    for day, grouped in groupby(hours, lambda hour: hour.read.day):
        own = list(grouped)
        sheet = Sheet(
            title=f"{place} on {formats.day(day)}", parent=here, sections=_day(results, result, own)
        )
        sums = totals.figures(result, own, "day")
        rows.append(row(day, *sums.values(), to=writer.sheet(f"{position}-{day}", sheet)))
        co2[day] = None if sums["co2_tons"] is None else Decimal(sums["co2_tons"])
    plots = list(hourly_plots(hours))
    if not result.at.heat_input_only and (result.at.co2 == "carbon" or result.at.sorbent):
        plots.append(daily_co2_plot(co2))
    whole = row(str(quarter), *totals.figures(result, hours, "quarter").values())
    sections = [
        Section(tables=[_totals("Totals", "Period", [whole])]),
        Section(title="Plots", plots=plots),
        *_curves(result),
        Section(
            title="Day by day",
            text="Open a day for the working of each of its hours.",
            tables=[_totals("Days", "Day", rows)],
        ),
    ]
    return writer.sheet(here.to, Sheet(title=here.label, sections=sections))


def _curves(result: MeteredResult) -> Iterator[Section]:
    columns = ["Fuel", "Tested", "Heat input (mmBtu/hr)", "NOₓ rate (lb/mmBtu)"]
    rows = [
        row(curve.name, start_of(curve.completed).date(), *point)
        for curve in result.curves
        for point in curve.points
    ]
    if rows:
        table = Table(title="Levels", columns=columns, figures=columns[2:], rows=rows)
        yield Section(
            title="Load curves", plots=list(map(curve_plot, result.curves)), tables=[table]
        )


def _day(results: FuelResults, result: MeteredResult, hours: list[Hour]) -> list[Section]:
    rows, workings = [], {}
    for hour in hours:
        clock, name = hour.read.clock, f"Hour {start_of(hour.read.clock).hour}"
        mark = ("Substitute", "warning") if totals.is_substituted(hour) else ("Measured", "neutral")
        rows.append(row(name, mark[0], hour.read.operating_time, *tables.rates(hour), tone=mark[1]))
        workings[name] = hour_steps(results, result.at.key, clock) + [
            replace(step, title=f"Unit {key.location}: {step.title}")
            for key in _units_of(result)
            for step in hour_steps(results, key, clock)
        ]
    figures = ["Operating time", *_RATES]
    table = Table(title="Hours", columns=["Hour", "Data", *figures], figures=figures, rows=rows)
    return [
        Section(text="Hours are in standard time.", tables=[table]),
        Section(title="Each hour’s working", folded=workings),
    ]
