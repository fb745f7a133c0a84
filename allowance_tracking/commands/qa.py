"""Judge a monitor's tests, by part 75 or Performance Specification 12A. Needs no database."""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from allowance_tracking.telling import warn
from hgats.errors import BadInput, Fault, Findings
from hgats.monitoring.clock import END_OF_TIME, start_of
from hgats.monitoring.files.hourly import read_hours
from hgats.monitoring.files.large import HOURLY_LIMITS
from hgats.monitoring.hours import Hours
from hgats.monitoring.plan import Plan, read_plan
from hgats.monitoring.qa.control import due, statuses, unchecked
from hgats.monitoring.qa.files import read_tests
from hgats.monitoring.qa.judging import Verdict, judge
from hgats.monitoring.qa.records import MonitorTest
from hgats.monitoring.qa.reported import ReportedTest, differences
from hgats.monitoring.qa.schedules import Operation
from hgats.monitoring.toml_files import TOML_LIMITS
from hgats.program.steps import Step, step_lines
from hgats.tabular.files import File
from hgats.tabular.writing import write_table

_MONITOR = ("facility_id", "location", "parameter")
_RESULTS = (
    *(*_MONITOR, "kind", "completed", "result", "value", "limit", "unit", "section"),
    *("bias_factor", "next_rata_quarters", "summary"),
)
_STATED = ("test_number", "stated_result", "differences")
_SPELLS = (*_MONITOR, "from", "until", "operating_hours", "reason", "section")
_DUE = (*_MONITOR, "kind", "state", "last_passed", "due_before", "grace_ends", "section")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="tests as TOML, CSV, XLSX or ECMPS JSON; - is standard input")
    add("--plan", metavar="PLAN.toml", help="refuse tests of locations that it does not have")
    output = parser.add_mutually_exclusive_group().add_argument
    output("--explain", action="store_true", help="print each test's working instead of the table")
    output("--hours", metavar="HOURLY", help="with --plan, list the spells out of control instead")
    add("--due", action="store_true", help="with --hours, list each monitor's next tests instead")


def run(options: argparse.Namespace) -> int:
    if options.hours and not options.plan:
        raise BadInput([Fault("is needed with --hours", column="--plan")])
    if options.due and not options.hours:
        raise BadInput([Fault("is needed with --due", column="--hours")])
    findings = Findings()
    plan = read_plan(File.from_path(options.plan, TOML_LIMITS)) if options.plan else None
    tests = read_tests(File.from_path(options.file), plan, findings)
    if plan and options.hours:
        readings = read_hours(File.from_path(options.hours, HOURLY_LIMITS), plan, findings)
        warn([*findings.warnings, *unchecked(tests, readings, plan)])
        return (_print_due if options.due else _print_spells)(tests, readings, plan)
    warn(findings.warnings)
    return _print_verdicts(tests, explain=options.explain)


def _print_verdicts(tests: list[MonitorTest], *, explain: bool) -> int:
    judged = [(test, judge(test)) for test in tests]
    if explain:
        for test, verdict in judged:
            result = Step(verdict.result.capitalize(), f"{verdict.summary}.", verdict.section)
            sys.stdout.writelines(step_lines(test.title, [*verdict.steps, result]))
    elif isinstance(tests[0], ReportedTest):
        rows = ((*_result(test, verdict), *_stated(test)) for test, verdict in judged)
        write_table((*_RESULTS, *_STATED), rows, sys.stdout)
    else:
        write_table(_RESULTS, (_result(*each) for each in judged), sys.stdout)
    counts = Counter(verdict.result for _, verdict in judged)
    tally = f"{counts['pass']:,} passed, {counts['fail']:,} failed, {counts['invalid']:,} invalid"
    if figures := [
        each for test in tests if isinstance(test, ReportedTest) for each in test.figures
    ]:
        agreeing = sum(each.agrees for each in figures)
        tally += f"; {agreeing:,} of the file's {len(figures):,} figures agree with its readings"
    print(tally, file=sys.stderr)
    return 0 if counts["pass"] == len(judged) else 1


def _result(test: MonitorTest, verdict: Verdict) -> tuple[object, ...]:
    return (
        *(*test.key, test.parameter, test.kind, _shown(test.completed), verdict.result),
        *(verdict.measure or (None, None, None)),
        *(verdict.section, verdict.bias_factor, verdict.quarters, verdict.summary),
    )


def _stated(test: MonitorTest) -> tuple[object, ...]:
    outcome = test.outcome if isinstance(test, ReportedTest) else None
    return test.name, outcome, "; ".join(map(str, differences(test)))


def _print_spells(tests: list[MonitorTest], readings: Hours, plan: Plan) -> int:
    rows = list(_spells(tests, readings, plan))
    write_table(_SPELLS, rows, sys.stdout)
    return int(bool(rows))


def _spells(tests: list[MonitorTest], readings: Hours, plan: Plan) -> Iterator[tuple[object, ...]]:
    for key, monitors in statuses(tests, readings, plan).items():
        operation = Operation(readings[key])
        for parameter, status in monitors.items():
            for start, end, reason, section in status.out_of_control:
                until = None if end == END_OF_TIME else start_of(end)
                times = _shown(start_of(start)), _shown(until)
                yield *key, parameter, *times, operation.count(start, end), reason, section


def _print_due(tests: list[MonitorTest], readings: Hours, plan: Plan) -> int:
    coming = due(tests, readings, plan)
    rows = (
        (*key, parameter, kind, state, *map(_shown, (last, before, grace_ends)), section)
        for key, parameter, kind, state, last, before, grace_ends, section in coming
    )
    write_table(_DUE, rows, sys.stdout)
    return int(any(each.state in ("overdue", "failed") for each in coming))


def _shown(moment: datetime | None) -> str | None:
    return f"{moment:%Y-%m-%d %H:%M}" if moment else None
