"""Reads the tests of an ECMPS "QA and certification" file, and names what it passes over."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any

from hgats.errors import BadInput, Fault, Findings, quoted
from hgats.monitoring.ecmps.reading import Node, facility_of, location_of, read_ecmps
from hgats.monitoring.ecmps.tests_figures import RESULTS, figures_of
from hgats.monitoring.ecmps.tests_monitors import PassedOver, Signs, id_of, monitor_of, signs_of
from hgats.monitoring.ecmps.tests_readings import audit_of, injections_of, record_at
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.plan import Location, Plan
from hgats.monitoring.qa.judging import judge
from hgats.monitoring.qa.monitors import Monitor
from hgats.monitoring.qa.records import Kind, MonitorTest, Range
from hgats.monitoring.qa.reported import ReportedTest, differences, in_brief
from hgats.tabular.files import File

PlanAt = Callable[[datetime], Plan | None]
"""The plan that held when a test was completed."""

_KINDS: dict[str, Kind] = {
    "7DAY": "seven_day_calibration",
    "CYCLE": "cycle_time",
    "HGLINE": "linearity",
    "HGSI3": "system_integrity",
    "LINE": "linearity",
    "RATA": "rata",
}
_OTHER_KINDS = {
    "APPE": "appendix E test",
    "DAHS": "check of the data system",
    "F2LCHK": "flow-to-load check",
    "F2LREF": "flow-to-load reference",
    "FF2LBAS": "fuel flow-to-load baseline",
    "FF2LTST": "fuel flow-to-load test",
    "FFACC": "fuel flowmeter accuracy test",
    "FFACCTT": "transmitter accuracy test",
    "LEAK": "leak check",
    "ONOFF": "on-line and off-line calibration",
    "PEI": "primary element inspection",
    "UNITDEF": "test for a default NOₓ rate",
}
_READ = {
    *("testsummarydata", "calibrationinjectiondata", "cycletimesummarydata"),
    *("hgsummarydata", "linearitysummarydata", "protocolgasdata", "ratadata"),
}
_RANGES: dict[str, Range] = {"L": "low", "H": "high"}
_ORDER = ("fail", "invalid", "pass")


def read_ecmps_tests(
    file: File, plan_at: PlanAt, findings: Findings
) -> list[tuple[Fault, MonitorTest]]:
    """Each test that can be judged, with its place. Its figures that differ are warnings."""
    root, notes = read_ecmps(file, "tests"), Findings()
    facility_id, nodes = facility_of(root), root.children("testSummaryData")
    of_a_monitor: defaultdict[tuple[LocationKey, object], list[Node]] = defaultdict(list)
    for node in nodes:
        try:
            if node.code("testTypeCode") in _KINDS:
                of_a_monitor[location_of(facility_id, node), id_of(node)].append(node)
        except BadInput as error:
            findings.refuse(*error.faults)
    findings.raise_faults()
    for note in _not_read(root, nodes):
        notes.warn(note)
    read = []
    for (key, _), alike in of_a_monitor.items():
        signs = {frozenset(sign) for node in alike for sign in signs_of(node)}
        for node in alike:
            try:
                read.append((node, _test(node, key, signs, plan_at)))
            except PassedOver as reason:
                notes.warn(_passed_over(node, str(reason)))
            except BadInput as error:
                findings.refuse(*error.faults)
    findings.raise_faults()
    if not read:
        raise BadInput([Fault("has no test that can be judged", file=file.name), *notes.warnings])
    read = _one_at_a_time(read, notes)
    for node, test in read:
        for cause in _doubts(test):
            notes.warn(node.fault(f"{test.title}: {cause}"))
    for note in notes.warnings:
        findings.warn(note)
    return [(node.fault(""), test) for node, test in read]


def _not_read(root: Node, tests: list[Node]) -> Iterator[Fault]:
    sections = Counter(root.sections())
    for test in tests:
        sections.update(test.sections() if test.code("testTypeCode") in _KINDS else {})
    for code, count in Counter(test.code("testTypeCode") for test in tests).items():
        if code not in _KINDS:
            name = f"{code}, {_OTHER_KINDS[code]}" if code in _OTHER_KINDS else quoted(code)
            yield root.fault(f"passed over, as this kind of test is not judged: {name} ({count:,})")
    for section, count in sections.items():
        if section.lower() not in _READ:
            yield root.fault(
                f"passed over, as this section is not read: {section[:60]} ({count:,})"
            )


def _passed_over(node: Node, reason: str) -> Fault:
    number, result = node.text_or_none("testNumber"), node.code_or_none("testResultCode")
    name = " ".join(filter(None, (node.code("testTypeCode"), number and quoted(number))))
    stated = f", stated as {result[:20]}," if result else ""
    return node.fault(f"{name}{stated} is passed over: {reason}")


def _test(node: Node, key: LocationKey, signs: Signs, plan_at: PlanAt) -> ReportedTest:
    kind, completed = _KINDS[node.code("testTypeCode")], node.moment("end")
    location = plan.locations.get(key) if (plan := plan_at(completed)) else None
    monitor = monitor_of(node, signs, location)
    fields: dict[str, Any] = {
        "facility_id": key.facility_id,
        "location": key.location,
        "parameter": monitor.parameter,
        "kind": kind,
        "completed": completed,
        "name": node.text_or_none("testNumber") or "",
        "outcome": node.choice("testResultCode", RESULTS) if node.raw("testResultCode") else None,
    }
    if kind == "rata":
        fields |= audit_of(node, monitor.parameter)
        fields |= _loads(location, {run.load for run in fields["runs"]})
    else:
        scale = node.choice("spanScaleCode", _RANGES) if node.raw("spanScaleCode") else None
        fields |= {
            "range": scale,
            "span": node.number_or_none("calculatedSpanValue") or _span(monitor, scale, location),
            "differential_pressure": monitor.differential_pressure,
            "injections": list(injections_of(node, kind)),
        }
    test = record_at(node, ReportedTest, **fields)
    if test.lacks_span:
        raise PassedOver("neither the file nor a plan's monitors give its span")
    return test.model_copy(update={"figures": tuple(figures_of(node, test))})


def _span(monitor: Monitor, scale: Range | None, location: Location | None) -> Decimal | int | None:
    span = monitor.low_span if scale == "low" else monitor.span
    if span or not location or monitor.parameter != "hg" or location.method != "cems":
        return span
    return location.hg_low_span_ugscm if scale == "low" else location.hg_high_span_ugscm


def _loads(location: Location | None, audited: set[str | None]) -> dict[str, object]:
    if not location or len(audited) < 2 or location.normal_load not in audited:
        return {}
    if location.second_load not in audited:
        return {"normal_load": location.normal_load}
    return location.model_dump(include={"normal_load", "second_load", "second_load_normal"})


def _one_at_a_time(
    read: list[tuple[Node, ReportedTest]], notes: Findings
) -> list[tuple[Node, ReportedTest]]:
    """Two components can be one monitor of ours, as two probes are. A failure comes first."""
    kept, first = [], dict[object, Node]()
    for node, test in sorted(read, key=lambda each: _ORDER.index(judge(each[1]).result)):
        other = first.setdefault(test.identity, node)
        if id_of(other) == id_of(node):
            kept.append((node, test))
        else:
            notes.warn(_passed_over(node, f"{other.path} is of the same parameter and time"))
    return kept


def _doubts(test: ReportedTest) -> Iterator[str]:
    if figures := differences(test):
        yield in_brief(figures)
    is_at_loads = len({run.load for run in test.runs}) > 1
    if is_at_loads and not test.normal_load and (judge(test).bias_factor or 1) != 1:
        yield "no plan gives a normal_load that it was run at, so the highest factor is taken"
