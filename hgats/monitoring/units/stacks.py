"""A facility's stacks, each divided among the units that it serves."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from hgats.monitoring.arrays import MISSING, Array, Mask, quotient
from hgats.monitoring.hours import Hours, LocationKey
from hgats.monitoring.plan.units import Unit
from hgats.monitoring.series import SUBSTITUTES, Origin
from hgats.monitoring.units.shares import Share, in_proportion, in_whole_parts

OUNCES, HEAT = "hg_oz", "heat_input_mmbtu_hr"
NOX_RATE, NOX_MASS = "nox_lb_mmbtu", "nox_lb_hr"
DIVIDED = (OUNCES, HEAT, "so2_lb_hr", NOX_MASS, "co2_tons_hr")
"""All but the ounces are rates. Their amounts are the rate times the operating time."""

BASES = (HEAT, "gross_load_mw", "steam_load_klb_hr", "operating_time", "equal")
"""What a stack is divided by: in each hour, the first of these that is known."""

_SOURCES = {
    OUNCES: ("hg", "flow", "moisture"),
    "so2_lb_hr": ("so2", "flow", "moisture"),
    NOX_MASS: ("nox", "nox_ppm", "flow", "moisture", "co2", "o2"),
}
"""What each mass that is traded rests on."""
_RAISED = (Origin.over_range.name, *SUBSTITUTES)


class Timeline:
    """Some clock hours, on which the frames of locations and units are laid side by side."""

    def __init__(self, computed: Hours, readings: Hours, clock: Array) -> None:
        self.computed, self.readings, self.clock = computed, readings, clock

    def at(self, key: LocationKey | None, name: str) -> Array:
        """A location's computed column; missing where it did not operate."""
        return self._laid(self.computed.get(key) if key else None, name)

    def own(self, unit: Unit, name: str) -> Array:
        """From the hourly file's rows for the unit, or else for its duct."""
        values = np.full(len(self.clock), MISSING)
        for key in (unit.duct_key, None if unit.key in unit.stacks else unit.key):
            if key:
                given = self._laid(self.readings.get(key), name)
                values = np.where(given == MISSING, values, given)
        return values

    def has(self, key: LocationKey | None, name: str) -> bool:
        frame = self.computed.get(key) if key else None
        return frame is not None and name in frame.schema and frame[name].count() > 0

    def amount(self, key: LocationKey | None, name: str) -> tuple[Array, Mask]:
        """Zero where it is not known, and where that is."""
        values = self.at(key, name)
        known: Mask = values != MISSING
        return known * values * (1 if name == OUNCES else self.at(key, "operating_time")), known

    def as_measured(self, key: LocationKey | None, mass: str) -> Mask:
        """Where a location's mass rests on no substitute, and on no reading over the range."""
        if not key or key not in self.computed:
            return np.ones(len(self.clock), np.bool_)
        frame = self.computed[key]
        names = (f"{parameter}_source" for parameter in _SOURCES[mass])
        sources = (pl.col(name).cast(pl.String) for name in names if name in frame.schema)
        raised = pl.any_horizontal(False, *(each.is_in(_RAISED) for each in sources))
        return ~np.isin(self.clock, frame.filter(raised)["clock"].to_numpy())

    def _laid(self, frame: pl.DataFrame | None, name: str) -> Array:
        if frame is None or name not in frame.schema or not frame.height:
            return np.full(len(self.clock), MISSING)
        clock = frame["clock"].to_numpy()
        values = frame[name].cast(pl.Int64).fill_null(MISSING).to_numpy()
        if np.array_equal(clock, self.clock):
            return values
        rows = np.minimum(np.searchsorted(clock, self.clock), len(clock) - 1)
        return np.where(clock[rows] == self.clock, values[rows], MISSING)


class Division(NamedTuple):
    """One quantity of one stack. `bases` index `BASES`, hour by hour."""

    whole: Array
    subtracted: Array
    bases: Array
    weights: dict[LocationKey, Array]
    shares: dict[LocationKey, Share]


