"""From the units' hourly masses to each program's figures, rounded as part 75 rounds them.

A location's gas goes to a tenth of a ton. SO₂ is rounded by the quarter, and a year is their sum
(appendix F §§2.3, 2.4). NOₓ is rounded once for the control period so far (§8.4), so a quarter
has that figure less the one before it.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction

from allowance_tracking.certification.wording import stacks_section
from allowance_tracking.emissions.summary import ProgramTotals, UnitReport
from hgats.monitoring.clock import clock_hour, start_of
from hgats.monitoring.exact import scaled, unscaled
from hgats.monitoring.gases.periods import POUNDS_IN_TON
from hgats.monitoring.units.weighed import SCALE, Weighed
from hgats.pages.formats import emitted, number
from hgats.program.apportionment import apportion
from hgats.program.identifiers import UnitKey
from hgats.program.obligations import Days
from hgats.program.parameters import Program
from hgats.program.steps import Step, figure
from hgats.wording import inflected, listed


def hours_in(days: Days) -> range:
    return range(clock_hour(days.first), clock_hour(days.last, 24))


class Rounding:
    """One program's figures. `earlier` has each location's exact NOₓ in the period so far."""

    def __init__(
        self, program: Program, weighed: Mapping[str, Weighed], earlier: Mapping[str, int]
    ) -> None:
        self.program, self.weighed, self.earlier = program, weighed, earlier
        self.scale = SCALE[program.allowance.pollutant]
        self.exact: dict[str, dict[str, int]] = {}
        """By location and unit."""
        for unit, each in weighed.items():
            for location, part in each.parts.items():
                self.exact.setdefault(location, {})[unit] = sum(part.values())
        self.rounded = {location: self._divided(location) for location in sorted(self.exact)}

    def totals(self, members: Mapping[str, Days]) -> ProgramTotals:
        is_carried = self.program.allowance.pollutant == "NOx"
        return ProgramTotals(
            program_id=self.program.id,
            units=[self._unit(unit, days) for unit, days in members.items()],
            carried={at: sum(parts.values()) for at, parts in self.exact.items() if is_carried},
            steps=list(self._steps(members)),
        )

    def _last_places(self, exact: int) -> int:
        """Thousandths of an ounce, or tenths of a ton."""
        if self.program.is_mercury:
            return exact
        return scaled(Fraction(exact, 10**self.scale * POUNDS_IN_TON), 1)

    def _amount(self, last_places: int) -> Decimal:
        program = self.program
        amount = unscaled(last_places, self.scale if program.is_mercury else 1)
        if program.is_mercury:
            return amount if program.unit == "ounce" else amount / program.ounces_per_ton
        return amount * program.allowances_per_ton

    def _divided(self, location: str) -> dict[str, int]:
        parts, before = self.exact[location], self.earlier.get(location, 0)
        whole = self._last_places(before + sum(parts.values())) - self._last_places(before)
        shares = apportion(whole, {UnitKey(0, unit): part for unit, part in parts.items()})
        return {unit: shares.of(UnitKey(0, unit)) for unit in parts}

    def _unit(self, unit: str, days: Days) -> UnitReport:
        weighed = self.weighed[unit]
        if weighed.lack is not None:
            return UnitReport(id=unit, days=days, lack=weighed.lack)
        parts = {at: own[unit] for at, own in self.rounded.items() if unit in own}
        whole = sum(parts.values())
        return UnitReport(
            id=unit,
            days=days,
            quantity=self._amount(whole),
            locations={at: self._amount(part) for at, part in parts.items()},
            daily=dict(self._daily(weighed, whole)),
        )

    def _daily(self, weighed: Weighed, whole: int) -> Iterator[tuple[date, Decimal]]:
        """They add up to the whole, and no run of first days has more than its exact share."""
        days: Counter[int] = Counter()
        for clock, mass in weighed.hourly.items():
            days[clock // 24] += mass
        total, so_far, given = days.total(), 0, 0
        for day in sorted(days):
            so_far += days[day]
            due = whole * so_far // (total or 1)
            yield start_of(day * 24).date(), self._amount(due - given)
            given = due

    def _steps(self, members: Mapping[str, Days]) -> Iterator[Step]:
        program = self.program
        for days in dict.fromkeys(members.values()):
            units = [unit for unit in members if members[unit] == days]
            text = f"{days}, for {inflected(len(units), 'unit')} {listed(units)}."
            yield Step("Days that count", text, program.cite("quarterly_reports"))
        for location, parts in self.rounded.items():
            yield self._sum(location, sum(parts.values()))
            if len(parts) > 1:
                rows = tuple(
                    (unit, self._exact(self.exact[location][unit]), number(self._amount(part)))
                    for unit, part in parts.items()
                )
                text = (
                    "Each hour is divided by heat input or load, and the total by those sums. "
                    "The part of a unit outside the program counts as the others'."
                )
                columns = ("Unit", "Its hours", program.units.capitalize())
                yield Step(f"Parts of {location}", text, stacks_section(program), columns, rows)
        if self.rounded and program.deductions.rounding == "location":
            text = (
                f"Each location's sum for the control period is rounded to whole {program.units}."
            )
            yield Step("For compliance", text, program.cite("rounding"))

    def _sum(self, location: str, whole: int) -> Step:
        title, mass = f"Location {location}", sum(self.exact[location].values())
        text, result = f"Its hours add up to {self._exact(mass)}", self._shown(whole)
        if self.program.is_mercury:
            is_plain = self.program.unit == "ounce"
            return Step(title, f"{text}." if is_plain else f"{text}: {result}.", "appendix F §9.2")
        if before := self.earlier.get(location, 0):
            text += (
                f". With {self._exact(before)} from earlier in the control period, ÷ 2,000, that "
                f"is {self._shown(self._last_places(before + mass))} to date. Less the "
                f"{self._shown(self._last_places(before))} until this quarter: {result}."
            )
        else:
            text += f", ÷ 2,000 = {result}."
        if self.program.allowance.pollutant == "NOx":
            return Step(title, text, "appendix F §8.4")
        is_metered = all(self.weighed[unit].is_metered for unit in self.exact[location])
        return Step(title, text, "appendix D §3.5" if is_metered else "appendix F §2.3")

    def _shown(self, last_places: int) -> str:
        return emitted(self._amount(last_places), self.program)

    def _exact(self, mass: int) -> str:
        return (
            f"{figure(Fraction(mass, 10**self.scale))} {'oz' if self.program.is_mercury else 'lb'}"
        )
