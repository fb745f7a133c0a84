"""What each page of a computed quarter shows."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

import polars as pl
from django.http import Http404, HttpRequest

from accounts.queries.participation import main_program
from allowance_tracking.certification.wording import for_stacks_of
from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.showing.located import Kept, Located
from allowance_tracking.emissions.showing.monitors import monitor, trap_pairs
from allowance_tracking.emissions.showing.periods import period_totals
from allowance_tracking.emissions.showing.plots import plot, substituted
from allowance_tracking.emissions.summary import StatedFigure
from allowance_tracking.emissions.topics import Topic
from hgats.files import stored_content
from hgats.monitoring.clock import clock_hour, start_of
from hgats.monitoring.exact import unscaled
from hgats.monitoring.files.epa_columns import FIGURES
from hgats.monitoring.files.parquet import from_parquet
from hgats.monitoring.hours import PLACES
from hgats.monitoring.outages import IN_WORDS
from hgats.monitoring.quantities import QUANTITIES
from hgats.monitoring.units.working import unit_hour_steps
from hgats.monitoring.working import hour_steps
from hgats.pages.listing import Column, Listing
from hgats.program.steps import Step

Context = dict[str, Any]

_MAIN_COLUMNS = {
    "mercury": ("hg_ugscm", "hg_oz"),
    "SO2": ("so2_ppm", "so2_lb_hr"),
    "NOx": ("nox_ppm", "nox_lb_mmbtu", "nox_lb_hr"),
}
"""The first that a location has is plotted on the quarter's page."""
_GAS_TOTALS = {"SO2": ("so2_tons", "SO₂"), "NOx": ("nox_tons", "NOₓ")}
_OWN_LABELS = {"operating_time": "Operating time", "gross_load_mw": "Load (MW)"}
_SOURCES = {origin.name: words for origin, words in IN_WORDS.items()} | {"missing": "no mass"}


def of_quarter(request: HttpRequest, result: Result) -> Context:
    kept = Kept(result)
    traded: set[str] = {each.program.allowance.pollutant for each in result.summary.programs}
    traded.add("mercury")
    if not (kept.plan or any("hg_oz" in frame for frame in kept.hours.values())):
        traded |= _GAS_TOTALS.keys()  # A download of gases has nothing else to show.
    shown = [names for pollutant, names in _MAIN_COLUMNS.items() if pollutant in traded]
    locations = []
    for at in kept.locations:
        found = (next((name for name in names if name in at.frame.schema), None) for names in shown)
        columns = list(filter(None, found))
        locations.append(
            {
                "id": at.id,
                "position": at.position,
                "figures": at.totals.figures,
                "links": at.links,
                "gases": [
                    (label, at.totals.figures[name])
                    for pollutant, (name, label) in _GAS_TOTALS.items()
                    if pollutant in traded and name in at.totals.figures
                ],
                "monitors": [(plot(at, each), monitor(request, at, each)) for each in columns],
                "traps": trap_pairs(at),
                "steps": kept.details.plan_steps.get(at.id),
            }
        )
    return {"locations": locations, "details": kept.details, "stated": _stated(request, kept)}


def _stated(request: HttpRequest, kept: Kept) -> object:
    if not kept.details.differences:
        return None
    stacks = {at.id: at for at in kept.locations if at.key in kept.hours}

    def working(each: StatedFigure) -> str | None:
        at = stacks.get(each.location)
        return at.hour_url(clock_hour(each.day, each.hour)) if at else None

    def figure(each: StatedFigure) -> str:
        return f"{QUANTITIES[each.figure].label} ({QUANTITIES[each.figure].unit})"

    columns = [
        Column("Hour", lambda each: f"{each.day} {each.hour:02}:00", link=working),
        Column("Location", "location", sort=True),
        Column("Figure", figure, sort="figure"),
        Column("In the file", "in_file", numeric=True),
        Column("Ours", "ours", numeric=True, is_key=True),
    ]
    listing = Listing("Figures that differ", columns, per_page=20, download=True)
    return listing.of(request, kept.details.differences)


