"""Computes a plan's locations from their readings, in batches on all cores."""

from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import polars as pl

from hgats.monitoring.arrays import Array, Mask
from hgats.monitoring.batch import Batch
from hgats.monitoring.gases.hourly import add_gases
from hgats.monitoring.gases.monitors import Monitors
from hgats.monitoring.hours import Emissions, Hours, Month
from hgats.monitoring.mercury.concentration import hg_series
from hgats.monitoring.mercury.mass import hourly_ounces
from hgats.monitoring.outcome import Outcome
from hgats.monitoring.plan import Location, Plan
from hgats.monitoring.stack_gas import derived_from, flow_series, moisture_series
from hgats.monitoring.status import Statuses
from hgats.monitoring.totals import sum_by_month
from hgats.progress import Progress

BATCH_ROWS = 200_000


def compute(
    readings: Hours,
    plan: Plan,
    statuses: Statuses | None = None,
    *,
    hourly: bool = False,
    progress: Progress | None = None,
) -> Emissions:
    def run(locations: list[Location]) -> Emissions:
        frames = [readings[each.key] for each in locations]
        outcome = _outcome(Batch(locations, frames, statuses or {}))
        add_gases(outcome, Monitors.of(locations[0], frames[0]))
        return Emissions(_months(outcome), outcome.hours() if hourly else {})

    batches, whole, done = list(_batches(readings, plan)), Emissions(), 0
    count = sum(map(len, batches))
    with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
        for locations, part in zip(batches, pool.map(run, batches), strict=True):
            whole.months += part.months
            whole.hours |= part.hours
            done += len(locations)
            if progress:
                progress(done, count, "Computing")
    return Emissions(whole.months, {key: whole.hours[key] for key in sorted(whole.hours)})


def _batches(readings: Hours, plan: Plan) -> Iterator[list[Location]]:
    kinds: defaultdict[object, list[Location]] = defaultdict(list)
    for key, frame in readings.items():
        if frame.height and key in plan.locations:
            at = plan.locations[key]
            options = at.fuel_specific, at.add_on_controls
            kinds[at.kind, Monitors.of(at, frame), options, *frame.columns].append(at)
    for locations in kinds.values():
        batch, rows = [], 0
        for location in locations:
            batch.append(location)
            rows += readings[location.key].height
            if rows >= BATCH_ROWS:
                yield batch
                batch, rows = [], 0
        if batch:
            yield batch


def _outcome(batch: Batch) -> Outcome:
    outcome = Outcome(batch, inputs=derived_from(batch))
    if batch.plan.method == "none":
        if batch.plan.has_flow:
            outcome.series["flow_scfh"] = flow_series(batch)
        return outcome
    hg, flow = hg_series(batch), flow_series(batch)
    outcome.series |= {"hg_ugscm": hg, "flow_scfh": flow}
    water = None
    if batch.plan.needs_moisture:
        outcome.series["moisture_pct"] = moisture_series(batch)
        water = outcome.series["moisture_pct"].values
    outcome.rates["hg_oz"] = hourly_ounces(hg.values, flow.values, batch.operating_time, water)
    return outcome


def _months(outcome: Outcome) -> list[Month]:
    batch = outcome.batch
    columns: dict[str, Array | Mask] = {
        "clock": batch.clock,
        "operating_time": batch.operating_time,
        **outcome.rates,
    }
    if "hg_ugscm" in outcome.series:
        columns["hg_substituted"] = outcome.series["hg_ugscm"].substituted
    if "nox_lb_mmbtu" in outcome.series:
        columns["nox_lb_mmbtu"] = outcome.series["nox_lb_mmbtu"].values
    return sum_by_month([each.key for each in batch.locations], batch.starts, columns)
