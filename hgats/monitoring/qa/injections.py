"""Judges the tests in which a known gas or signal is put to the monitor."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from statistics import mean
from typing import NamedTuple, get_args

from hgats.monitoring.qa.procedure import flaws_of
from hgats.monitoring.qa.records import SEVEN_DAYS, Level, MonitorTest
from hgats.monitoring.qa.specifications import MAX_CYCLE_MINUTES, ErrorLimit, error_limit, unit_of
from hgats.monitoring.qa.verdict import Measure, Verdict, compared, concluded, deciding, signed
from hgats.program.steps import Step, figure

_ERRORS = {
    "daily_calibration": "Calibration error",
    "seven_day_calibration": "Calibration error",
    "linearity": "Linearity error",
    "ps12a_drift": "Drift",
}
_BY_MEANS = ("linearity", "system_integrity")


class Point(NamedTuple):
    label: str
    reference: Fraction
    response: Fraction

    @property
    def difference(self) -> Fraction:
        return abs(self.reference - self.response)


def measured(test: MonitorTest) -> list[tuple[Point, list[Measure]]]:
    """Each level or injection, against its limit and any alternative."""
    limit = error_limit(test)
    return [(point, _measures(point, limit, test.span, unit_of(test))) for point in _points(test)]


def judge_errors(test: MonitorTest) -> Verdict:
    limit, name = error_limit(test), _ERRORS.get(test.kind, "Measurement error")
    points = measured(test)
    rows = tuple(
        (at.label, figure(at.reference), signed(at.response), figure(at.difference), compared(of))
        for at, of in points
    )
    columns = ("level", "reference", "response", "difference", "error")
    step = Step(name, _method(test, limit), limit.section, columns, rows)
    worst, measures = max(points, key=lambda each: (not deciding(each[1]).met, each[1][0].value))
    summary = f"{name} at {worst.label}: {compared(measures)}"
    return concluded(summary, limit.section, [step], deciding(measures), flaws_of(test))


def judge_cycle_time(test: MonitorTest) -> Verdict:
    times = [(each.level, each.minutes or Decimal(0)) for each in test.injections]
    measure = Measure(max(minutes for _, minutes in times), MAX_CYCLE_MINUTES, "minutes")
    rows = tuple((level, figure(minutes)) for level, minutes in times)
    section, text = "appendix A §3.5", f"The slower response counts: {measure}."
    step = Step("Cycle time", text, section, ("level", "minutes"), rows)
    return concluded(f"Cycle time: {measure}", section, [step], measure, flaws_of(test))


def _points(test: MonitorTest) -> Iterator[Point]:
    points = [
        Point(each.level, Fraction(each.reference), Fraction(each.response or 0))
        for each in test.injections
    ]
    if test.kind in _BY_MEANS:
        for level in get_args(Level):
            if alike := [point for point in points if point.label == level]:
                references = mean(point.reference for point in alike)
                yield Point(level, references, mean(point.response for point in alike))
        return
    for point, injection in zip(points, test.injections, strict=True):
        if test.kind in SEVEN_DAYS:
            yield point._replace(label=f"{point.label} on {injection.at:%Y-%m-%d}")
        elif test.kind == "ps12a_measurement_error":
            yield point._replace(label=f"{point.label} ({test.gas_of(injection)})")
        else:
            yield point


def _measures(point: Point, limit: ErrorLimit, span: Decimal | None, unit: str) -> list[Measure]:
    measures = []
    base = Fraction(span or 0) if limit.of == "span" else point.reference
    if limit.percent and base:
        measures.append(
            Measure.of(100 * point.difference / base, limit.percent, f"% of {limit.of}")
        )
    if limit.difference:
        measures.append(Measure.of(point.difference, limit.difference, unit))
    return measures


def _method(test: MonitorTest, limit: ErrorLimit) -> str:
    what = "Each level's mean response" if test.kind in _BY_MEANS else "Each response"
    base = f"the span of {figure(test.span or 0)}" if limit.of == "span" else "the reference"
    limits = [f"{limit.percent}% of {base}"] if limit.percent else []
    if limit.difference:
        limits.append(f"{limit.difference} {unit_of(test)}".replace(" %", "%"))
    return f"{what} may differ from the reference by {', or by '.join(limits)}."
