"""A test as a plant reported it to the EPA: with a result, and figures of its own."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pydantic import Field

from hgats.monitoring.qa.history import FAILURES
from hgats.monitoring.qa.records import AUDITS, MonitorTest
from hgats.monitoring.qa.verdict import Verdict
from hgats.program.steps import Step

ABORTED = "ABORTED"
CONCLUDED = ("PASSED", "PASSAPS", "FAILED")
"""The results that readings can bear out. The second is a pass by an alternative limit."""


class Figure(NamedTuple):
    """One of the file's, beside the same figure as its readings give it."""

    field: str
    where: str
    stated: str
    computed: str
    agrees: bool

    def __str__(self) -> str:
        name = f"{self.field} {self.where}".strip()
        return f"{name} is {self.stated} in the file, and {self.computed} by the readings"


class ReportedTest(MonitorTest):
    outcome: str | None = Field(None, exclude=True)
    figures: tuple[Figure, ...] = Field((), exclude=True)

    def _needed(self) -> list[str]:
        """ECMPS keeps spans and normal loads in the plan, and an aborted test may be empty."""
        return []

    @property
    def lacks_span(self) -> bool:
        """Its limit is a percentage of a span that is not known."""
        by_difference = self.parameter in ("co2", "o2")
        without = (*AUDITS, "linearity", "cycle_time")
        return bool(self.injections) and not (self.span or by_difference or self.kind in without)

    def as_reported(self, verdict: Verdict) -> Verdict:
        """Readings can't show that a test was broken off, or that its tester disowned it."""
        steps = [*verdict.steps]
        if self.injections and not self.span:
            text = "The span is not given, so the levels were not checked against it."
            steps.append(Step("Gas levels", text, "appendix A §5.2"))
        if self.figures:
            steps.append(self._comparison(verdict.section))
        if self.outcome == ABORTED and verdict.result != "fail":
            section = FAILURES.get(self.kind, FAILURES["linearity"])
            return Verdict("fail", "It was aborted for a problem with the monitor", section, steps)
        if verdict.passed and self.outcome not in (None, *CONCLUDED):
            return Verdict("invalid", f"The file marks it {self.outcome}", verdict.section, steps)
        return replace(verdict, steps=steps)

    def _comparison(self, section: str) -> Step:
        rows = tuple(
            (f"{each.field} {each.where}".strip(), each.stated, each.computed)
            for each in differences(self)
        )
        agreeing = len(self.figures) - len(rows)
        text = f"{agreeing} of the {len(self.figures)} that were compared agree with the readings."
        text += " The readings decide." if rows else ""
        columns = ("figure", "in the file", "by the readings")
        return Step("The file's own figures", text, section, columns, rows)


def differences(test: object) -> list[Figure]:
    figures = test.figures if isinstance(test, ReportedTest) else ()
    return [each for each in figures if not each.agrees]


def in_brief(figures: Sequence[Figure]) -> str:
    """The first is the result, if that differs."""
    more = f"; other figures that differ: {len(figures) - 1}" if figures[1:] else ""
    return f"{figures[0]}{more}" if figures else ""
