"""Hours that are more likely in the wrong unit than true. The bounds are not the rule's."""

from collections.abc import Callable, Collection, Iterator
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from hgats.errors import Fault
from hgats.monitoring.clock import hours_of, quarter_of, start_of
from hgats.monitoring.exact import unscaled
from hgats.monitoring.hours import PLACES, Hours
from hgats.monitoring.plan import Location, Plan
from hgats.monitoring.quantities import QUANTITIES
from hgats.wording import counted

MOST_TIMES_THE_POTENTIAL = 5
LEAST_SHARE_OF_THE_POTENTIAL = 50
"""As one part in this many. Scfm taken for scfh are one in sixty."""
LEAST_SCFH_PER_MW = 10_000
"""Coal gives over 100,000."""
LOW_HOURS = 24
"""Fewer may be a start-up, unless they are most of the quarter's."""


class _Bound(NamedTuple):
    column: str
    unit: str
    passed: pl.Expr
    words: str
    is_low: bool = False


def implausible_columns(
    quarter: pl.DataFrame,
    location: Location,
    hour_text: Callable[[int], str],
    gases: Collection[str] = (),
) -> dict[str, str]:
    """Of one quarter's operating hours: each column that can hardly be true, and why."""
    causes: dict[str, list[str]] = {}
    for bound in (*_bounds(quarter, location), *_gas_bounds(quarter, location, gases)):
        if cause := _cause(quarter, bound, hour_text):
            causes.setdefault(bound.column, []).append(cause)
    return {column: " ".join(found) for column, found in causes.items()}


def implausible_warnings(readings: Hours, plan: Plan) -> Iterator[Fault]:
    operates = pl.col("operating_time") > 0
    for key, frame in readings.items():
        if not (location := plan.locations.get(key)):
            continue
        passed = pl.any_horizontal(False, *(each.passed for each in _bounds(frame, location)))
        clocks = frame.select(pl.col("clock").filter(operates, passed))["clock"]
        while len(clocks):
            period = quarter_of(clocks[0])
            within = hours_of(period)
            quarter = frame.filter(operates, pl.col("clock").is_between(within[0], within[-1]))
            for cause in implausible_columns(quarter, location, _hour_text).values():
                yield Fault(f"{key}, {period}: {cause}")
            clocks = clocks.filter(clocks >= within.stop)


def _hour_text(clock: int) -> str:
    return f"{start_of(clock).date()} hour {clock % 24}"


def _bounds(frame: pl.DataFrame, location: Location) -> Iterator[_Bound]:
    flow = location.max_potential_flow_scfh
    if (mercury := location.max_potential_hg_ugscm) and "hg_ugscm" in frame.schema:
        yield _far_past("hg_ugscm", "µg/scm", "Mercury", mercury)
    if flow is None or "flow_scfh" not in frame.schema:
        return
    yield _far_past("flow_scfh", "scfh", "Flow", flow)
    scale = 10 ** (PLACES["gross_load_mw"] - PLACES["flow_scfh"])
    scfh, load = (pl.col(name).cast(pl.Int64) for name in ("flow_scfh", "gross_load_mw"))
    least = _scaled(flow / LEAST_SHARE_OF_THE_POTENTIAL, "flow_scfh")
    is_low = scfh < least
    if "gross_load_mw" in frame.schema:
        is_low |= scfh * scale < load * LEAST_SCFH_PER_MW
    words = f"Flow is far too low for the load, or for the potential of {flow:,f} scfh,"
    yield _Bound("flow_scfh", "scfh", is_low, words, is_low=True)


def _gas_bounds(frame: pl.DataFrame, at: Location, gases: Collection[str]) -> Iterator[_Bound]:
    for column in ("so2_ppm", "nox_ppm", "nox_lb_mmbtu"):
        potential, quantity = getattr(at, f"max_potential_{column}"), QUANTITIES[column]
        if potential and column in frame.schema and column.partition("_")[0] in gases:
            yield _far_past(column, quantity.unit, quantity.label, potential)


def _far_past(column: str, unit: str, label: str, potential: Decimal) -> _Bound:
    times = MOST_TIMES_THE_POTENTIAL
    words = f"{label} is over {times} times the potential of {potential:,f} {unit}"
    return _Bound(column, unit, pl.col(column) > _scaled(potential * times, column), words)


def _scaled(value: Decimal, column: str) -> int:
    return int(value.scaleb(PLACES[column]))


def _cause(frame: pl.DataFrame, bound: _Bound, hour_text: Callable[[int], str]) -> str | None:
    found = frame.filter(bound.passed)
    if found.height < (min(LOW_HOURS, frame.height // 2 + 1) if bound.is_low else 1):
        return None
    first = unscaled(found[bound.column][0], PLACES[bound.column])
    return (
        f"{bound.words} in {counted(found.height, 'hour')}, the first of them "
        f"{hour_text(found['clock'][0])}, with {first:,f}. "
        f"Check that {bound.column} is in {bound.unit}."
    )