def of_topic(request: HttpRequest, result: Result, position: int, topic: Topic) -> Context:
    at = Kept(result).at(position)
    columns = [name for name in topic.columns if name in at.frame.schema]
    if topic.columns[0] not in columns:
        raise Http404("The location does not measure this.")
    monitors = [found for name in columns if (found := monitor(request, at, name))]
    example = at.frame.filter(pl.col(columns[0]).is_not_null()).head(1).to_dicts()
    labels = {QUANTITIES[name].label for name in columns}
    steps = hour_steps(at.planned, example[0]) if at.planned and example else []
    return {
        "topic": topic,
        "location": at,
        "monitors": monitors,
        "days": _days(request, at, columns[0]),
        "charts": [plot(at, name) for name in columns],
        "steps": [step for step in steps if step.title in labels],
        "example_url": example and at.hour_url(example[0]["clock"]),
        **period_totals(at, QUANTITIES[columns[0]].total),
    }


def of_day(result: Result, position: int, day: date) -> Context:
    at, period = Kept(result).at(position), result.period
    hours = at.frame.filter(pl.col("clock") // 24 == clock_hour(day) // 24).to_dicts()
    before, after = day - timedelta(days=1), day + timedelta(days=1)
    return {
        "location": at,
        "day": day,
        "labels": [label for label, *_ in _cells(at, hours[0])] if hours else [],
        "rows": [
            (row["clock"] % 24, at.hour_url(row["clock"]), [cell[1:] for cell in _cells(at, row)])
            for row in hours
        ],
        "before": before >= period.first_day and at.day_url(before),
        "after": after <= period.last_day and at.day_url(after),
    }


def of_hour(result: Result, position: int, day: date, hour: int) -> Context:
    at, clock = Kept(result).at(position), clock_hour(day, hour)
    rows = at.frame.filter(pl.col("clock") == clock).to_dicts()
    if not rows:
        raise Http404("The location did not operate in that hour.")
    return {
        "location": at,
        "day": day,
        "hour": hour,
        "day_url": at.day_url(day),
        "cells": _cells(at, rows[0]),
        "steps": hour_steps(at.planned, rows[0]) if at.planned else [],
        "units": _unit_steps(at, clock),
    }


def _unit_steps(at: Located, clock: int) -> list[tuple[str, list[Step]]]:
    plan = at.kept.plan
    if plan is None:
        return []
    units = (unit for unit in plan.units.values() if at.key in unit.monitored_at)
    sharing = [unit for unit in units if unit.affected and not plan.stands_alone(unit)]
    readings = from_parquet(stored_content(at.kept.result, "readings")) if sharing else {}
    found = ((u.id, unit_hour_steps(at.kept.hours, readings, plan, u.key, clock)) for u in sharing)
    program = main_program(at.kept.result.source.account)
    return [(unit, for_stacks_of(program, steps)) for unit, steps in found if steps]


def _cells(at: Located, row: dict[str, Any]) -> list[tuple[str, Decimal | None, str]]:
    """Each value's label, the value, and where it came from unless it was measured."""
    cells = []
    for name, quantity in QUANTITIES.items():
        if name in row:
            given = f"{quantity.parameter}_source" if at.planned else FIGURES[name].source
            source = row.get(given) or "measured"
            words = "" if source == "measured" else _SOURCES.get(source, source.replace("_", " "))
            value = None if row[name] is None else quantity.amount(row[name])
            cells.append((f"{quantity.label} ({quantity.unit})", value, words))
    for name, label in _OWN_LABELS.items():
        if name in row:
            value = None if row[name] is None else unscaled(row[name], PLACES[name]).normalize()
            cells.append((label, value, ""))
    return cells


def _days(request: HttpRequest, at: Located, column: str) -> object:
    quantity, value = QUANTITIES[column], pl.col(column)
    days = at.frame.group_by(day=pl.col("clock") // 24 * 24).agg(
        hours=pl.len(), marked=substituted(at, column).sum(), low=value.min(), high=value.max()
    )

    def amount(name: str) -> Any:
        return lambda row: None if row[name] is None else quantity.amount(row[name])

    def day(row: dict[str, int]) -> date:
        return start_of(row["day"]).date()

    listing = Listing(
        "Days",
        [
            Column("Day", day, link=lambda row: at.day_url(day(row)), sort="day"),
            Column("Hours", "hours", numeric=True),
            Column("Substituted", "marked", numeric=True, sort=True),
            Column(f"Lowest ({quantity.unit})", amount("low"), numeric=True),
            Column(f"Highest ({quantity.unit})", amount("high"), numeric=True, sort=True),
        ],
        per_page=31,
        download=True,
    )
    return listing.of(request, days.sort("day").to_dicts())
