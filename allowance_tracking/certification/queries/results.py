"""The monitors' tests that a source has submitted, and when the next ones are due."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import cache, lru_cache
from typing import NamedTuple

from accounts.models import Source
from allowance_tracking.certification.files import kept
from allowance_tracking.certification.fuel_tests import FuelTest, Test, read_either
from allowance_tracking.certification.models import MonitorTest, PlanRevision, ResultsFile
from allowance_tracking.certification.queries.plans import in_force, plan_of, revisions_of
from allowance_tracking.certification.standing import CertificationStatus
from allowance_tracking.certification.systems import TESTS
from hgats.monitoring.fuels.trials import AccuracyTest, FuelTests, NoxTest
from hgats.monitoring.hours import WHOLE_HOUR, LocationKey
from hgats.monitoring.plan import Plan
from hgats.monitoring.qa import control, records
from hgats.program.obligations import Period


class NextTest(NamedTuple):
    standing: CertificationStatus
    name: str
    last_passed: date | None
    due: date | None
    is_failed: bool
    section: str


def tests_in(file: ResultsFile) -> list[Test]:
    return _read(file, file.hash)


@lru_cache(maxsize=64)
def _read(file: ResultsFile, _hash: str) -> list[Test]:
    earlier = PlanRevision.objects.filter(source=file.source_id, pk__lte=file.plan_id or 0)
    plans = cache(lambda: in_force(earlier))  # Only an ECMPS file needs them.
    return read_either(kept(file), plan_at=lambda moment: plan_for(plans(), moment))


def plan_for(holding: Sequence[PlanRevision], moment: datetime) -> Plan:
    """The one that held then. If that lists no monitors, the first after it that does."""
    begun = sum(each.effective <= Period.of(moment) for each in holding)
    plans = [plan_of(each) for each in holding[max(begun - 1, 0) :]]
    return next((plan for plan in plans if any(at.monitors for at in plan.location)), plans[0])


def kept_tests(source: Source) -> list[tuple[MonitorTest, Test]]:
    """Each row that no correction has replaced, with the test as its file has it."""
    files = {each.pk: each for each in source.results_files.all()}
    rows = source.monitor_tests.filter(replaced_at=None, file__in=list(files)).order_by(
        "file", "pk"
    )
    return [(row, tests_in(files[row.file_id])[row.position]) for row in rows if row.file_id]


def tests_for(source: Source, plan: Plan) -> list[records.MonitorTest]:
    """Of the plan's locations. A monitor's tests say nothing of the traps that took its place."""
    return [
        test
        for _, test in kept_tests(source)
        if isinstance(test, records.MonitorTest)
        and (location := plan.locations.get(test.key))
        and (test.parameter != "hg" or location.method == "cems" or test.kind == "rata")
    ]


def fuel_tests_for(source: Source, plan: Plan) -> FuelTests:
    """Of the fuels that the plan meters."""
    metered = {at.key: at for at in plan.metered}
    trials = [
        test.trial
        for _, test in kept_tests(source)
        if isinstance(test, FuelTest)
        and test.key in metered
        and all(map(metered[test.key].fuel_named, test.fuels))
    ]
    return FuelTests.model_construct(
        nox_test=tuple(each for each in trials if isinstance(each, NoxTest)),
        accuracy_test=tuple(each for each in trials if isinstance(each, AccuracyTest)),
    )


def next_tests(source: Source, standings: Sequence[CertificationStatus]) -> list[NextTest]:
    """For certified systems, at the earliest: the units are taken to run without a stop."""
    holding = revisions_of(source)
    if not (standings and holding):
        return []
    import polars as pl  # Slow to load, and most commands never need it.

    begun = [each for each in holding if each.effective <= Period.of(standings[0].today)]
    plan = plan_of((begun or holding[:1])[-1])
    tests = tests_for(source, plan)
    start = min((test.clock for test in tests), default=0)
    running = pl.DataFrame({"clock": [start], "operating_time": [WHOLE_HOUR]})
    certified = {
        (LocationKey(source.pk, each.system.location), each.system.parameter): each
        for each in standings
        if each.evidence is None
    }
    return [
        NextTest(
            standing,
            TESTS[due.kind],
            due.last_passed and due.last_passed.date(),
            due.before and (due.before - timedelta(hours=1)).date(),
            due.state == "failed",
            due.section,
        )
        for due in control.due(tests, {test.key: running for test in tests}, plan)
        if (standing := certified.get((due.key, due.parameter)))
    ]
