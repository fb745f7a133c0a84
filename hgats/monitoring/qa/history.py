"""One monitor's tests in the order of time, and the spells that they leave out of control."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from hgats.monitoring.clock import END_OF_TIME
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.qa.records import KIND_NAMES, Kind, MonitorTest
from hgats.monitoring.qa.schedules import Operation, Pass, Schedule, Term
from hgats.monitoring.qa.verdict import Verdict
from hgats.monitoring.status import BiasFactor, Parameter, Spell

FAILURES: dict[Kind, str] = {
    "daily_calibration": "appendix B §2.1.4(a)",
    "weekly_integrity": "appendix B §2.6",
    "linearity": "appendix B §2.2.3(e)",
    "rata": "appendix B §2.3.2",
    "seven_day_calibration": "75.20(b)(3)",
    "cycle_time": "75.20(b)(3)",
}


class Judged(NamedTuple):
    test: MonitorTest
    verdict: Verdict

    @property
    def duty(self) -> Kind:
        """A 3-level system integrity check is one way to check linearity (appendix B §2.2.1)."""
        return "linearity" if self.test.kind == "system_integrity" else self.test.kind

    @property
    def is_daily_integrity_check(self) -> bool:
        test = self.test
        upscale = (each for each in test.injections if each.level != "zero")
        oxidized = any(test.gas_of(each) == "oxidized" for each in upscale)
        return oxidized and test.kind == "daily_calibration"

    @property
    def failed_duties(self) -> list[Kind]:
        """Elemental Hg cannot show that a converter is mended, so that needs oxidized Hg too."""
        if self.verdict.result != "fail" or self.duty not in FAILURES:
            return []
        of_converter = self.test.kind == "system_integrity"
        return [self.duty, "weekly_integrity"] if of_converter else [self.duty]

    def meets(self, duty: Kind) -> bool:
        integrity = self.test.kind == "system_integrity" or self.is_daily_integrity_check
        same = self.duty == duty or (duty == "weekly_integrity" and integrity)
        return same and self.verdict.passed


@dataclass(frozen=True)
class History:
    key: LocationKey
    parameter: Parameter
    schedules: tuple[Schedule, ...]
    operation: Operation
    tests: list[Judged]

    def failures(self) -> Iterator[tuple[Kind, Spell]]:
        """From the hour of a failure until that of a pass on the same range, with the duty."""
        failed: dict[tuple[Kind, object], Judged] = {}
        for judged in self.tests:
            scale = judged.test.range or "high", judged.test.nox_diluent
            for duty, of in list(failed):
                if of == scale and judged.meets(duty):
                    yield from _failure(failed.pop((duty, of)), duty, judged.test.clock)
            for duty in judged.failed_duties:
                failed.setdefault((duty, scale), judged)
        for (duty, _), judged in failed.items():
            yield from _failure(judged, duty, END_OF_TIME)

    def terms(self, schedule: Schedule) -> list[tuple[MonitorTest, Term]]:
        """For each pass, from the first that shows that this schedule's tests are being given."""
        terms: list[tuple[MonitorTest, Term]] = []
        for judged in self.tests:
            test = judged.test
            starts = judged.duty == schedule.kind or judged.is_daily_integrity_check
            if judged.meets(schedule.kind) and (terms or starts):
                in_grace = bool(terms) and terms[-1][1].due <= test.clock < terms[-1][1].lapses
                last = Pass(test.clock, judged.verdict.quarters, in_grace)
                terms.append((test, schedule.term(last, self.operation)))
        return terms

    def lapses(self) -> Iterator[Spell]:
        for schedule in self.schedules:
            terms = self.terms(schedule)
            ends = [*(test.clock for test, _ in terms[1:]), END_OF_TIME]
            for (_, term), end in zip(terms, ends, strict=False):
                if self.operation.count(term.lapses, end):
                    yield Spell(term.lapses, end, term.late, schedule.section)

    def bias_factors(self) -> Iterator[BiasFactor]:
        """Each from the hour after its audit."""
        for test, verdict in self.tests:
            if verdict.bias_factor is not None:
                yield BiasFactor(test.clock + 1, verdict.bias_factor)


def by_monitor(
    tests: Iterable[MonitorTest],
) -> dict[tuple[LocationKey, Parameter], list[MonitorTest]]:
    monitors = defaultdict(list)
    for test in sorted(tests, key=lambda test: test.completed):
        monitors[test.key, test.parameter].append(test)
    return dict(monitors)


def _failure(failed: Judged, duty: Kind, end: int) -> Iterator[tuple[Kind, Spell]]:
    test = failed.test
    if end > test.clock:
        reason = f"the {KIND_NAMES[test.kind]} of {test.completed:%Y-%m-%d %H:%M} failed"
        yield duty, Spell(test.clock, end, reason, FAILURES[duty])
