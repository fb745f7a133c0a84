"""A flowmeter's accuracy tests and a peaking unit's NOₓ tests, in the form of a monitor's."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from allowance_tracking.certification.systems import CURVE, CURVE_TEST, METER, METER_TEST, TESTS
from hgats.errors import Fault, Findings, quoted
from hgats.monitoring.clock import clock_hour
from hgats.monitoring.ecmps.tests import PlanAt
from hgats.monitoring.fuels.trials import AccuracyTest, FuelTests, NoxTest
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.plan import Plan
from hgats.monitoring.qa import records
from hgats.monitoring.qa.files import read_tests
from hgats.monitoring.qa.judging import Verdict, judge
from hgats.monitoring.toml_files import read_toml
from hgats.program.steps import Step, figure
from hgats.tabular.cells import keyword
from hgats.tabular.files import File
from hgats.tabular.sniffing import is_workbook

_TABLES = re.compile(rf"^[ \t]*\[*[ \t]*({'|'.join(FuelTests.model_fields)})\b", re.MULTILINE)


@dataclass(frozen=True)
class FuelTest:
    trial: AccuracyTest | NoxTest
    range = None

    @property
    def key(self) -> LocationKey:
        return self.trial.key

    @property
    def location(self) -> str:
        return self.trial.location

    @property
    def completed(self) -> datetime:
        return self.trial.completed

    @property
    def clock(self) -> int:
        return clock_hour(self.completed)

    @property
    def parameter(self) -> str:
        return CURVE if isinstance(self.trial, NoxTest) else METER

    @property
    def kind(self) -> str:
        return CURVE_TEST if isinstance(self.trial, NoxTest) else METER_TEST

    @property
    def fuels(self) -> tuple[str, ...]:
        return self.trial.fuels if isinstance(self.trial, NoxTest) else (self.trial.fuel,)

    @property
    def name(self) -> str:
        return " and ".join(self.fuels)

    @property
    def title(self) -> str:
        return f"{self.name} at {self.key}: {TESTS[self.kind]} of {self.completed:%Y-%m-%d %H:%M}"


Test = records.MonitorTest | FuelTest


def identity(test: Test) -> object:
    """A test with that of an earlier one corrects it."""
    if isinstance(test, FuelTest):
        return test.key, test.kind, frozenset(map(keyword, test.fuels)), test.completed
    return test.identity


def is_same(one: Test, other: Test | None) -> bool:
    """Whatever figures a file states beside the readings, as the EPA's export adds its own."""
    if isinstance(one, records.MonitorTest) and isinstance(other, records.MonitorTest):
        return one == other or (
            one.model_dump() == other.model_dump() and judge(one).result == judge(other).result
        )
    return one == other


def read_either(
    file: File, findings: Findings | None = None, plan_at: PlanAt | None = None
) -> list[Test]:
    """A file has the tests of monitors, or those of metered fuel."""
    if is_workbook(file.content) or not _TABLES.search(file.text()):
        return [*read_tests(file, findings=findings, plan_at=plan_at)]
    findings, read = findings or Findings(), read_toml(file, FuelTests)
    if read.flow_to_load:
        cause = "is not judged here; an assessment of the fuel judges it"
        findings.warn(Fault(cause, column="flow_to_load", file=file.name))
    tests: dict[object, Test] = {}
    trials: list[AccuracyTest | NoxTest] = [*read.accuracy_test, *read.nox_test]
    for test in map(FuelTest, trials):
        if tests.setdefault(identity(test), test) is not test:
            findings.refuse(Fault(f"is there twice: {test.title}", file=file.name))
    findings.raise_faults()
    return list(tests.values())


def misfit(test: Test, plans: Iterable[Plan]) -> str:
    """Why none of the plans has what it tested, if that is so."""
    if not isinstance(test, FuelTest):
        is_planned = any(test.key in plan.locations for plan in plans)
        return "" if is_planned else "the location is not in this plant's monitoring plan"
    from hgats.monitoring.fuels.nox import curve_of  # It loads Polars.

    for at in (at for plan in plans for at in plan.metered if at.key == test.key):
        if all(map(at.fuel_named, test.fuels)):
            if isinstance(test.trial, NoxTest):
                curve_of(at, test.trial)  # It refuses runs that make no curve.
            return ""
    return f"this plant's monitoring plan meters no {quoted(test.name)} there"


def verdict_of(test: Test) -> Verdict:
    if not isinstance(test, FuelTest):
        return judge(test)
    if isinstance(test.trial, NoxTest):
        return _of_a_curve(test.trial)
    from hgats.monitoring.fuels.meter_tests import accuracy  # It loads Polars.

    found = accuracy(test.trial)
    has_passed = found.result == "passed"
    summary = (
        f"{test.name}: {found.value_pct}% {'≤' if has_passed else '>'} {found.limit_pct}% "
        "of the upper range value"
    )
    return Verdict("pass" if has_passed else "fail", summary, found.step.section, [found.step])


def _of_a_curve(test: NoxTest) -> Verdict:
    """It has no limit to meet: its reader has checked the levels and the runs."""
    rows = tuple(
        (str(run.level), *map(figure, (run.heat_input_mmbtu_hr, run.nox_ppm, run.o2_pct)))
        for run in test.runs
    )
    levels, section = len({run.level for run in test.runs}), "appendix E §2.1"
    text = "Each level is a point of the curve, which a quarter's working of fuel shows."
    step = Step("Runs", text, section, ("Level", "mmBtu/hr", "NOₓ (ppm)", "O₂ (%)"), rows)
    summary = f"{' and '.join(test.fuels)}: {len(rows)} runs at {levels} levels"
    return Verdict("pass", summary, section, [step])
