"""Which sample's value holds in an hour, and what stands in for a missing one."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from hgats.errors import BadInput, Fault
from hgats.monitoring.clock import clock_hour, start_of
from hgats.monitoring.fuels.records import Sample, Value, hour_name
from hgats.monitoring.plan.fuels import Metered, MeteredFuel, Property, Sampling
from hgats.monitoring.series import Origin

# The table gives a gas's GCV for each scf; these are for 100 scf.
TABLE_D6: dict[Property, dict[str, str]] = {
    "sulfur_pct": {"residual_oil": "3.5", "distillate_oil": "1.0"},
    "density_lb_gal": {"residual_oil": "8.5", "distillate_oil": "7.4"},
    "gcv_btu_lb": {"residual_oil": "19500", "distillate_oil": "20000"},
    "sulfur_gr_hscf": {"pipeline_natural_gas": "0.3", "natural_gas": "1.0"},
    "gcv_btu_hscf": {
        **dict.fromkeys(("pipeline_natural_gas", "natural_gas", "landfill_gas"), "110000"),
        **dict.fromkeys(("butane", "refinery_gas"), "150000"),
        **dict.fromkeys(("propane", "other_gas"), "210000"),
    },
}
TABLE_G1 = {
    "bituminous": "85.0",
    **dict.fromkeys(("subbituminous", "lignite", "pipeline_natural_gas", "natural_gas"), "75.0"),
}
OTHER_CARBON = "90.0"
"""For anthracite, oil and the other gases."""

APRIL_2000 = clock_hour(date(2000, 4, 1))
_THIRTY_DAYS = 30 * 24
_SAMPLES_LOOKED_AT: dict[Sampling | None, int] = {"daily": 30, "monthly": 3}
_SECTIONS = {"oil": "appendix D §2.2", "gas": "appendix D §2.3", "coal": "appendix F §5.5.3"}


class Sampled:
    """One property of one fuel. Ask for the hours in which it burned, in the order of time."""

    def __init__(
        self, at: Metered, fuel: MeteredFuel, name: Property, samples: Sequence[Sample]
    ) -> None:
        self._at, self._fuel, self._name = at, fuel, name
        self._sampling = _sampling(fuel, name)
        valid = [sample for sample in samples if name in sample.results]
        self._clocks = [sample.clock for sample in valid]
        self._values = [sample.results[name] for sample in valid]
        self._lots = [sample.clock for sample in samples]
        self._periods = {_period(self._sampling, clock) for clock in self._clocks}
        self._missed = -1
        """The last hour of burning in a period without a result."""
        self._known: dict[tuple[int, int], Value] = {}

    def note(self, clock: int) -> None:
        """An hour of burning whose value is not wanted."""
        if _period(self._sampling, clock) not in self._periods:
            self._missed = clock

    def value(self, clock: int) -> Value:
        self.note(clock)
        count = bisect_right(self._clocks, clock)
        if not count or self._clocks[count - 1] <= self._missed or self._lot_lacks(clock, count):
            return self._substitute(clock, count)
        key = count, start_of(clock).year
        if key not in self._known:
            self._known[key] = self._reported(*key)
        return self._known[key]

    def _lot_lacks(self, clock: int, count: int) -> bool:
        latest = self._lots[bisect_right(self._lots, clock) - 1]
        return self._sampling == "lot" and latest > self._clocks[count - 1]

    def _reported(self, count: int, year: int) -> Value:
        fuel, values = self._fuel, self._values
        section = "appendix G §2.1" if self._name == "carbon_pct" else _SECTIONS[fuel.phase]
        if fuel.value_used == "highest_of_30" and self._name == "sulfur_pct":
            why = "the highest of the last 30 daily samples"
            return Value(
                max(values[max(count - 30, 0) : count]), Origin.measured, why, "75.58(c)(2)"
            )
        last_year, this_year = (
            bisect_left(self._clocks, clock_hour(date(each, 1, 1))) for each in (year - 1, year)
        )
        assumed, why = fuel.contract.get(self._name), "the contract's maximum"
        if fuel.value_used == "highest_previous_year" and self._name != "carbon_pct":
            assumed = max(values[last_year:this_year], default=None)
            why = f"the highest sample of {year - 1}"
        if assumed is None:
            why = f"the sample of {hour_name(self._clocks[count - 1])}"
            return Value(values[count - 1], Origin.measured, why, section)
        highest = max(values[this_year:count], default=assumed)
        if highest > assumed:
            return Value(highest, Origin.measured, f"a sample of {year} above {why}", section)
        return Value(assumed, Origin.default, why, section)

    def _substitute(self, clock: int, count: int) -> Value:
        fuel, name, values = self._fuel, self._name, self._values
        if name == "carbon_pct":
            if count and clock < APRIL_2000:
                why = "no valid sample: the one before"
                return Value(values[count - 1], Origin.before_after, why, "appendix G §5.1.1")
            default = Decimal(TABLE_G1.get(fuel.kind, OTHER_CARBON))
            why = "no valid sample: table G-1"
            return Value(default, Origin.max_potential, why, "appendix G §5.2")
        # Appendix F has its own substitutes, for the heat input that appendix D does not cover.
        by_appendix_f = fuel.phase == "coal" or self._at.heat_input_only
        most = _SAMPLES_LOOKED_AT.get(self._sampling, 30 if fuel.phase == "coal" else 0)
        if by_appendix_f and name.startswith("gcv") and count and most:
            earlier = values[max(count - most, 0) : count]
            why = f"no valid sample: the highest of the {len(earlier)} before"
            return Value(max(earlier), Origin.maximum, why, "appendix F §5.5.5")
        if listed := TABLE_D6[name].get(fuel.kind):
            why = "no valid sample: table D-6"
            return Value(Decimal(listed), Origin.max_potential, why, "appendix D §2.4.1")
        since = bisect_left(self._clocks, clock - clock % 24 - _THIRTY_DAYS)
        if name == "sulfur_gr_hscf" and (recent := values[since:count]):
            why = "no valid sample: twice the highest of the 30 days before"
            return Value(2 * max(recent), Origin.maximum, why, "appendix D §2.4.1")
        cause = (
            f"{fuel.name} at {self._at.key} has no valid sample for {hour_name(clock)}, "
            "and no earlier ones from which the rule takes a substitute"
        )
        raise BadInput([Fault(cause, column=name)])


def _sampling(fuel: MeteredFuel, name: Property) -> Sampling | None:
    """None where a result holds until the next, since the file shows no deliveries."""
    if name.startswith("sulfur"):
        return fuel.sulfur_sampling or fuel.sampling
    if name == "carbon_pct" and fuel.phase == "coal":
        return "weekly"
    if name == "carbon_pct" and fuel.phase == "oil" and fuel.sampling != "lot":
        return None
    return fuel.sampling


def _period(sampling: Sampling | None, clock: int) -> object:
    start = start_of(clock)
    match sampling:
        case "hourly":
            return clock
        case "daily":
            return start.date()
        case "weekly":
            return start.isocalendar()[:2]
        case "monthly":
            return start.year, start.month
        case "yearly":
            return start.year
    return None
