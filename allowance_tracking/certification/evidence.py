"""The tests that an application for certification would rest on."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from allowance_tracking.certification.models import MonitorTest
from hgats.monitoring.clock import END_OF_TIME


class Evidence(NamedTuple):
    """The passed tests that an application would rest on, and the kinds that it still lacks."""

    tests: list[MonitorTest]
    lacking: list[str]

    @property
    def completed(self) -> int:
        return max(test.completed for test in self.tests)


def evidence(needed: Mapping[str, int], tests: Sequence[MonitorTest]) -> Evidence:
    """As of the first hour at which the latest test of every kind and range was a pass.

    `needed` has the earliest hour for each kind, and `tests` are in the order of time.
    """
    latest: dict[tuple[str, str], MonitorTest] = {}
    lacking = list(needed)
    for test in tests:
        if test.completed >= needed.get(test.kind, END_OF_TIME) and test.result != "invalid":
            latest[test.kind, test.range or "high"] = test
            failed = {each.kind for each in latest.values() if each.result == "fail"}
            passed = {kind for kind, _ in latest} - failed
            if not (lacking := [kind for kind in needed if kind not in passed]):
                break
    return Evidence(sorted(latest.values(), key=lambda test: test.completed), lacking)


def without_exempt(
    needed: dict[str, int], tests: Sequence[MonitorTest]
) -> tuple[dict[str, int], list[MonitorTest]]:
    """A small span needs no linearity check, even if only the tests state it (appendix A §6.2)."""
    high = [test for test in tests if test.kind != "rata" and test.range != "low"]
    if high and all(test.has_small_span for test in high):
        needed = {kind: hour for kind, hour in needed.items() if kind != "linearity"}
    return needed, [each for each in tests if each.kind != "linearity" or not each.has_small_span]
