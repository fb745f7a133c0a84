"""Judges a fuel flowmeter: its accuracy, and its flow against load (appendix D §§2.1.5, 2.1.7)."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import groupby, pairwise
from statistics import mean
from typing import Literal, NamedTuple

from hgats.errors import BadInput, Fault
from hgats.monitoring.clock import END_OF_TIME, clock_hour, quarter_of
from hgats.monitoring.exact import rounded
from hgats.monitoring.fuels.equations import product
from hgats.monitoring.fuels.records import FuelUse, Hour, hour_name
from hgats.monitoring.fuels.trials import AccuracyTest, Baseline
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.plan.fuels import Metered
from hgats.monitoring.series import Origin
from hgats.monitoring.status import MonitorStatus, Spell
from hgats.program.steps import Step, figure

ACCURACY_LIMIT = Decimal("2.0")
LEAST_HOURS = 168


class Verdict(NamedTuple):
    key: LocationKey
    fuel: str
    test: Literal["accuracy", "flow_to_load"]
    when: str
    value_pct: Decimal | None
    limit_pct: Decimal
    result: Literal["passed", "failed", "too_few_hours"]
    step: Step


def accuracy(test: AccuracyTest) -> Verdict:
    """At each level, the difference of the means as a percentage of the upper range value."""
    errors, rows = [], []
    for level in ("low", "mid", "high"):
        runs = [run for run in test.runs if run.level == level]
        reference = mean(Fraction(run.reference) for run in runs)
        meter = mean(Fraction(run.meter) for run in runs)
        errors.append(rounded(product(abs(reference - meter), 100, over=test.upper_range_value), 1))
        rows.append((level, figure(reference), figure(meter), str(errors[-1])))
    worst, when = max(errors), hour_name(test.clock)
    step = Step(
        f"Accuracy of the {test.fuel} meter, {when}",
        f"Each level's means may differ by {ACCURACY_LIMIT}% of the upper range value, "
        f"{figure(test.upper_range_value)}. The most that they differ is {worst}%.",
        "appendix D §2.1.5",
        ("Level", "Reference", "Meter", "Percent"),
        tuple(rows),
    )
    result = _result(worst, ACCURACY_LIMIT)
    return Verdict(test.key, test.fuel, "accuracy", when, worst, ACCURACY_LIMIT, result, step)


def meter_status(tests: Sequence[AccuracyTest]) -> MonitorStatus:
    """A failed test voids a meter's readings until the hour of the next test."""
    ordered = sorted(tests, key=lambda test: test.completed)
    spans = pairwise([*(test.clock for test in ordered), END_OF_TIME])
    return MonitorStatus(
        out_of_control=tuple(
            Spell(start, end, "a failed accuracy test", "appendix D §2.1.6")
            for test, (start, end) in zip(ordered, spans, strict=True)
            if accuracy(test).result == "failed"
        )
    )


def certified_status(
    at: Metered, tests: Sequence[AccuracyTest], decided: MonitorStatus | None
) -> MonitorStatus:
    """One application is for all of a location's meters, so each needs a pass of its own too."""
    tested = meter_status(tests)
    if decided is None:
        return tested
    certified = decided.certified or 0
    if not (at.certified and certified == clock_hour(at.certified)):
        passes = (test.clock for test in tests if accuracy(test).result == "passed")
        certified = max(certified, min(passes, default=END_OF_TIME))
    spells = (*decided.out_of_control, *tested.out_of_control)
    return replace(decided, certified=certified, out_of_control=spells)


class _Point(NamedTuple):
    clock: int
    amount: Fraction
    load: Fraction
    left_out: str | None


def flow_to_load(at: Metered, base: Baseline, hours: Sequence[Hour], until: int) -> list[Verdict]:
    """A verdict for each quarter with hours of the fuel from the baseline's end to `until`."""
    first, last = clock_hour(base.first_hour), clock_hour(base.last_hour)
    points = list(_points(at, base, hours))
    used = [point for point in points if first <= point.clock <= last and not point.left_out]
    if len(used) < LEAST_HOURS:
        cause = f"the baseline of {base.fuel} at {at.key} has {len(used)} hours that count"
        raise BadInput([Fault(f"{cause}, and needs {LEAST_HOURS}", column="flow_to_load")])
    places = 2 if base.basis == "flow" else 0
    ratio = rounded(mean(p.amount for p in used) / mean(p.load for p in used), places)
    if not ratio:
        cause = f"the baseline of {base.fuel} at {at.key} is zero"
        raise BadInput([Fault(cause, column="flow_to_load")])
    verdicts, limit = [], rounded(base.limit_pct, 1)
    later = (point for point in points if last < point.clock < until)
    for quarter, grouped in groupby(later, lambda point: quarter_of(point.clock)):
        given = list(grouped)
        ratios = [rounded(p.amount / p.load, places) for p in given if not p.left_out]
        text = f"The baseline is {ratio}, from {len(used)} hours. {len(ratios)} hours count"
        difference = None
        if len(ratios) >= LEAST_HOURS:
            apart = sum(abs(each - ratio) for each in ratios)
            difference = rounded(product(apart, 100, over=ratio * len(ratios)), 1)
            text += f", and differ from it by {difference}% on average. The limit is {limit}%."
        else:
            text += f", and a test needs {LEAST_HOURS}."
        reasons = Counter(point.left_out for point in given if point.left_out)
        step = Step(
            f"{'Flow to load' if base.basis == 'flow' else 'Heat rate'} of {base.fuel}, {quarter}",
            text,
            "appendix D §2.1.7",
            ("Left out for", "Hours"),
            tuple((reason, str(count)) for reason, count in reasons.items()),
        )
        result = "too_few_hours" if difference is None else _result(difference, limit)
        verdicts.append(
            Verdict(
                at.key, base.fuel, "flow_to_load", str(quarter), difference, limit, result, step
            )
        )
    return verdicts


def _points(at: Metered, base: Baseline, hours: Sequence[Hour]) -> Iterator[_Point]:
    fuel = at.fuel_named(base.fuel)
    loads = {hour.read.clock: hour.read.load for hour in hours}
    for hour in hours:
        clock, load = hour.read.clock, hour.read.load or Decimal(0)
        for burn in (burn for burn in hour.burns if burn.fuel is fuel):
            beside = [loads.get(clock - 1), loads.get(clock + 1)]
            ramp = max((abs(load - other) for other in beside if other is not None), default=0)
            reasons = {
                "no measured flow or load": burn.flow.origin is not Origin.measured or not load,
                "co-firing": len(hour.burns) > 1,
                "ramping": base.ramping_pct is not None and ramp * 100 > base.ramping_pct * load,
                "low load": _is_low(load, base.min_load_mw, at.max_load_mw),
            }
            left_out = next((reason for reason, holds in reasons.items() if holds), None)
            yield _Point(clock, _compared(base, burn), Fraction(load), left_out)


def _compared(base: Baseline, burn: FuelUse) -> Fraction:
    """Divided by megawatts, the heat input gives Btu/kWh."""
    if base.basis == "heat_rate":
        return product(burn.heat_input, 1000)
    return Fraction(burn.flow.amount)


def _is_low(load: Decimal, least: Decimal | None, most: Decimal | None) -> bool:
    """In the lower 25 percent of the range of operation (§75.59(b)(4)(i)(I))."""
    return least is not None and most is not None and 4 * (load - least) <= most - least


def _result(value: Decimal, limit: Decimal) -> Literal["passed", "failed"]:
    return "passed" if value <= limit else "failed"
