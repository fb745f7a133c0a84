"""A low mass emitter's standing: eligibility, retests, and the loss of it (§75.81(b) to (f))."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import zip_longest
from typing import TYPE_CHECKING

from hgats.errors import Fault
from hgats.monitoring.clock import hours_of
from hgats.monitoring.exact import unscaled
from hgats.monitoring.hours import PLACES, Hours, LocationKey, Month
from hgats.monitoring.mercury.defaults import LEAST_DEFAULT, defaults_of, result_of
from hgats.monitoring.mercury.standing import (
    ANNUAL_RETEST_OUNCES,
    MOST_OUNCES,
    Estimate,
    LowMassStanding,
    Retest,
    Year,
)
from hgats.monitoring.plan import Location, Plan
from hgats.monitoring.plan.mercury import EmissionTest
from hgats.monitoring.plan.units import Unit
from hgats.monitoring.qa.quarters import deadline, operating_hours
from hgats.program.obligations import Period

if TYPE_CHECKING:
    import polars as pl


def low_mass_standing(
    plan: Plan, key: LocationKey, readings: Hours | None = None, months: Iterable[Month] = ()
) -> LowMassStanding:
    """As of the location's last row. `months` are those that `compute` gives for the readings."""
    location, frame = plan.locations[key], (readings or {}).get(key)
    frame = frame if frame is not None and frame.height else None
    units = plan.served.get(key) or [unit for unit in plan.unit if unit.duct_key == key]
    estimates, retests = [], []
    for unit in units:
        stacks = [plan.locations[at] for at in _stacks(unit, key)]
        tests = _tests(location, unit)
        estimates.append(_estimate(plan, unit, stacks, location, tests[0] if tests else None))
        for test, following in zip_longest(tests, tests[1:]):
            estimate = _estimate(plan, unit, stacks, location, test)
            retests.append(_retest(test, following, estimate, frame))
    years = _years(plan, key, units, months)
    return LowMassStanding(estimates, defaults_of(location), retests, years)


def low_mass_warnings(plan: Plan, readings: Hours, months: Iterable[Month]) -> Iterator[Fault]:
    """Of the emitters whose hours got the default though their standing is not in order."""
    by_facility = defaultdict(list)
    for month in months:
        by_facility[month.key.facility_id].append(month)
    for key, location in plan.locations.items():
        if location.method == "low_mass" and key in readings:
            standing = low_mass_standing(plan, key, readings, by_facility[key.facility_id])
            yield from (Fault(f"{key} is low mass, but {cause}") for cause in standing.troubles)


def _stacks(unit: Unit, key: LocationKey) -> list[LocationKey]:
    return unit.stacks if key in unit.stacks else [key]


def _tests(location: Location, unit: Unit) -> list[EmissionTest]:
    tests = (test for test in location.hg_test if test.unit in (None, unit.id))
    return sorted(tests, key=lambda test: test.completed)


def _estimate(
    plan: Plan, unit: Unit, stacks: list[Location], tested: Location, test: EmissionTest | None
) -> Estimate:
    """The unit's other stacks count as they stood at the end of the test's quarter."""
    until = Period.of(test.completed).last_day if test else date.min
    terms = []
    for stack in stacks:
        tests = [test] if test and stack is tested else _tests(stack, unit)
        tests = [each for each in tests if each.completed.date() <= until] or tests[:1]
        # A stack that is monitored has no test, and may emit up to its potential.
        untested = stack.default_hg_ugscm if stack.method == "low_mass" else None
        untested = stack.max_potential_hg_ugscm if untested is None else untested
        hg = result_of(tests[-1]) if tests else max(untested or LEAST_DEFAULT, LEAST_DEFAULT)
        own = unit.max_potential_flow_scfh if len(plan.served.get(stack.key, ())) > 1 else None
        assert stack.max_potential_flow_scfh  # A location with a method has a flow monitor.
        terms.append((hg, own or stack.max_potential_flow_scfh))
    return Estimate(unit.id, tuple(terms))


def _retest(
    test: EmissionTest,
    following: EmissionTest | None,
    estimate: Estimate,
    frame: "pl.DataFrame | None",
) -> Retest:
    hours, now = (operating_hours(frame), frame["clock"][-1] + 1) if frame is not None else ({}, 0)
    quarters = 4 if estimate.ounces <= ANNUAL_RETEST_OUNCES else 2
    due = deadline(Period.of(test.completed), quarters, hours)
    done = following.completed if following else None
    overdue = done is None and now >= hours_of(due.quarter).stop
    return Retest(test.completed, estimate, quarters, due, done, overdue)


def _years(plan: Plan, key: LocationKey, units: list[Unit], months: Iterable[Month]) -> list[Year]:
    """The stacks of its units together; and if it is a common stack, that alone too."""
    groups = {tuple(sorted({at for unit in units for at in _stacks(unit, key)}))}
    groups |= {(key,)} if len(units) > 1 else set()
    own, years = [month for month in months if month.key.facility_id == key.facility_id], []
    for group in sorted(groups):
        sharing = {unit.id for at in group for unit in plan.served.get(at, units) if unit.affected}
        ounces: Counter[int] = Counter()
        for month in (month for month in own if month.key in group):
            ounces[month.year] += month.sums.get("hg_oz", 0)
        ids, limit = tuple(at.location for at in group), MOST_OUNCES * max(len(sharing), 1)
        years += [Year(y, ids, unscaled(oz, PLACES["hg_oz"]), limit) for y, oz in ounces.items()]
    return sorted(years)
