"""Outages, availability, trap pairs and shares of stacks, as the quarter's page tells them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import polars as pl

from accounts.queries.participation import main_program
from allowance_tracking.certification.queries.programs import has_mercury
from allowance_tracking.certification.queries.results import tests_for
from allowance_tracking.certification.wording import for_stacks_of, hour_text
from allowance_tracking.emissions.computing.passes import Pass, parameters_of
from allowance_tracking.emissions.summary import (
    Availability,
    Details,
    Monitor,
    OutageLine,
    TrapPair,
)
from hgats.monitoring.availability import standing
from hgats.monitoring.clock import END_OF_TIME
from hgats.monitoring.exact import rounded, unscaled
from hgats.monitoring.hours import PLACES, Hours, LocationKey
from hgats.monitoring.mercury.traps import Pair, pair_steps
from hgats.monitoring.mercury.working import plan_workings
from hgats.monitoring.outages import Outage, outages
from hgats.monitoring.qa.control import unchecked
from hgats.monitoring.quantities import QUANTITIES
from hgats.monitoring.series import is_substituted
from hgats.monitoring.status import MonitorStatus
from hgats.monitoring.units.arrangement import arrangement_steps
from hgats.monitoring.units.stacks import OUNCES, Stack, Timeline
from hgats.pages.formats import citation, number
from hgats.program.steps import Step
from hgats.wording import counted

_LABELS = {each.parameter: each.label for each in reversed(QUANTITIES.values())}


def of(done: Pass, own: Hours, pairs: Sequence[Pair], lookback: str) -> Details:
    splits = for_stacks_of(main_program(done.source.account), _splits(done, own))
    details = Details(splits=splits, lookback=lookback)
    details.unchecked = unchecked(tests_for(done.source, done.plan), done.readings, done.plan)
    if has_mercury(done.source):
        of_plan = plan_workings(done.plan, done.readings, done.emissions)
        details.plan_steps = {e.key.location: e.steps for e in of_plan[: len(done.plan.locations)]}
    for key, frame in done.hours.items():
        monitors = {name: _monitor(done, key, name) for name in parameters_of(frame)}
        details.monitors[key.location] = monitors
    for pair in pairs:
        if pair.first < done.within.stop and pair.last >= done.within.start:
            details.traps.setdefault(pair.key.location, []).append(_pair(pair))
    return details


def cautions(done: Pass) -> Iterator[str]:
    for key, frame in done.hours.items():
        for name, status in done.statuses.get(key, {}).items():
            before = frame.filter(pl.col("clock") < (status.certified or 0)).height
            if before and name in parameters_of(frame):
                yield (
                    f"{_LABELS[name]} at location {key.location} had no certified monitor in "
                    f"{counted(before, 'operating hour')}, which get the potential value."
                )


def _monitor(done: Pass, key: LocationKey, parameter: str) -> Monitor:
    frame, within = done.emissions.hours[key], done.within
    statuses: dict[str, MonitorStatus] = {**done.statuses.get(key, {})}  # type: ignore[dict-item]
    status = statuses.get(parameter.removesuffix("_ppm"), MonitorStatus())
    own = outages(frame, parameter, within)
    whole = _whole_lengths(frame, parameter, own)
    found = standing(frame, parameter, within.stop)
    return Monitor(
        availability=found and Availability.model_validate(found, from_attributes=True),
        outages=[
            OutageLine(
                first=each.first,
                last=each.last,
                hours=each.hours,
                whole_hours=whole[each.first],
                rules=[str(filling) for filling in each.fillings],
                causes=list(dict.fromkeys(_causes(status, each))),
                lowest_availability=each.lowest_availability,
                hg_oz=each.hg_oz,
                extra_oz=each.extra_oz,
            )
            for each in own
        ],
    )


def _whole_lengths(frame: pl.DataFrame, parameter: str, own: list[Outage]) -> dict[int, int]:
    runs = frame.select("clock", length=pl.len().over(is_substituted(parameter).rle_id()))
    firsts = runs.filter(pl.col("clock").is_in([each.first for each in own]))
    return dict(firsts.iter_rows())


def _causes(status: MonitorStatus, outage: Outage) -> Iterator[str]:
    if status.certified is not None and outage.first < status.certified:
        never = status.certified >= END_OF_TIME
        yield "not certified" if never else f"not certified until {hour_text(status.certified)}"
    for spell in (*status.uncertified, *status.out_of_control):
        if spell.start <= outage.last and spell.end > outage.first:
            yield f"{spell.reason} ({citation(spell.section)})"


def _pair(pair: Pair) -> TrapPair:
    return TrapPair(
        traps=" and ".join(trap.id for trap in pair.traps),
        first=pair.first,
        last=pair.last,
        is_backup=pair.backup,
        hg_ugdscm=pair.hg_ugdscm,
        failures=pair.failures,
        steps=pair_steps(pair),
    )


def _splits(done: Pass, own: Hours) -> Iterator[Step]:
    plan = done.plan
    for key in plan.units:
        for step in arrangement_steps(plan, key):
            yield replace(step, title=f"Unit {key.location}: {step.title.lower()}")
    for key, units in plan.served.items():
        frame = done.hours.get(key)
        if len(units) < 2 or frame is None or OUNCES not in frame.schema:
            continue
        timeline = Timeline(done.hours, own, frame["clock"].to_numpy())
        shares = Stack(timeline, key, units).division(OUNCES).shares
        whole = int(frame[OUNCES].sum())
        parts = {unit: int(share.over(1).sum()) for unit, share in shares.items()}
        rows = tuple(
            (unit.location, _ounces(part), number(rounded(Fraction(100 * part, whole or 1), 1)))
            for unit, part in parts.items()
        )
        text = (
            f"Its {_ounces(whole)} oz were divided hour by hour, by the units' heat input or "
            "load. An hour's working shows its own division."
        )
        yield Step(f"Stack {key.location}", text, "75.82", ("Unit", "Ounces", "Percent"), rows)


def _ounces(thousandths: int) -> str:
    return number(unscaled(thousandths, PLACES[OUNCES]))
