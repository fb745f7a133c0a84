"""Who holds how many allowances when a State emits more than its level (§97.806(c)(2))."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from hgats.program.calendar import extend_to_business_day
from hgats.program.parameters import Program
from hgats.program.rounding import round_half_up
from hgats.program.rules import in_force
from hgats.program.steps import Step, figure


def applies(program: Program, year: int) -> bool:
    return program.assurance_rule is not None and year >= program.assurance_rule.from_year


def state_level(program: Program, state: str, year: int) -> int | None:
    """None where no assurance provisions bind the State in that year."""
    if applies(program, year) and (budget := program.budget(state, year)):
        return budget + program.variability_limit(state, year)
    return None


def exceedance(emissions: int, level: int | None) -> int:
    return 0 if level is None else max(emissions - level, 0)


def required(program: Program, *, excess: int, all_excess: int, over: int) -> int:
    """The group's part of what the State is over is rounded first, and then multiplied."""
    if not excess:
        return 0
    return program.assurance.ratio * round_half_up(Fraction(excess * over, all_excess))


def represented_on(program: Program, year: int) -> date:
    return in_force(program.assurance.represented_on, year).of(year + 1)


def calculated_by(program: Program, year: int) -> date:
    return in_force(program.assurance.calculated_by, year).of(year + 1)


def final_by(program: Program, year: int) -> date:
    return program.assurance.final_by.of(year + 1)


def holding_day(program: Program, year: int, final_on: date | None = None) -> date:
    """The first such day after the final notice, so a late one moves it a year (§97.825(b)(4))."""
    deadline = program.assurance.deadline
    first = max(year + 1, final_on.year if final_on else 0)
    is_missed = final_on is not None and final_on >= deadline.of(first)
    return extend_to_business_day(deadline.of(first + is_missed))


class Plant(NamedTuple):
    account: str
    emissions: int
    allocated: int
    """What counts towards its representative's level."""
    representative: int | None
    """The person's ID. None if nobody is known to have represented it on the rule's day."""


class Group(NamedTuple):
    """The plants of one State that have a common representative."""

    representative: int
    plants: Sequence[Plant]
    level: int

    @property
    def accounts(self) -> list[str]:
        return [plant.account for plant in self.plants]

    @property
    def share(self) -> int:
        return sum(plant.emissions for plant in self.plants)

    @property
    def allocated(self) -> int:
        return sum(plant.allocated for plant in self.plants)

    @property
    def excess(self) -> int:
        return exceedance(self.share, self.level)


@dataclass(frozen=True)
class Calculation:
    """Of one State and control period that have a level."""

    program: Program
    state: str
    year: int
    plants: Sequence[Plant]
    divisor: int | None
    """The budget (§97.802), or all units' allocations (§97.902). None if those are unknown."""

    @property
    def emissions(self) -> int:
        return sum(plant.emissions for plant in self.plants)

    @property
    def level(self) -> int:
        return state_level(self.program, self.state, self.year) or 0

    @cached_property
    def exceedance(self) -> int:
        return exceedance(self.emissions, self.level)

    @cached_property
    def undecided(self) -> list[Plant]:
        """Those whose group is unknown, and could change what is owed."""
        unplaced = (plant for plant in self.plants if plant.representative is None)
        return [plant for plant in unplaced if plant.emissions or plant.allocated]

    @property
    def is_decided(self) -> bool:
        return not self.exceedance or (self.divisor is not None and not self.undecided)

    @cached_property
    def groups(self) -> list[Group]:
        """In the order of their first accounts."""
        members = defaultdict(list)
        for plant in sorted(self.plants):
            if plant.representative is not None:
                members[plant.representative].append(plant)
        return [
            Group(person, own, round_half_up(self.exact_level(sum(p.allocated for p in own))))
            for person, own in members.items()
        ]

    @cached_property
    def all_excess(self) -> int:
        return sum(group.excess for group in self.groups)

    def exact_level(self, allocated: int) -> Fraction:
        return Fraction(allocated * self.level, self.divisor) if self.divisor else Fraction()

    def required_of(self, group: Group) -> int | None:
        """None while it is undecided."""
        if not self.is_decided:
            return None
        return required(
            self.program, excess=group.excess, all_excess=self.all_excess, over=self.exceedance
        )


def state_steps(calculation: Calculation) -> list[Step]:
    program, state, year = calculation.program, calculation.state, calculation.year
    emitted, level, units = calculation.emissions, calculation.level, program.units
    sum_of = (
        f"The budget of {program.budget(state, year):,} + the variability limit of "
        f"{program.variability_limit(state, year):,} = {level:,} {units}."
    )
    result = "That is within the level, so nobody has to hold allowances for it."
    if calculation.exceedance:
        result = f"{emitted:,} − {level:,} = {calculation.exceedance:,} {units} over the level."
    section = program.cite("assurance_level")
    return [
        Step("The State's level", sum_of, section),
        Step("The State's emissions", f"Its plants emitted {emitted:,} {units}. {result}", section),
    ]


def group_steps(calculation: Calculation, group: Group) -> list[Step]:
    program, units = calculation.program, calculation.program.units
    definitions = program.cite("definitions")
    emitted = " + ".join(f"{plant.emissions:,}" for plant in group.plants)
    emitted += f" = {group.share:,}" * (len(group.plants) > 1)
    steps = [Step("Share", f"The group emitted {emitted} {units}.", definitions)]
    if calculation.divisor is None:
        return steps
    whole = "the budget" if program.assurance.levels_by == "budget" else "all units' allocations"
    level = (
        f"Its allocations of {group.allocated:,} × the State's level of {calculation.level:,} ÷ "
        f"{whole} of {calculation.divisor:,} = {figure(calculation.exact_level(group.allocated))}. "
        f"To the nearest allowance, that is {group.level:,}."
    )
    steps.append(Step("Level", level, definitions))
    return [*steps, Step("To hold", _owed(calculation, group), program.cite("assurance_formula"))]


def _owed(calculation: Calculation, group: Group) -> str:
    owed, ratio = calculation.required_of(group), calculation.program.assurance.ratio
    if owed is None:
        return "That is undecided until every plant of the State is in a group."
    if not group.excess:
        return "Nothing: its share is within its level."
    if not calculation.exceedance:
        return "Nothing: the State is within its level."
    part = Fraction(group.excess * calculation.exceedance, calculation.all_excess)
    return (
        f"It is {group.excess:,} over its level, and the groups that are over theirs come to "
        f"{calculation.all_excess:,}. Its part of what the State is over is "
        f"{calculation.exceedance:,} × {group.excess:,} ÷ {calculation.all_excess:,} = "
        f"{figure(part)}. Rounded, {owed // ratio:,} × {ratio} = {owed:,} allowances."
    )
