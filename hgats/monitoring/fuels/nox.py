"""A peaking unit's NOₓ rate from its curve against heat input (appendix E)."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from statistics import mean
from typing import NamedTuple

from hgats.errors import BadInput, Fault
from hgats.monitoring.clock import hours_of, quarter_of
from hgats.monitoring.exact import rounded
from hgats.monitoring.fuels.equations import product
from hgats.monitoring.fuels.factors import f_factor
from hgats.monitoring.fuels.records import Hour, Nox, Value, hour_name, not_planned
from hgats.monitoring.fuels.sampling import APRIL_2000
from hgats.monitoring.fuels.trials import NoxRun, NoxTest
from hgats.monitoring.gases.equations import AIR, NOX
from hgats.monitoring.plan.fuels import Metered, MeteredFuel
from hgats.monitoring.series import Origin
from hgats.monitoring.status import MonitorStatus
from hgats.program.obligations import Period
from hgats.program.steps import figure

_K, _AIR = Fraction(*NOX), Fraction(AIR, 10)
_ABOVE_THE_CURVE = Decimal("1.25")
_YEARS_VALID = 5
_FROM_CURVE, _MISSING = "appendix E §2.4.2", "appendix E §2.5"


class Point(NamedTuple):
    heat_input: Decimal
    nox: Decimal


@dataclass(frozen=True)
class Curve:
    fuels: frozenset[str]
    completed: int
    expires: int
    f_factor: Decimal
    points: tuple[Point, ...]

    @property
    def name(self) -> str:
        return "+".join(sorted(self.fuels))


def run_rate(run: NoxRun, factor: Decimal, places: int) -> Decimal:
    """F-5, or with moisture Method 19's 19-3, which is F-5 with both readings made dry."""
    spent = _AIR * (1 - Fraction(run.moisture_pct) / 100) - Fraction(run.o2_pct)
    return rounded(product(_K, run.nox_ppm, factor, _AIR, over=spent), places)


def curve_of(at: Metered, test: NoxTest) -> Curve:
    """A point for each level: the mean of its runs."""
    fuels = [fuel for name in test.fuels if (fuel := at.fuel_named(name))]
    place = f"the test at {at.key} of {hour_name(test.clock)}"
    listed = {f_factor(fuel) for fuel in fuels}
    factor = test.f_factor or (listed.pop() if len(listed) == 1 else None)
    if factor is None:
        cause = f"is missing from {place}, and appendix F's table has no one value for its fuels"
        raise BadInput([Fault(cause, column="f_factor")])
    points, places = [], _places(test.clock)
    for level in {run.level for run in test.runs}:
        runs = [run for run in test.runs if run.level == level]
        heat = mean(Fraction(run.heat_input_mmbtu_hr) for run in runs)
        rate = mean(Fraction(run_rate(run, factor, places)) for run in runs)
        points.append(Point(rounded(heat, 1), rounded(rate, places)))
    if len({point.heat_input for point in points}) < len(points):
        raise BadInput([Fault(f"two levels of {place} have one heat input", column="runs")])
    year, quarter = quarter_of(test.clock)
    expires = hours_of(Period(year + _YEARS_VALID, quarter)).stop
    names = frozenset(fuel.name for fuel in fuels)
    return Curve(names, test.clock, expires, factor, tuple(sorted(points)))


def hourly_nox(at: Metered, curves: Sequence[Curve], hour: Hour, status: MonitorStatus) -> Nox:
    """The curves are in the order of their completion."""
    clock, fuels = hour.read.clock, [burn.fuel for burn in hour.burns]
    spells = (*status.uncertified, *status.out_of_control)
    if clock < (status.certified or 0) or any(each.start <= clock < each.end for each in spells):
        value = _max_potential(at, fuels, clock, "the curve is not certified")
        return Nox(value.amount, {"+".join(fuel.name for fuel in fuels): value})
    latest = {curve.fuels: curve for curve in curves if curve.completed <= clock}
    tested = latest.get(frozenset(fuel.name for fuel in fuels))
    if tested and len(fuels) > 1:
        value = _rate(at, fuels, tested, hour, hour.rate("heat_input") or Decimal(0))
        return Nox(value.amount, {tested.name: value})
    parts = {
        burn.fuel.name: _rate(
            at, [burn.fuel], latest.get(frozenset([burn.fuel.name])), hour, burn.heat_input
        )
        for burn in hour.burns
    }
    if not hour.heat_input:
        return Nox(max(part.amount for part in parts.values()), parts)
    pounds = sum(product(parts[b.fuel.name].amount, b.heat_input, b.time) for b in hour.burns)
    return Nox(rounded(product(pounds, over=hour.heat_input), _places(clock)), parts)  # E-2


def _rate(
    at: Metered, fuels: list[MeteredFuel], curve: Curve | None, hour: Hour, heat: Decimal
) -> Value:
    clock = hour.read.clock
    if curve is None or clock >= curve.expires:
        return _max_potential(at, fuels, clock, "the curve has expired" if curve else "no test yet")
    if at.nox_controls and not hour.read.controls_ok:
        return _max_potential(at, fuels, clock, "the controls are not shown to work")
    points, highest = curve.points, max(point.nox for point in curve.points)
    if heat > points[-1].heat_input:
        raised, why = rounded(highest * _ABOVE_THE_CURVE, 3), "above the highest tested heat input"
        if all(fuel.max_potential_nox_lb_mmbtu for fuel in fuels):
            potential = _max_potential(at, fuels, clock, why)
            if potential.amount < raised:
                return potential
        return Value(raised, Origin.maximum, f"{why}: 1.25 × {highest}", _MISSING)
    if not hour.read.nox_parameters_ok:
        why = "operating parameters not shown to be in range: the curve's highest rate"
        return Value(highest, Origin.maximum, why, _MISSING)
    above = bisect_left(points, heat, key=lambda point: point.heat_input)
    if not above:
        return Value(points[0].nox, Origin.measured, "the curve's lowest level", _FROM_CURVE)
    (low, low_rate), (high, high_rate) = points[above - 1 : above + 1]
    rate = Fraction(low_rate) + product(heat - low, high_rate - low_rate, over=high - low)
    why = f"{low_rate} + ({high_rate} − {low_rate}) × {figure(heat - low)} ÷ {figure(high - low)}"
    return Value(rounded(rate, _places(clock)), Origin.measured, why, _FROM_CURVE)


def _max_potential(at: Metered, fuels: list[MeteredFuel], clock: int, why: str) -> Value:
    rates = []
    for fuel in fuels:
        if fuel.max_potential_nox_lb_mmbtu is None:
            need = f"for {hour_name(clock)}: {why}"
            raise not_planned("max_potential_nox_lb_mmbtu", at.key, fuel, need)
        rates.append(rounded(fuel.max_potential_nox_lb_mmbtu, 3))
    return Value(max(rates), Origin.max_potential, f"{why}: the maximum potential", _MISSING)


def _places(clock: int) -> int:
    return 3 if clock >= APRIL_2000 else 2
