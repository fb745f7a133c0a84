"""The initial and the standard missing data procedures of monitors (§§75.31, 75.33)."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from hgats.monitoring.arrays import MISSING, Array, Factor, Mask
from hgats.monitoring.missing_data.bins import LOAD_RANGES
from hgats.monitoring.missing_data.gaps import Gaps
from hgats.monitoring.missing_data.lookback import Lookback, Windows
from hgats.monitoring.missing_data.procedures import LONGEST_SHORT_OUTAGE, Procedure
from hgats.monitoring.series import Origin, Series

Potential = Callable[[Array], Array]
"""Gives the maximum (or minimum) potential value of some rows."""

UNCERTIFIED = "75.80(g)"

_GREATER = ((90, Origin.p90), (95, Origin.p95), (100, Origin.maximum))
_LESSER = ((10, Origin.p10), (5, Origin.p5), (0, Origin.minimum))


def substitute(
    series: Series,
    procedure: Procedure,
    potential: Potential,
    *,
    step: Factor = 1,
    bins: Array | None = None,
    fuels: Array | None = None,
) -> None:
    """Fill every missing hour. An average is rounded to a multiple of that hour's `step`.

    `bins` and `fuels` number each hour's load range or bin, and its fuel, from 0 to 127. A missing
    hour whose bin or fuel is missing too gets the potential value.
    """
    if not series.assured.all():
        _Substitution(series, procedure, potential, step, bins, fuels).run()


class _Substitution:
    """Its `chosen` arrays index the gaps."""

    def __init__(
        self,
        series: Series,
        procedure: Procedure,
        potential: Potential,
        step: Factor,
        bins: Array | None,
        fuels: Array | None,
    ) -> None:
        self.series, self.procedure, self.potential = series, procedure, potential
        self.step, self.bins, self.fuels = step, bins, fuels
        self.gaps = Gaps(series)
        self.open = np.ones(len(self.gaps.rows), np.bool_)

    @cached_property
    def lookback(self) -> Lookback:
        return Lookback(self.gaps, self.procedure.lookback_hours, self.bins, self.fuels)

    def run(self) -> None:
        gaps, procedure = self.gaps, self.procedure
        last_tier = f"{procedure.paragraph}(4)"
        # Subpart I's own rule does not speak of SO₂ or NOₓ, or of a stack with no mercury.
        uncertified = "75.4(j)" if gaps.batch.plan.method == "none" else UNCERTIFIED
        uncertified = procedure.initial if self.series.parameter in ("so2", "nox") else uncertified
        self.put_potential(self.take(self.series.uncertified[gaps.rows]), uncertified)
        for groups in (self.bins, self.fuels):
            if groups is not None:
                self.put_potential(self.take(groups[gaps.rows] == MISSING), last_tier)
        self.fill_initial(self.take(gaps.are_initial(procedure.lookback_hours)))
        for tier, least in enumerate(procedure.tiers):
            within, rule = gaps.availability >= least, f"{procedure.paragraph}({tier + 1})"
            if tier < len(LONGEST_SHORT_OUTAGE):
                short = gaps.length <= LONGEST_SHORT_OUTAGE[tier]
                self.fill_short(self.take(within & short), f"{rule}(i)")
                rule += "(ii)"
            self.fill_long(self.take(within), tier, rule)
        self.put_potential(np.flatnonzero(self.open), last_tier)

    def fill_initial(self, chosen: Array) -> None:
        rule = self.procedure.initial
        if self.procedure.short_outage == "before_after":
            known = self.gaps.has_hour_before[chosen]
            self.put_before_after(chosen[known], f"{rule}(1)")
            self.put_potential(chosen[~known], f"{rule}(2)")
            return
        for higher in range(LOAD_RANGES if self.procedure.looks_to_higher_ranges else 1):
            if len(chosen):
                windows = self.lookback.windows(chosen, higher)
                self.put_average(chosen[~windows.empty], windows.of(~windows.empty), rule)
                chosen = chosen[windows.empty]
        self.put_potential(chosen, rule)

    def fill_short(self, chosen: Array, rule: str) -> None:
        if self.procedure.short_outage == "before_after":
            self.put_before_after(chosen, rule)
        elif len(chosen):
            self.put_average(*self.with_history(chosen), rule)

    def fill_long(self, chosen: Array, tier: int, rule: str) -> None:
        if not len(chosen):
            return
        procedure = self.procedure
        chosen, windows = self.with_history(chosen)
        percent, origin = (_LESSER if procedure.lesser else _GREATER)[tier]
        values = self.lookback.percentile(windows, percent)
        self.put(chosen, values, origin, rule)
        if tier < len(LONGEST_SHORT_OUTAGE) and procedure.long_outage_compares:
            around = self.gaps.before_after(chosen, self.step_of(chosen))
            wins = around < values if procedure.lesser else around > values
            self.put(chosen[wins], around[wins], Origin.before_after, rule)

    def with_history(self, chosen: Array) -> tuple[Array, Windows]:
        """Fills those that have nothing to look back on (§75.33(c)(5), (6)); returns the rest."""
        windows = self.lookback.windows(chosen)
        bare = chosen[windows.empty]
        for higher in range(1, LOAD_RANGES if self.procedure.looks_to_higher_ranges else 1):
            if len(bare):
                above = self.lookback.windows(bare, higher)
                highest = self.lookback.percentile(above.of(~above.empty), 100)
                self.put(bare[~above.empty], highest, Origin.maximum, "75.33(c)(5)")
                bare = bare[above.empty]
        self.put_potential(bare, self.procedure.no_history)
        return chosen[~windows.empty], windows.of(~windows.empty)

    def take(self, wanted: Mask) -> Array:
        chosen = np.flatnonzero(wanted & self.open)
        self.open[chosen] = False
        return chosen

    def step_of(self, chosen: Array) -> Factor:
        return self.step if isinstance(self.step, int) else self.step[self.gaps.rows[chosen]]

    def put_before_after(self, chosen: Array, rule: str) -> None:
        values = self.gaps.before_after(chosen, self.step_of(chosen))
        self.put(chosen, values, Origin.before_after, rule)

    def put_average(self, chosen: Array, windows: Windows, rule: str) -> None:
        self.put(chosen, self.lookback.average(windows, self.step_of(chosen)), Origin.average, rule)

    def put_potential(self, chosen: Array, rule: str) -> None:
        if len(chosen):
            origin = Origin.min_potential if self.procedure.lesser else Origin.max_potential
            self.put(chosen, self.potential(self.gaps.rows[chosen]), origin, rule)

    def put(self, chosen: Array, values: Array, origin: Origin, rule: str) -> None:
        self.series.put(self.gaps.rows[chosen], values, origin, rule)
