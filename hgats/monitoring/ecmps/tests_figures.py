"""Sets an ECMPS test's own figures, and the EPA's `calculated…` ones, beside ours."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from statistics import mean

from hgats.monitoring.ecmps.reading import Node
from hgats.monitoring.ecmps.tests_readings import (
    LEVELS,
    cycle_injections,
    days_of,
    gas_levels,
    load_levels,
    stack_area,
)
from hgats.monitoring.exact import Amount, rounded
from hgats.monitoring.qa.accuracy import Audit, audit_at, factor_at
from hgats.monitoring.qa.confidence import T_VALUES
from hgats.monitoring.qa.injections import Point, measured
from hgats.monitoring.qa.judging import judge
from hgats.monitoring.qa.reported import ABORTED, CONCLUDED, Figure, ReportedTest
from hgats.monitoring.qa.verdict import Measure, Verdict, deciding

_Ours = Mapping[str, tuple[Amount | None, int]]
"""By field: our amount, and the places to which ECMPS keeps it."""
RESULTS = {code: code for code in (*CONCLUDED, ABORTED, "INVALID", "INC", "IGNORED")}
_MOST_PLACES = 10
_CALCULATED = {"numberOfLoadLevels": "calculatedNumberOfLoadLevel"}


def figures_of(node: Node, test: ReportedTest) -> Iterator[Figure]:
    verdict = judge(test)
    yield from _result(node, test, verdict)
    if test.kind == "rata":
        yield from _of_an_audit(node, test, verdict)
    elif test.kind == "cycle_time":
        yield from _of_a_cycle(node, test)
    elif test.kind == "seven_day_calibration":
        yield from _of_seven_days(node, test)
    else:
        yield from _of_levels(node, test)


def _stated(node: Node, field: str) -> Iterator[str]:
    calculated = _CALCULATED.get(field, f"calculated{field[0].upper()}{field[1:]}")
    return (key for key in (field, calculated) if node.raw(key) is not None)


def _compared(node: Node, where: str, ours: _Ours) -> Iterator[Figure]:
    """A figure that has more places than ECMPS keeps is held to them all."""
    for field, (amount, places) in ours.items():
        for key in _stated(node, field) if amount is not None else ():
            stated = node.number(key)
            shown = min(-int(stated.normalize().as_tuple().exponent), _MOST_PLACES)
            computed = rounded(amount or 0, max(places, shown))
            agrees = computed == rounded(stated, _MOST_PLACES)
            yield Figure(key, where, f"{stated:f}", f"{computed:f}", agrees)


def _result(node: Node, test: ReportedTest, verdict: Verdict) -> Iterator[Figure]:
    ours = {"pass": "PASSED", "fail": "FAILED", "invalid": "INVALID"}[verdict.result]
    if verdict.passed and _needs_an_alternative(test):
        ours = "PASSAPS"
    for key in _stated(node, "testResultCode"):
        stated = node.code(key)
        if stated == ABORTED:
            agrees = ours == "FAILED"
        elif stated not in CONCLUDED:
            agrees = ours == "INVALID"
        else:  # Our integrity check has one limit, and the EPA's has two.
            agrees = stated == ours or (test.kind == "system_integrity" and stated[0] == ours[0])
        yield Figure(key, "", stated, ours, agrees)


def _needs_an_alternative(test: ReportedTest) -> bool:
    if test.kind == "rata":
        audits = (audit_at(test, load) for load in {run.load for run in test.runs})
        return any(_is_by_difference(audit) for audit in audits if audit)
    points = [] if test.kind == "cycle_time" else measured(test)
    return any(_is_alternative(measures) for _, measures in points)


def _is_alternative(measures: list[Measure]) -> bool:
    return deciding(measures) is not measures[0]


def _is_by_difference(audit: Audit) -> bool:
    return audit.earned is not None and _is_alternative(audit.measures(audit.earned))


def _error(
    at: Node, flag: str, point: Point, measures: list[Measure], base: Amount | None
) -> tuple[Amount | None, int]:
    """In percent of the base; but where the file's flag says so, it is the plain difference."""
    if at.whole_or_none(flag, 0, 1):
        return point.difference, -int(measures[-1].limit.as_tuple().exponent)
    return 100 * point.difference / Fraction(base) if base else None, 1


