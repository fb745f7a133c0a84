"""Judges relative accuracy and bias, and gives the factor and the frequency that follow."""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from hgats.monitoring.exact import rounded
from hgats.monitoring.qa.confidence import MIN_RUNS, T_VALUES, Statistics
from hgats.monitoring.qa.records import Load, MonitorTest
from hgats.monitoring.qa.runs import select_runs
from hgats.monitoring.qa.specifications import Tier, accuracy_limit, unit_of
from hgats.monitoring.qa.verdict import (
    Flaw,
    Measure,
    Verdict,
    compared,
    concluded,
    deciding,
    signed,
)
from hgats.program.steps import Step, figure

_NO_ADJUSTMENT = Decimal("1.000")
_TESTED_FOR_BIAS = ("hg", "flow", "so2", "nox")
_MAX_FACTOR = 1000
"""Past this a monitor reads next to nothing, and a factor would only magnify noise."""


@dataclass(frozen=True)
class Audit:
    """The runs at one load."""

    test: MonitorTest
    load: Load | None
    statistics: Statistics

    @property
    def where(self) -> str:
        return f" at the {self.load} load" if self.load else ""

    @cached_property
    def is_low_level(self) -> bool:
        level = accuracy_limit(self.test).low_level
        if level is None:
            return True
        if self.test.parameter == "flow" and not self.test.stack_area_ft2:
            return False
        reference = self._comparable(self.statistics.reference)
        if self.test.parameter == "hg":
            return reference < Fraction(level)
        return Measure.of(reference, level, "").met

    @cached_property
    def earned(self) -> Tier | None:
        tiers = accuracy_limit(self.test).tiers
        return next((tier for tier in tiers if deciding(self.measures(tier)).met), None)

    @property
    def outcome(self) -> list[Measure]:
        """Against what a pass needs."""
        return self.measures(accuracy_limit(self.test).tiers[-1])

    def measures(self, tier: Tier) -> list[Measure]:
        measures = [Measure.of(self.statistics.relative_accuracy, tier.percent, "%")]
        if tier.difference and self.is_low_level:
            unit = "ft/s" if self.test.parameter == "flow" else unit_of(self.test)
            difference = self._comparable(abs(self.statistics.difference))
            measures.append(Measure.of(difference, tier.difference, unit))
        return measures

    def _comparable(self, amount: Fraction) -> Fraction:
        area = self.test.stack_area_ft2
        return amount / 3600 / Fraction(area) if area else amount


def audit_at(test: MonitorTest, load: Load | None) -> Audit | None:
    """None if the runs are too few, or their mean reference value is zero."""
    pairs = select_runs(test, load).pairs
    if len(pairs) < MIN_RUNS or not (statistics := Statistics.of(pairs)).reference:
        return None
    return Audit(test, load, statistics)


def factor_at(audit: Audit) -> Decimal | None:
    """What this load would call for by itself."""
    is_biased = audit.test.parameter in _TESTED_FOR_BIAS and audit.statistics.biased_low
    return _factor(audit)[0] if is_biased else _NO_ADJUSTMENT


def judge_accuracy(test: MonitorTest) -> Verdict:
    section = accuracy_limit(test).section
    steps, flaws, audits = [], [], []
    for load in dict.fromkeys(run.load for run in test.runs):
        selection = select_runs(test, load)
        steps.append(selection.step)
        flaws += selection.flaws
        if audit := audit_at(test, load):
            audits.append(audit)
            steps += _accuracy_steps(audit)
        elif len(selection.pairs) >= MIN_RUNS:
            where = f" at the {load} load" if load else ""
            flaws.append(Flaw(f"The mean reference value{where} is zero", section))
    if not audits:
        return concluded("", section, steps, None, flaws)
    worst = max(audits, key=lambda each: (not each.earned, each.statistics.relative_accuracy))
    summary = f"Relative accuracy{worst.where}: {compared(worst.outcome)}"
    verdict = concluded(summary, section, steps, deciding(worst.outcome), flaws)
    if verdict.passed and test.kind == "rata":
        if test.parameter in _TESTED_FOR_BIAS:
            verdict = _with_bias(verdict, test, audits)
        if verdict.passed:
            verdict = _with_frequency(verdict, audits)
    return verdict


