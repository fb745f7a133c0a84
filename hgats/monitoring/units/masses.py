"""A pollutant's mass for the units of one program, by location and hour, from stacks or fuel.

Masses are integers: see `SCALE`. What a unit outside the program sends up a stack, or draws from a
pipe, counts as the others' (§§75.16(b)(2), 75.72(b)(2)(iii), 75.82(b)(2)(ii)).
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

import numpy as np

from hgats.monitoring.arrays import Array, Mask
from hgats.monitoring.clock import quarter_of
from hgats.monitoring.exact import scaled
from hgats.monitoring.fuels.engine import MeteredResult
from hgats.monitoring.fuels.totals import nox_lb
from hgats.monitoring.gases.periods import NOX_POUNDS
from hgats.monitoring.hours import PLACES, WHOLE_HOUR, LocationKey
from hgats.monitoring.plan.pollutants import (
    MEASURED,
    Pollutant,
    changed,
    fed_by,
    gives,
    has_monitor,
    is_from_fuel,
    meters_of,
)
from hgats.monitoring.plan.units import Unit
from hgats.monitoring.qa.quarters import operating_clocks
from hgats.monitoring.units.hours import UnitSum
from hgats.monitoring.units.shares import in_whole_parts
from hgats.monitoring.units.stacks import NOX_MASS, NOX_RATE, Stack, Timeline
from hgats.monitoring.units.weighed import SCALE, Members, Recorded, Weighed
from hgats.program.apportionment import apportion
from hgats.program.identifiers import UnitKey


def weigh(recorded: Recorded, pollutant: Pollutant, members: Members) -> dict[LocationKey, Weighed]:
    scales = _Scales(recorded, pollutant, members)
    edges = sorted({edge for span in members.values() for edge in (span.start, span.stop)})
    for start, stop in pairwise(edges):
        scales.add(range(start, stop), {key for key, span in members.items() if start in span})
    return scales.found


class _Line(Timeline):
    def amount(self, key: LocationKey | None, name: str) -> tuple[Array, Mask]:
        """A location that reports NOₓ in pounds is summed by those (equation F-27)."""
        if name != NOX_MASS or not self.has(key, NOX_POUNDS):
            return super().amount(key, name)
        pounds = self.at(key, NOX_POUNDS)
        return np.maximum(pounds, 0) * WHOLE_HOUR, pounds >= 0


class _Scales:
    def __init__(self, recorded: Recorded, pollutant: Pollutant, members: Members) -> None:
        self.plan, self.fuel = recorded.plan, recorded.fuel
        self.readings, self.has_readings = recorded.readings or {}, recorded.readings is not None
        self.pollutant, self.name = pollutant, MEASURED[pollutant].mass
        self.times = 1 if pollutant == "mercury" else 10 ** (SCALE[pollutant] - 3)
        self.monitors = {
            key for key, at in self.plan.locations.items() if has_monitor(self.plan, at, pollutant)
        }
        # A reading counts only where the plan has a system that can be certified.
        unplanned = [self.name, NOX_RATE, NOX_POUNDS]
        self.computed = {
            key: frame if key in self.monitors else frame.drop(unplanned, strict=False)
            for key, frame in recorded.computed.items()
        }
        self.members = members
        self.found = {key: self._blank(key, span) for key, span in members.items()}

    def add(self, span: range, inside: set[LocationKey]) -> None:
        """Some hours throughout which the same units are in the program."""
        known = {key for key in inside if self.found[key].lack is None}
        at_stacks = {key for key in inside if not self.found[key].is_metered}
        self._add_stacks(span, at_stacks, at_stacks & known)
        for key in (key for key in known if self._has_no_flow(key)):
            self._add_rate_by_fuel(span, key)
        by_fuel = {key for key in known if is_from_fuel(self.plan, key, self.pollutant)}
        for result in self.fuel.locations.values() if self.fuel else ():
            if takers := by_fuel.intersection(fed_by(result.at)):
                self._add_meters(span, result, inside, takers)

    def _blank(self, key: LocationKey, span: range) -> Weighed:
        by_fuel = is_from_fuel(self.plan, key, self.pollutant)
        found = Weighed(is_metered=by_fuel or self._has_no_flow(key))
        found.ran = {hour for hour in self._hours_run(key) if hour in span}
        unit = self.plan.units.get(key)
        if not gives(self.plan, key, self.pollutant):
            found.lack = "the monitoring plan has no way to measure it"
        elif found.is_metered and self.fuel is None:
            found.lack = "no file of fuel flows was given"
        elif by_fuel:
            found.lack = self._lapsed_curve(key, quarter_of(span.start).year)
        elif not self.has_readings:
            found.lack = "no file of hours was given"
        elif found.is_metered and self._shares_a_pipe_with_outsiders(key):
            found.lack = "its fuel's pipe also serves a unit outside the program (§75.71(c)(2))"
        elif unit and not unit.affected:
            found.lack = "the monitoring plan has affected = false for it"
        elif unit and not found.is_metered and (unread := self._unread(unit)):
            found.lack = f"location {unread.location} has no monitor or no readings of it"
        return found

    def _hours_run(self, key: LocationKey) -> Iterator[int]:
        unit = self.plan.units.get(key)
        own = [key, unit.duct_key] if unit else []
        if unit and self.pollutant != "mercury":
            own += [at for at in unit.stacks if len(self.plan.served[at]) == 1 and not unit.duct]
        for at in own:
            yield from operating_clocks(self.readings[at]).tolist() if at in self.readings else ()
        yield from self.fuel.readings.get(key, ()) if self.fuel else ()

    def _has_no_flow(self, key: LocationKey) -> bool:
        stacks = self.plan.units[key].stacks if key in self.plan.units else []
        return self.pollutant == "NOx" and any(not self.plan.locations[k].has_flow for k in stacks)

    def _shares_a_pipe_with_outsiders(self, key: LocationKey) -> bool:
        return any(
            each not in self.members for at in meters_of(self.plan, key) for each in at.served
        )

    def _lapsed_curve(self, key: LocationKey, year: int) -> str | None:
        """A unit that stops being a peaking unit may use its curve for one more year."""
        standings = self.fuel.standings.get(key, []) if self.fuel else []
        regained = max(
            (each.year for each in standings if each.peaking and each.year < year), default=0
        )
        lost = [e.year for e in standings if e.peaking is False and regained < e.year < year - 1]
        if self.pollutant == "NOx" and lost:
            return f"it has not been a peaking unit since {lost[0]} (§75.71(d)(2))"
        return None

    def _unread(self, unit: Unit) -> LocationKey | None:
        if unit.duct_key and self._is_read(unit.duct_key):
            return None
        unread = [key for key in unit.stacks if not self._is_read(key)]
        read = [key for key in unit.stacks if key not in unread]
        if read and (self._has_one_nox_rate(unit) or not self.computed.keys() & unread):
            return None
        return unread[0] if unread else None

    def _is_read(self, key: LocationKey) -> bool:
        """An idle location's zero needs a monitor that the plan names, or a column for one."""
        if key in self.computed:
            return not {self.name, *[NOX_RATE] * (self.name == NOX_MASS)}.isdisjoint(
                self.computed[key].columns
            )
        column = MEASURED[self.pollutant].reading
        is_named = self.pollutant == "mercury" or bool(self.plan.locations[key].gases)
        has_column = any(column in frame.schema for frame in self.readings.values())
        return key in self.monitors and (is_named or has_column)

    def _has_one_nox_rate(self, unit: Unit) -> bool:
        line = _Line(self.computed, self.readings, np.zeros(0, np.int64))
        stacks = {key: Stack(line, key, [unit]) for key in unit.stacks}
        return self.name == NOX_MASS and UnitSum(unit, stacks).has_one_nox_rate_for_all

    def _add_stacks(self, span: range, inside: set[LocationKey], keys: set[LocationKey]) -> None:
        clocks = [frame["clock"].to_numpy() for frame in self.computed.values()]
        clock = np.unique(np.concatenate([np.zeros(0, np.int64), *clocks]))
        clock = clock[(clock >= span.start) & (clock < span.stop)]
        if not len(clock):
            return
        line = _Line(self.computed, self.readings, clock)
        stacks = {
            key: Stack(
                line, key, [changed(u, affected=u.affected and u.key in inside) for u in units]
            )
            for key, units in self.plan.served.items()
        }
        for key in keys:
            unit = self.plan.units[key]
            for at, amounts, known in self._parts(UnitSum(unit, stacks)):
                part = self.found[key].parts[at.location]
                for hour, amount in zip(
                    clock[known].tolist(), amounts[known].tolist(), strict=True
                ):
                    part[hour] += amount * self.times

    def _parts(self, total: UnitSum) -> Iterator[tuple[LocationKey, Array, Mask]]:
        unit, line, name = total.unit, total.line, self.name
        if unit.duct_key and line.has(unit.duct_key, name):
            yield unit.duct_key, *line.amount(unit.duct_key, name)
        elif name == NOX_MASS and total.has_one_nox_rate_for_all:
            own = Timeline({unit.key: total.frame()}, {}, line.clock)
            at = next(each.key for each in total.stacks if line.has(each.key, NOX_RATE))
            yield at, *own.amount(unit.key, name)
        else:
            for stack in (each for each in total.stacks if each.gives(name)):
                division = stack.division(name)
                known = division.shares[unit.key].known
                rest = np.maximum(division.whole - division.subtracted, 0)
                shares = in_whole_parts(rest, known, list(division.weights.values()))
                yield stack.key, shares[list(division.weights).index(unit.key)].top, known

    def _add_rate_by_fuel(self, span: range, key: LocationKey) -> None:
        """Equation F-24, with the unit's heat input by appendix D."""
        (at,) = self.plan.units[key].stacks
        if not self.fuel or at not in self.computed:
            return
        burned = self.fuel.units.get(key, {})
        for clock, rate in self.computed[at].select("clock", NOX_RATE).iter_rows():
            if clock in span and (hour := burned.get(clock)):
                heat = hour.heat_input * hour.read.operating_time
                places = SCALE["NOx"] - PLACES[NOX_RATE]
                self.found[key].parts[at.location][clock] += rate * scaled(heat, places)

    def _add_meters(
        self, span: range, result: MeteredResult, inside: set[LocationKey], takers: set[LocationKey]
    ) -> None:
        at, units = result.at, self.fuel.units if self.fuel else {}
        for hour in (hour for hour in result.hours if hour.read.clock in span):
            clock = hour.read.clock
            pounds = hour.total("so2") if self.pollutant == "SO2" else nox_lb(hour)
            if pounds is None:
                continue
            fractions: dict[LocationKey, Fraction] = {
                key: share.fraction
                for key in fed_by(at)
                if clock in units.get(key, ())
                for share in units[key][clock].shares
                if share.source is at
            }
            # A unit of the program that measures this at its stack reports its own part there.
            elsewhere = sum(fractions.get(key, Fraction(0)) for key in inside - takers)
            whole = scaled(Fraction(pounds) * (1 - elsewhere), SCALE[self.pollutant])
            weights = {UnitKey(*key): fractions[key] for key in takers if fractions.get(key)}
            parts = apportion(whole, weights or {UnitKey(*key): 1 for key in takers})
            for key in takers:
                if key in fractions or parts.of(UnitKey(*key)):
                    self.found[key].parts[at.id][clock] += parts.of(UnitKey(*key))
