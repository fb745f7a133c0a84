"""Whether a test by gas injection was run as the rule asks: its gases, levels, number and order."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise, product
from typing import get_args

from hgats.monitoring.exact import rounded
from hgats.monitoring.qa.records import Gas, Injection, Kind, Level, MonitorTest
from hgats.monitoring.qa.verdict import Flaw

_PERCENT_OF_SPAN: dict[Level, tuple[int, int]] = {
    "zero": (0, 20),
    "low": (20, 30),
    "mid": (50, 60),
    "high": (80, 100),
}
_FLOW_UPSCALE = (50, 70)
_GASES: dict[Kind, Gas] = {
    "linearity": "elemental",
    "system_integrity": "oxidized",
    "weekly_integrity": "oxidized",
}
_SECTIONS: dict[Kind, str] = {
    "daily_calibration": "appendix B §2.1.1",
    "seven_day_calibration": "appendix A §6.3",
    "linearity": "appendix A §6.2",
    "system_integrity": "appendix A §6.2(g)",
    "weekly_integrity": "appendix B §2.6",
    "cycle_time": "appendix A §6.4",
    "ps12a_drift": "PS-12A §§8.4, 8.5",
    "ps12a_measurement_error": "PS-12A §8.3",
}
_DAYS, _INJECTIONS_AT_A_LEVEL = 7, 3


def flaws_of(test: MonitorTest) -> list[Flaw]:
    flaws = [Flaw(text, _SECTIONS[test.kind]) for text in _pattern(test)]
    flaws += _levels(test, test.span) if test.span else ()
    asked = _GASES.get(test.kind)
    if asked and any(test.gas_of(each) not in (None, asked) for each in test.injections):
        flaws.append(Flaw(f"The gas must be {asked} Hg", "appendix A §5.1.9"))
    return list(dict.fromkeys(flaws))


def _levels(test: MonitorTest, span: Decimal) -> Iterator[Flaw]:
    if test.parameter == "moisture":
        return
    for injection in test.injections:
        least, most = _PERCENT_OF_SPAN[injection.level]
        section = "appendix A §5.2" if test.of_part_75 else "PS-12A §7.1"
        if test.parameter == "flow":
            section = "appendix A §2.2.2.1"
            if injection.level != "zero":
                least, most = _FLOW_UPSCALE
        percent = rounded(100 * Fraction(injection.reference) / Fraction(span), 1)
        if not least <= percent <= most:
            found = f"The {injection.level} level is {percent}% of span"
            yield Flaw(f"{found}, and must be {least} to {most}%", section)


def _pattern(test: MonitorTest) -> Iterator[str]:
    injections = test.injections
    levels = sorted(each.level for each in injections)
    match test.kind:
        case "daily_calibration" if not _zero_and_upscale(injections):
            yield "It needs one injection at the zero level, and one at the mid or high level"
        case "seven_day_calibration" | "ps12a_drift":
            yield from _seven_days(injections)
        case "linearity" | "system_integrity":
            yield from _three_levels(injections)
        case "weekly_integrity" if levels not in (["mid"], ["high"]):
            yield "It needs one injection, at the mid or high level"
        case "cycle_time" if levels != ["high", "zero"]:
            yield "It needs one injection at the zero level, and one at the high level"
        case "ps12a_measurement_error":
            given = {(test.gas_of(each), each.level) for each in injections}
            for gas, level in product(get_args(Gas), ("zero", "mid", "high")):
                if (gas, level) not in given:
                    yield f"It has no injection of {gas} Hg at the {level} level"


def _zero_and_upscale(injections: Sequence[Injection]) -> bool:
    return sorted(each.level for each in injections) in (["mid", "zero"], ["high", "zero"])


def _seven_days(injections: Sequence[Injection]) -> Iterator[str]:
    days: defaultdict[date, list[Injection]] = defaultdict(list)
    for injection in injections:
        if injection.at:
            days[injection.at.date()].append(injection)
    if len(days) < _DAYS:
        yield f"It covers {len(days)} of the {_DAYS} days"
    for day, of_the_day in sorted(days.items()):
        if not _zero_and_upscale(of_the_day):
            yield f"{day} needs one injection at the zero level, and one at the mid or high level"


def _three_levels(injections: Sequence[Injection]) -> Iterator[str]:
    counts = Counter(each.level for each in injections)
    for level in ("low", "mid", "high"):
        if counts[level] < _INJECTIONS_AT_A_LEVEL:
            yield f"The {level} level has {counts[level]} of its 3 injections"
    # Without a time for each, the order of a file's rows proves nothing.
    timed = {each.at: each.level for each in injections if each.at}
    if len(timed) == len(injections):
        for (_, level), (_, following) in pairwise(sorted(timed.items())):
            if level == following:
                yield f"The {level} gas was injected twice in a row"
