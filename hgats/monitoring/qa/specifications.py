"""The limits of each test. A figure is rounded to the last place of its limit, so they are text."""

from decimal import Decimal
from typing import Literal, NamedTuple

from hgats.monitoring.qa.records import MonitorTest
from hgats.monitoring.status import Parameter

_UNITS: dict[Parameter, str] = {
    "hg": "µg/scm",
    "flow": "scfh",
    "moisture": "% H₂O",
    "so2": "ppm",
    "nox": "ppm",
    "co2": "% CO₂",
    "o2": "% O₂",
}
MAX_CYCLE_MINUTES = Decimal(15)


class ErrorLimit(NamedTuple):
    """An injection passes by its error in percent, or by its plain difference."""

    section: str
    percent: str | None
    difference: str | None = None
    of: Literal["span", "reference"] = "span"


class Tier(NamedTuple):
    """What earns so many QA operating quarters: a relative accuracy, or a mean difference."""

    quarters: int
    percent: str
    difference: str | None


class AccuracyLimit(NamedTuple):
    section: str
    tiers: tuple[Tier, ...]
    """The best first. The last is what a pass needs."""
    low_level: str | None = None
    """The mean reference value above which the difference and the default factor do not apply."""
    default_factor: str | None = None


def unit_of(test: MonitorTest) -> str:
    if test.nox_diluent:
        return "lb/mmBtu"
    in_inches = test.differential_pressure and test.injections
    return "in. H₂O" if in_inches else _UNITS[test.parameter]


def error_limit(test: MonitorTest) -> ErrorLimit:
    span = test.span or Decimal(0)  # Only a test whose limit does not turn on it may have none.
    match test.kind:
        case "daily_calibration":
            return _daily(test, span)
        case "seven_day_calibration":
            return _seven_day(test, span)
        case "linearity" if test.parameter == "hg":
            return ErrorLimit("appendix A §3.2(c)", "10.0", "1.0", "reference")
        case "linearity":
            difference = "5" if test.parameter in ("so2", "nox") else "0.5"
            return ErrorLimit("appendix A §3.2", "5.0", difference, "reference")
        case "ps12a_drift":
            return ErrorLimit("PS-12A §§13.2, 13.3", "5.0")
        case "ps12a_measurement_error":
            return ErrorLimit("PS-12A §13.1", "5.0")
    return ErrorLimit("appendix A §3.2(c)(3)", "5.0")


def _daily(test: MonitorTest, span: Decimal) -> ErrorLimit:
    section = "appendix B §2.1.4(a)"
    match test.parameter:
        case "hg":
            return ErrorLimit(section, "5.0", "1.0")
        case "so2" | "nox":
            difference = "5.0" if span <= 50 else "10.0" if span <= 200 else None
            return ErrorLimit(section, "5.0", difference)
        case "co2" | "o2":
            return ErrorLimit(section, None, "1.0")
    return ErrorLimit(section, "6.0", "0.02" if test.differential_pressure else None)


def _seven_day(test: MonitorTest, span: Decimal) -> ErrorLimit:
    section = "appendix A §3.1"
    match test.parameter:
        case "hg":
            return ErrorLimit(f"{section}(c)", "5.0", "1.0" if span == 10 else None)
        case "so2" | "nox":
            return ErrorLimit(section, "2.5", "5" if span < 200 else None)
        case "co2" | "o2":
            return ErrorLimit(section, None, "0.5")
    return ErrorLimit(section, "3.0", "0.01" if test.differential_pressure else None)


def accuracy_limit(test: MonitorTest) -> AccuracyLimit:
    """For flow, the difference and the low level are velocities, in feet a second."""
    match test.parameter:
        case "hg":
            section = "appendix A §3.3.8" if test.kind == "rata" else "PS-12A §13.4"
            return AccuracyLimit(section, (Tier(4, "20.0", "1.0"),), "5.0", "1.250")
        case "nox" if test.nox_diluent:
            return _figure_2("0.015", "0.020", "0.200", "1.111")
        case "so2" | "nox":
            return _figure_2("12.0", "15.0", "250.0", "1.111")
        case "flow":
            return _figure_2(None, "1.5", "10.0")
        case "moisture":
            return _figure_2("1.0", "1.5")
    return _figure_2("0.7", "1.0")


def _figure_2(
    annual: str | None, semiannual: str, low_level: str | None = None, factor: str | None = None
) -> AccuracyLimit:
    tiers = Tier(4, "7.5", annual), Tier(2, "10.0", semiannual)
    return AccuracyLimit("appendix B, figure 2", tiers, low_level, factor)
