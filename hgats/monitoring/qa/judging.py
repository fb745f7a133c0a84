"""Pass or fail for any test, and the tests that a certification needs."""

from decimal import Decimal

from hgats.monitoring.plan import Location
from hgats.monitoring.qa.accuracy import judge_accuracy
from hgats.monitoring.qa.injections import judge_cycle_time, judge_errors
from hgats.monitoring.qa.records import Kind, MonitorTest
from hgats.monitoring.qa.reported import ReportedTest
from hgats.monitoring.qa.verdict import Verdict
from hgats.monitoring.status import Parameter

__all__ = ["Verdict", "has_small_span", "judge", "required_tests"]

SMALL_SPAN_PPM = 30
_OF_A_GAS_MONITOR: tuple[Kind, ...] = ("seven_day_calibration", "linearity", "rata", "cycle_time")


def judge(test: MonitorTest) -> Verdict:
    verdict = _by_readings(test)
    return test.as_reported(verdict) if isinstance(test, ReportedTest) else verdict


def _by_readings(test: MonitorTest) -> Verdict:
    if test.runs:
        return judge_accuracy(test)
    if not test.injections:
        return Verdict("invalid", "It has no readings", "appendix A §6", [])
    return (judge_cycle_time if test.kind == "cycle_time" else judge_errors)(test)


def has_small_span(test: MonitorTest, location: Location | None) -> bool:
    """Whether its range needs no linearity check. The greater of the two spans counts."""
    planned = location.span_of(test.parameter, low=test.range == "low") if location else None
    return _is_small(test.parameter, max(filter(None, (test.span, planned)), default=None))


def _is_small(parameter: Parameter, span: Decimal | None) -> bool:
    """Appendix A §6.2."""
    return parameter in ("so2", "nox") and span is not None and span <= SMALL_SPAN_PPM


def required_tests(
    location: Location, parameter: Parameter, *, converter: bool = True
) -> tuple[Kind, ...]:
    """For an initial certification, by §75.20(c). The bias test is part of the RATA."""
    match parameter:
        case "hg" if location.method == "cems":
            return (*_OF_A_GAS_MONITOR, "system_integrity") if converter else _OF_A_GAS_MONITOR
        case "hg":
            return ("rata",) if location.method == "sorbent_trap" else ()
        case "flow":
            return ("seven_day_calibration", "rata")
        case "moisture":
            return ("rata",) if location.default_moisture_pct is None else ()
    if _is_small(parameter, location.span_of(parameter)):
        return tuple(kind for kind in _OF_A_GAS_MONITOR if kind != "linearity")
    return _OF_A_GAS_MONITOR