class Stack:
    def __init__(self, timeline: Timeline, key: LocationKey, units: list[Unit]) -> None:
        self.timeline, self.key, self.units = timeline, key, units
        self.time: Array = np.maximum(timeline.at(key, "operating_time"), 0)
        self._divisions: dict[str, Division] = {}

    @cached_property
    def times(self) -> dict[LocationKey, Array]:
        """Each unit's operating time. Where no unit has any, all are taken to have the stack's."""
        told = np.sum(list(self._own_times.values()), axis=0) > 0
        return {key: np.where(told, own, self.time) for key, own in self._own_times.items()}

    @cached_property
    def _own_times(self) -> dict[LocationKey, Array]:
        line = self.timeline
        return {unit.key: np.maximum(line.own(unit, "operating_time"), 0) for unit in self.units}

    @cached_property
    def summed_heat_input(self) -> Array | None:
        """Equation F-25, where only the ducts measure flow (appendix F §8.1.2)."""
        line = self.timeline
        given = line.readings.get(self.key)
        flows = (name for name in ("flow_scfh", "flow_acfh") if given is not None and name in given)
        if given is not None and any(given[name].count() for name in flows):
            return None
        if not any(line.has(unit.duct_key, HEAT) for unit in self.units):
            return None
        if not all(unit.duct for unit in self.units):
            return None
        total = np.sum([line.amount(unit.duct_key, HEAT)[0] for unit in self.units], axis=0)
        return quotient([total], [np.maximum(self.time, 1)])

    def gives(self, name: str) -> bool:
        return self.timeline.has(self.key, name) or (name == NOX_MASS and self.uses_summed_heat)

    @property
    def uses_summed_heat(self) -> bool:
        return self.timeline.has(self.key, NOX_RATE) and self.summed_heat_input is not None

    def division(self, name: str) -> Division:
        if name not in self._divisions:
            self._divisions[name] = self._divide(name)
        return self._divisions[name]

    def _divide(self, name: str) -> Division:
        whole, known = self._amount(name)
        apart = [unit for unit in self.units if self._is_measured_apart(unit, name)]
        subtracted = sum((self._in_duct(unit, name) for unit in apart), 0 * whole)
        takers = [u for u in self.units if u not in apart and _takes_a_share(u, name)]
        if not takers:
            return Division(whole, subtracted, 0 * whole, {}, {})
        bases, weights = self._weights(takers, of_mass=name != HEAT)
        split = in_whole_parts if name == OUNCES else in_proportion
        shares = split(np.maximum(whole - subtracted, 0), known, weights)
        keys = [unit.key for unit in takers]
        by_unit = dict(zip(keys, weights, strict=True))
        return Division(whole, subtracted, bases, by_unit, dict(zip(keys, shares, strict=True)))

    def _amount(self, name: str) -> tuple[Array, Mask]:
        summed, line = self.summed_heat_input, self.timeline
        if name != NOX_MASS or summed is None or not self.uses_summed_heat:
            return line.amount(self.key, name)
        rate = line.at(self.key, NOX_RATE)
        return pounds_an_hour(np.maximum(rate, 0), summed) * self.time, rate != MISSING

    def _is_measured_apart(self, unit: Unit, name: str) -> bool:
        stands_alone = name == HEAT or unit.affected or unit.petition == "subtraction"
        return stands_alone and self.timeline.has(unit.duct_key, name)

    def _in_duct(self, unit: Unit, name: str) -> Array:
        """Substitutes err high, so subtracting them would understate the rest (§75.82(b)(2)(i))."""
        amounts = self.timeline.amount(unit.duct_key, name)[0]
        if name == OUNCES or (name in _SOURCES and not unit.affected):
            return amounts * self.timeline.as_measured(unit.duct_key, name)
        return amounts

    def _weights(self, takers: list[Unit], *, of_mass: bool) -> tuple[Array, list[Array]]:
        # A non-affected unit takes no mass for an hour in which it is only presumed to have run.
        times = np.array([(self._own_times if of_mass else self.times)[u.key] for u in takers])
        loads = (
            np.array([self.timeline.own(unit, name) for unit in takers]) for name in BASES[1:3]
        )
        # Heat input that is itself apportioned by load would only repeat the load, rounded.
        by_heat = of_mass and any(self.timeline.has(unit.duct_key, HEAT) for unit in takers)
        heat = np.array([self._heat_of(unit) for unit in takers]) if by_heat else 0 * times
        options = [np.where(times > 0, heat, 0), *(load * times for load in loads), times]
        usable = [(option >= 0).all(axis=0) & option.any(axis=0) for option in options]
        # With none of them operating, the mass is still the affected units'.
        equal = np.array([[int(unit.affected)] for unit in takers]) + 0 * times
        equal = equal if equal.any() else equal + 1
        bases = np.select(usable, range(len(options)), len(options))
        return bases, list(np.select(usable, options, equal))

    def _heat_of(self, unit: Unit) -> Array:
        if self.timeline.has(unit.duct_key, HEAT):
            amounts, known = self.timeline.amount(unit.duct_key, HEAT)
            return np.where(known, amounts, MISSING)
        share = self.division(HEAT).shares[unit.key]
        return np.where(share.known, share.over(1), MISSING)


def pounds_an_hour(rate: Array, heat_input: Array) -> Array:
    """Equation F-24a, from thousandths and tenths to tenths."""
    return quotient([rate, heat_input], [1000])


def _takes_a_share(unit: Unit, name: str) -> bool:
    """Every unit has its heat input, but a non-affected one's mass counts as the others'."""
    return name == HEAT or unit.affected or unit.petition == "apportionment"