def _accuracy_steps(audit: Audit) -> list[Step]:
    test, of, limit = audit.test, audit.statistics, accuracy_limit(audit.test)
    section = "appendix A §7.3" if test.kind == "rata" else "PS-12A §12"
    spread = (
        f"The means are {figure(of.reference)} for the reference and {figure(of.monitor)} for the "
        f"monitor. The differences have a mean of {signed(of.difference)} and a standard deviation "
        f"of {figure(of.deviation)}, so the confidence coefficient is {T_VALUES[of.runs]} × "
        f"{figure(of.deviation)} ÷ √{of.runs} = {figure(of.confidence)}"
    )
    accuracy = (
        f"({figure(abs(of.difference))} + {figure(of.confidence)}) ÷ {figure(of.reference)} × 100 "
        f"= {figure(of.relative_accuracy)}, and {compared(audit.outcome)}."
    )
    if not audit.outcome[0].met:
        if audit.is_low_level:
            accuracy += " The second figure is the mean difference, which is the alternative."
        elif test.parameter == "flow" and not test.stack_area_ft2:
            accuracy += " The alternative for low flow needs stack_area_ft2."
        else:
            accuracy += " The mean reference value is too high for the alternative limit."
    return [
        Step(f"Statistics{audit.where}", spread, section),
        Step(f"Relative accuracy{audit.where}", accuracy, limit.section),
    ]


def _with_bias(verdict: Verdict, test: MonitorTest, audits: list[Audit]) -> Verdict:
    """Bias at a normal load calls for the higher factor of the two loads that are used most."""
    loads = (test.normal_load, test.second_load if test.second_load_normal else None)
    normal = [audit for audit in audits if audit.load in loads] or audits
    biased = any(audit.statistics.biased_low for audit in normal)
    steps, factors = [*verdict.steps, *map(_bias_step, normal)], [_NO_ADJUSTMENT]
    for audit in audits if biased else ():
        counts = audit in normal or test.second_load in (None, audit.load)
        if counts and audit.statistics.biased_low:
            factor, text = _factor(audit)
            if factor is None:
                flaw = Flaw(text, "appendix A §7.6.5")
                return concluded("", verdict.section, steps, None, [flaw])
            factors.append(factor)
            steps.append(Step(f"Bias adjustment factor{audit.where}", text, "appendix A §7.6.5"))
    bias = f"biased low, factor {max(factors)}" if biased else "no bias"
    summary = f"{verdict.summary}; {bias}"
    return replace(verdict, summary=summary, steps=steps, bias_factor=max(factors))


def _bias_step(audit: Audit) -> Step:
    of, no = audit.statistics, "" if audit.statistics.biased_low else "not "
    text = (
        f"The mean difference, {signed(of.difference)}, is {no}above the confidence coefficient, "
        f"{figure(of.confidence)}, so the monitor is {no}biased low."
    )
    return Step(f"Bias{audit.where}", text, "appendix A §7.6.4")


def _factor(audit: Audit) -> tuple[Decimal | None, str]:
    """Equation A-12, or the default for low emitters where it is asked for and is lower."""
    of, allowed = audit.statistics, accuracy_limit(audit.test).default_factor
    default = Decimal(allowed) if allowed and audit.is_low_level else None
    if of.monitor * _MAX_FACTOR <= of.reference:
        text = "The monitor read next to nothing, so equation A-12 gives no factor"
        return default, f"{text}. The default of {default} is used." if default else text
    factor = rounded(1 + of.difference / of.monitor, 3)
    text = f"1 + {figure(of.difference)} ÷ {figure(of.monitor)} = {factor}, to three places."
    if default and default < factor:
        if audit.test.default_bias_factor:
            return default, f"{text} A low emitter may use {default} instead, and this one does."
        text += f" A low emitter may use {default} instead: say default_bias_factor = true."
    return factor, text


def _with_frequency(verdict: Verdict, audits: list[Audit]) -> Verdict:
    least = min(audits, key=lambda audit: audit.earned.quarters if audit.earned else 0)
    best = accuracy_limit(least.test).tiers[0]
    quarters = (least.earned or best).quarters
    text = (
        f"For yearly audits{least.where}: {compared(least.measures(best))}. "
        f"The next is due within {quarters} QA operating quarters."
    )
    steps = [*verdict.steps, Step("Frequency", text, "appendix B, figure 2")]
    return replace(verdict, steps=steps, quarters=quarters)
