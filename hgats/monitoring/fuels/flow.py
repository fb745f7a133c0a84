"""Each hour's fuel flow, with what is missing filled in (appendix D §2.4.2, appendix F §5.5)."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby

import numpy as np
import polars as pl

from hgats.errors import BadInput, Fault
from hgats.monitoring.arrays import MISSING, Array
from hgats.monitoring.batch import Batch
from hgats.monitoring.exact import rounded, scaled, unscaled
from hgats.monitoring.fuels.equations import product, shares
from hgats.monitoring.fuels.records import (
    FLOW_PLACES,
    MeteredHour,
    Reading,
    Value,
    hour_name,
    not_planned,
)
from hgats.monitoring.hours import PLACES, WHOLE_HOUR
from hgats.monitoring.missing_data.bins import LOAD_RANGES, bins_of
from hgats.monitoring.missing_data.gaps import Gaps
from hgats.monitoring.missing_data.lookback import Lookback
from hgats.monitoring.plan import Location
from hgats.monitoring.plan.fuels import Metered, MeteredFuel
from hgats.monitoring.series import Origin, Series
from hgats.monitoring.status import MonitorStatus
from hgats.program.steps import figure

Burning = Sequence[tuple[MeteredHour, Reading]]
"""The hours in which one fuel burned."""

LOOKBACK_HOURS = 720
LOOKBACK_DAYS = 30
_SINGLE, _COFIRED = "appendix D §2.4.2.2", "appendix D §2.4.2.3"


def metered_flows(
    at: Metered, fuel: MeteredFuel, burning: Burning, status: MonitorStatus, since: int = 0
) -> list[Value]:
    """Of the hours from `since` on."""
    series = _series(at, burning, status)
    cofired = np.array([len(hour.readings) > 1 for hour, _ in burning], np.int8)
    found = {} if at.simplified_missing_flow else _looked_back(series, cofired)
    flows = []
    for row, units in enumerate(series.values.tolist()):
        if burning[row][0].clock < since:
            continue
        if units != MISSING:
            amount = unscaled(units, FLOW_PLACES)
            flows.append(Value(amount, Origin.measured, "the flowmeter", "appendix D §2.1"))
        elif series.uncertified[row]:
            potential = _max_potential(at, fuel, burning[row][0])
            why = "no certified meter: the most that the unit can burn and the meter can measure"
            flows.append(potential._replace(why=why, section="appendix D §2.4.2.1"))
        elif row in found:
            flows.append(found[row])
        else:
            flows.append(_max_potential(at, fuel, burning[row][0]))
    return flows


def daily_flows(
    at: Metered, fuel: MeteredFuel, burning: Burning, tons: Mapping[date, Decimal]
) -> list[Value]:
    """A day's coal, spread over its hours by their load (appendix F §5.5.4)."""
    flows: list[Value] = []
    earlier: list[Decimal | None] = []
    for day, grouped in groupby(burning, lambda each: each[0].day):
        hours, burned = list(grouped), tons.get(day)
        origin, why, section = Origin.measured, "the day's", "appendix F §5.5.4"
        if burned is None:
            burned = max((t for t in earlier[-LOOKBACK_DAYS:] if t is not None), default=None)
            origin, section = Origin.maximum, "appendix F §5.5.6"
            why = "no record: the highest day of the 30 before,"
        if burned is None:
            cause = f"{fuel.name} at {at.key} has none for {day} or the 30 days of burning before"
            raise BadInput([Fault(cause, column="tons")])
        earlier.append(tons.get(day))
        times = [reading.time for _, reading in hours]
        parts = shares([output_of(hour, at.apportion_by, at) for hour, _ in hours], times)
        for part, time in zip(parts, times, strict=True):
            rate = rounded(product(burned, part, over=time), FLOW_PLACES)
            share = f"{why} {figure(burned)} tons, of which the hour has {figure(100 * part)}%"
            flows.append(Value(rate, origin, share, section))
    return flows


def output_of(hour: MeteredHour, basis: str, at: Metered) -> Decimal:
    output = hour.output(basis)
    if output is None:
        column = {"load": "gross_load_mw", "steam_load": "steam_load_klb_hr"}.get(basis, basis)
        cause = f"is empty, and is needed to apportion the fuel of {at.key}"
        raise BadInput([Fault(cause, hour.line, column)])
    return output


def _series(at: Metered, burning: Burning, status: MonitorStatus) -> Series:
    """To the missing data code, a fuel's meter is a location's flow monitor."""
    settings = at.model_dump(include={"facility_id", "id", "max_load_mw"})
    meter = Location.model_construct(**settings, load_based=at.max_load_mw is not None)
    frame = pl.DataFrame(
        {
            "clock": [hour.clock for hour, _ in burning],
            "operating_time": WHOLE_HOUR,
            "gross_load_mw": [_units(hour.load, PLACES["gross_load_mw"]) for hour, _ in burning],
        }
    )
    rates = np.array([_units(reading.rate, FLOW_PLACES) for _, reading in burning], np.int64)
    return Series(Batch([meter], [frame], {at.key: {"flow": status}}), "flow", rates)


def _looked_back(series: Series, cofired: Array) -> dict[int, Value]:
    """By row. Hours of one fuel and hours of several each have their own 720."""
    gaps, bins = Gaps(series), bins_of(series.batch)
    lookback = Lookback(gaps, LOOKBACK_HOURS, bins, cofired)
    ranges = np.ones_like(gaps.rows) if bins is None else bins[gaps.rows]
    shared = cofired[gaps.rows] > 0
    found: dict[int, Value] = {}
    for origin, section, hours, rises in (
        (Origin.average, _SINGLE, ~shared, 1 if bins is None else LOAD_RANGES),
        (Origin.maximum, _COFIRED, shared, 1),
    ):
        waiting = np.flatnonzero(hours & (ranges != MISSING))
        for higher in range(rises):
            windows = lookback.windows(waiting, higher)
            chosen, waiting = waiting[~windows.empty], waiting[windows.empty]
            windows = windows.of(~windows.empty)
            if origin is Origin.average:
                values, company = lookback.average(windows, 1), "of this fuel alone"
            else:
                values, company = lookback.percentile(windows, 100), "with other fuels"
            for gap, units, count in zip(chosen, values, windows.end - windows.start, strict=True):
                where = "" if bins is None else f" in load range {ranges[gap] + higher}"
                why = f"no valid flow: the {origin.name} of {count} hours {company}{where}"
                amount = unscaled(int(units), FLOW_PLACES)
                found[int(gaps.rows[gap])] = Value(amount, origin, why, section)
    return found


def _max_potential(at: Metered, fuel: MeteredFuel, hour: MeteredHour) -> Value:
    if fuel.max_potential_flow is None:
        raise not_planned("max_flow", at.key, fuel, f"for {hour_name(hour.clock)}")
    standard = _COFIRED if len(hour.readings) > 1 else _SINGLE
    return Value(
        rounded(fuel.max_potential_flow, FLOW_PLACES),
        Origin.max_potential,
        "no valid flow: the most that the unit can burn and the meter can measure",
        "appendix D §2.4.2.1" if at.simplified_missing_flow else standard,
    )


def _units(amount: Decimal | None, places: int) -> int:
    return MISSING if amount is None else scaled(amount, places)
