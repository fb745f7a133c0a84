"""When each monitor's readings count: what the engine is told of plans, tests and decisions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import get_args

from accounts.models import Source
from allowance_tracking.certification.queries.plans import plan_of, revisions_of
from allowance_tracking.certification.queries.results import tests_for
from allowance_tracking.certification.queries.standings import planned_standings
from hgats.monitoring.clock import hours_of
from hgats.monitoring.hours import Hours, LocationKey
from hgats.monitoring.plan import Plan
from hgats.monitoring.qa import control
from hgats.monitoring.status import BiasFactor, MonitorStatus, Parameter, Statuses


def decided_statuses(source: Source, plan: Plan) -> dict[tuple[str, str], MonitorStatus]:
    """By location and parameter: what the plan, applications and notices say, without the tests."""
    # No hour's validity turns on the day: a pending application counts until it is disapproved.
    standings = planned_standings(source, plan, date.min)
    return {(each.system.location, each.system.parameter): each.status() for each in standings}


def statuses_for(source: Source, readings: Hours, plan: Plan) -> Statuses:
    """`readings` has the lookback too. A monitor that was never certified has no history."""
    decided = decided_statuses(source, plan)
    tested = control.statuses(tests_for(source, plan), readings, plan)
    revisions = [(hours_of(each.effective).start, plan_of(each)) for each in revisions_of(source)]
    found: dict[LocationKey, dict[Parameter, MonitorStatus]] = defaultdict(dict)
    for key in plan.locations:
        for parameter in get_args(Parameter):
            status = decided.get((key.location, parameter), MonitorStatus())
            by_tests = tested.get(key, {}).get(parameter, MonitorStatus())
            factors = [*_planned_factors(revisions, key, parameter), *by_tests.bias_factors]
            status = replace(
                status,
                out_of_control=tuple(sorted((*status.out_of_control, *by_tests.out_of_control))),
                bias_factors=tuple(sorted(factors, key=lambda each: each.start)),
            )
            if status != MonitorStatus():
                found[key][parameter] = status
    return dict(found)


def _planned_factors(
    revisions: Sequence[tuple[int, Plan]], key: LocationKey, parameter: Parameter
) -> Iterator[BiasFactor]:
    """Only where a revision changes it: one that repeats a factor undoes no audit's."""
    planned = [
        BiasFactor(start, factor)
        for start, plan in revisions
        if (factor := getattr(plan.locations.get(key), f"{parameter}_bias_factor", None))
    ]
    if len({each.factor for each in planned}) > 1:
        yield planned[0]._replace(start=0)
        yield from (new for old, new in pairwise(planned) if new.factor != old.factor)
