"""What tests mean for the hours: which are out of control, what is due, what went unchecked."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import TYPE_CHECKING, Literal, NamedTuple

from hgats.monitoring.clock import END_OF_TIME, start_of
from hgats.monitoring.hours import Hours, LocationKey
from hgats.monitoring.plan import Location, Plan
from hgats.monitoring.qa.history import History, Judged, by_monitor
from hgats.monitoring.qa.judging import SMALL_SPAN_PPM, has_small_span, judge, required_tests
from hgats.monitoring.qa.records import KIND_NAMES, PARAMETER_NAMES, Kind, MonitorTest
from hgats.monitoring.qa.schedules import AUDIT, DAILY, QUARTERLY, WEEKLY, Operation, Schedule
from hgats.monitoring.status import MonitorStatus, Parameter, Statuses

if TYPE_CHECKING:
    import polars as pl

_COLUMNS: dict[Parameter, str] = {
    "hg": "hg_ugscm",
    "flow": "flow_scfh",
    "moisture": "moisture_pct",
    "so2": "so2_ppm",
    "nox": "nox_ppm",
    "co2": "co2_pct",
    "o2": "o2_pct",
}
_AFTER_CERTIFICATION: dict[Kind, Schedule] = {
    "seven_day_calibration": DAILY,
    "system_integrity": WEEKLY,
    "linearity": QUARTERLY,
    "rata": AUDIT,
}
"""A monitor that is certified by a kind of test keeps to the matching schedule."""


class Due(NamedTuple):
    """A monitor's next test of one kind, as things stand at the end of the readings.

    Times past the readings are the earliest possible: they take the unit to run without a stop.
    """

    key: LocationKey
    parameter: Parameter
    kind: Kind
    state: Literal["in order", "in grace", "overdue", "failed", "no test"]
    last_passed: datetime | None
    before: datetime | None
    grace_ends: datetime | None
    section: str


def statuses(tests: Iterable[MonitorTest], readings: Hours, plan: Plan) -> Statuses:
    """A spell that no test has ended lasts until `END_OF_TIME`. Tell users of `unchecked` too."""
    found: defaultdict[LocationKey, dict[Parameter, MonitorStatus]] = defaultdict(dict)
    for history in _histories(tests, readings, plan):
        if history.tests:
            # A test that fails two duties is told of once, by the longer spell.
            by_end = sorted(spell for _, spell in history.failures())
            spells = [*{(at.start, at.reason): at for at in by_end}.values(), *history.lapses()]
            found[history.key][history.parameter] = MonitorStatus(
                out_of_control=tuple(sorted(spells)), bias_factors=tuple(history.bias_factors())
            )
    return dict(found)


def due(tests: Iterable[MonitorTest], readings: Hours, plan: Plan) -> list[Due]:
    return [each for history in _histories(tests, readings, plan) for each in _due(history)]


def unchecked(tests: Iterable[MonitorTest], readings: Hours, plan: Plan) -> list[str]:
    """Warnings: the schedules that some hours were not held to, and the tests that did nothing."""
    tests, used = list(tests), set()
    notes: list[str] = []
    for history in _histories(tests, readings, plan):
        used.add((history.key, history.parameter))
        notes += _unchecked(history)
        if history.parameter == "hg":
            notes += _other_spans(history, plan.locations[history.key])
    for key, parameter in by_monitor(tests).keys() - used:
        why = "it has no such monitor" if key in readings else "there are no hours of it"
        why = why if key in plan.locations else "it is not in the plan"
        notes.append(f"the {PARAMETER_NAMES[parameter]} tests of {key} are not used: {why}")
    notes += {
        f"{PARAMETER_NAMES[test.parameter]} at {test.key}: a span of {SMALL_SPAN_PPM} ppm or less "
        "needs no linearity check, so those of such a span change no hour (appendix A §6.2)"
        for test in tests
        if _is_not_owed(test, plan.locations.get(test.key))
    }
    return sorted(notes)


def _histories(tests: Iterable[MonitorTest], readings: Hours, plan: Plan) -> Iterator[History]:
    monitors = by_monitor(tests)
    for key in sorted(readings.keys() & plan.locations.keys()):
        frame, location = readings[key], plan.locations[key]
        if not frame.height:
            continue
        operation = Operation(frame)
        for parameter in _COLUMNS:
            given, needed = monitors.get((key, parameter), []), required_tests(location, parameter)
            high = [test for test in given if test.span and test.range != "low"]
            if high and all(has_small_span(test, location) for test in high):
                needed = tuple(kind for kind in needed if kind != "linearity")
            given = [test for test in given if not _is_not_owed(test, location)]
            schedules = tuple(of for kind, of in _AFTER_CERTIFICATION.items() if kind in needed)
            if parameter == "moisture" and any(test.kind == DAILY.kind for test in given):
                schedules = (DAILY, *schedules)  # only some kinds of moisture monitor have one
            if needed and (given or _is_read(location, parameter, frame)):
                judged = [Judged(test, judge(test)) for test in given]
                yield History(key, parameter, schedules, operation, judged)


def _is_not_owed(test: MonitorTest, location: Location | None) -> bool:
    return test.kind == "linearity" and has_small_span(test, location)


def _is_read(location: Location, parameter: Parameter, frame: "pl.DataFrame") -> bool:
    names = [_COLUMNS[parameter], *(["o2_wet_pct"] if parameter == "o2" else [])]
    by_traps = parameter == "hg" and location.method == "sorbent_trap"
    return by_traps or any(name in frame.schema and frame[name].count() for name in names)


def _due(history: History) -> Iterator[Due]:
    failed = {duty: spell.section for duty, spell in history.failures() if spell.end == END_OF_TIME}
    now = history.operation.end
    for schedule in history.schedules:
        kind, terms = schedule.kind, history.terms(schedule)
        row = Due(history.key, history.parameter, kind, "no test", None, None, None, "")
        if terms:
            test, term = terms[-1]
            late: Literal["overdue", "in grace"] = "overdue" if term.lapses <= now else "in grace"
            row = row._replace(
                state="in order" if now < term.due else late,
                last_passed=test.completed,
                before=start_of(term.due),
                grace_ends=start_of(term.lapses) if term.lapses > term.due else None,
            )
        yield row._replace(
            state="failed" if kind in failed else row.state, section=schedule.section
        )
    for kind in sorted(failed.keys() - {schedule.kind for schedule in history.schedules}):
        yield Due(history.key, history.parameter, kind, "failed", None, None, None, failed[kind])


def _unchecked(history: History) -> Iterator[str]:
    monitor = f"{PARAMETER_NAMES[history.parameter]} at {history.key}"
    absent = []
    for schedule in history.schedules:
        name, terms = KIND_NAMES[schedule.kind], history.terms(schedule)
        if not terms:
            absent.append(name)
        elif hours := history.operation.count(0, terms[0][0].clock):
            yield (
                f"{monitor}: no {name} is known before {terms[0][0].completed:%Y-%m-%d %H:%M}, so "
                f"its schedule was not checked for the operating hours until then ({hours:,})"
            )
    if absent:
        yield f"{monitor}: not checked, as no pass is given: {', '.join(absent)}"
    invalid = [test for test, verdict in history.tests if verdict.result == "invalid"]
    if invalid:
        more = f", as do {len(invalid) - 1:,} more" if len(invalid) > 1 else ""
        yield f"{invalid[0].title} is invalid and counts for nothing{more}"


def _other_spans(history: History, location: Location) -> Iterator[str]:
    """A greater span than the plan's would ease every limit."""
    planned = [*filter(None, [location.hg_low_span_ugscm, location.hg_high_span_ugscm])]
    spans = {test.span for test, _ in history.tests if test.span and test.of_part_75}
    for span in spans.difference(planned):
        yield (
            f"Hg at {history.key}: tests were judged by a span of {span:f}, but the plan's is "
            f"{' or '.join(map(str, planned))} (appendix A §2.1.7.3)"
        )