def _of_levels(node: Node, test: ReportedTest) -> Iterator[Figure]:
    points = {point.label: (point, measures) for point, measures in measured(test)}
    for at in gas_levels(node):
        if (level := at.choice("gasLevelCode", LEVELS)) in points:
            point, measures = points[level]
            ours: _Ours = {
                "meanMeasuredValue": (point.response, 3),
                "meanReferenceValue": (point.reference, 3),
                "percentError": _error(at, "apsIndicator", point, measures, point.reference),
                "apsIndicator": (
                    _is_alternative(measures) if test.kind == "linearity" else None,
                    0,
                ),
            }
            yield from _compared(at, f"at the {level} level", ours)


def _of_seven_days(node: Node, test: ReportedTest) -> Iterator[Figure]:
    for (at, side), (point, measures) in zip(days_of(node), measured(test), strict=True):
        flag = f"{side}APSIndicator"
        error = _error(at, flag, point, measures, test.span)
        if test.parameter in ("co2", "o2"):
            error = point.difference, 1
        elif test.differential_pressure and at.whole_or_none(flag, 0, 1):
            error = None, 0  # ECMPS writes a zero.
        ours = {f"{side}CalibrationError": error, flag: (_is_alternative(measures), 0)}
        yield from _compared(at, f"on {at.day(f'{side}InjectionDate')}", ours)


def _of_a_cycle(node: Node, test: ReportedTest) -> Iterator[Figure]:
    for at, injection in zip(cycle_injections(node), test.injections, strict=True):
        ours = {"injectionCycleTime": (injection.minutes, 0)}
        yield from _compared(at, f"at the {injection.level} level", ours)
    slowest = max((each.minutes or 0 for each in test.injections), default=None)
    for summary in node.children("cycleTimeSummaryData"):
        yield from _compared(summary, "", {"totalTime": (slowest, 0)})


def _of_an_audit(node: Node, test: ReportedTest, verdict: Verdict) -> Iterator[Figure]:
    levels, accuracies = load_levels(node), []
    for load, at in levels.items():
        if audit := audit_at(test, load):
            accuracies.append(audit.statistics.relative_accuracy)
            yield from _compared(at, audit.where.strip(), _of_a_load(at, audit, verdict))
    for rata in node.children("rataData"):
        ours: _Ours = {
            "numberOfLoadLevels": (len(levels), 0),
            "relativeAccuracy": (max(accuracies, default=None), 2),
            "overallBiasAdjustmentFactor": (
                verdict.bias_factor or 1 if verdict.passed else None,
                3,
            ),
        }
        yield from _compared(rata, "of the audit", ours)
        for key in _stated(rata, "rataFrequencyCode") if verdict.quarters else ():
            stated, computed = rata.code(key), f"{verdict.quarters}QTRS"
            yield Figure(key, "", stated, computed, stated == computed)


def _of_a_load(at: Node, audit: Audit, verdict: Verdict) -> _Ours:
    of = audit.statistics
    used = (run for run in at.children("rataRunData") if run.code("runStatusCode") == "RUNUSED")
    given = [run.number_or_none("grossUnitLoad") for run in used]
    loads: list[Decimal] = [load for load in given if load is not None]
    return {
        "averageGrossUnitLoad": (mean(map(Fraction, loads)) if loads == given else None, 0),
        "meanCEMValue": (of.monitor, 3),
        "meanRATAReferenceValue": (of.reference, 3),
        "meanDifference": (of.difference, 3),
        "standardDeviationDifference": (of.deviation, 3),
        "confidenceCoefficient": (of.confidence, 3),
        "tValue": (T_VALUES[of.runs], 3),
        "relativeAccuracy": (of.relative_accuracy, 2),
        "apsIndicator": (_is_by_difference(audit), 0),
        "biasAdjustmentFactor": (factor_at(audit) if verdict.passed else None, 3),
        "stackArea": (stack_area(at), 1),
    }
