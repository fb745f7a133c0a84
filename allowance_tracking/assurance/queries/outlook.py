"""Where a State is heading in an open year, as far as one person may be told.

An open year's reports are not public. So plants that the person can't read count only in a sum
of several, which is rounded, or else at a figure that is published.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Subquery

from accounts.models import Account, Person
from accounts.rights import Right, accounts_with
from allowance_tracking.assurance.queries.calculations import (
    Emitted,
    calculations_from,
    representatives,
)
from compliance.queries.deductions import closed_years, final_outcomes
from compliance.queries.emissions import sources_in_run
from compliance.queries.positions import projections
from hgats.program.assurance import Calculation, Group, exceedance, required
from hgats.program.parameters import Program
from hgats.program.rounding import round_half_up

FEWEST_IN_A_SUM = 3
STEPS_IN_A_LEVEL = 100


class GroupOutlook(NamedTuple):
    group: Group
    name: str
    """Of one of its plants."""
    owed: int | None
    """None if no allocation is known."""
    stand_ins: int
    """How many of its plants count at a published figure."""


@dataclass(frozen=True, kw_only=True)
class Outlook:
    state: str
    level: int
    emissions: int
    all_excess: int
    groups: list[GroupOutlook]
    """Those of the accounts that were asked about."""
    step: int | None
    """To which the other plants' sums are rounded. None if the person may read them all."""
    has_stand_ins: bool
    """The others are too few for a sum to hide any."""
    undecided: int
    """How many plants have no representative. What is owed is then the most that it could be."""
    unprojected: bool
    """Some unit has no report to set its pace, and counts as nothing."""

    @property
    def exceedance(self) -> int:
        return exceedance(self.emissions, self.level)


def outlooks(
    program: Program, year: int, accounts: Collection[Account], person: Person, now: datetime
) -> list[Outlook]:
    """For each State of the accounts that has a level, in a fixed number of queries."""
    states = {account.source.state for account in accounts}
    sources = sources_in_run(program, year).filter(state__in=states)
    plants = Account.objects.filter(source__in=sources)
    numbers = list(plants.values_list("pk", flat=True))
    readable = accounts_with(person, Right.READ).filter(source__state__in=states)
    known = set(readable.values_list("pk", flat=True))
    found = projections(program, year, plants, with_hours_of=readable)
    emitted = {number: Emitted(0, ()) for number in numbers} | {
        number: Emitted(need, {u.unit.key.unit_id for u in units if u.emitted or u.estimate})
        for number, (need, units) in found.items()
    }
    unprojected = {
        number
        for number, (_, units) in found.items()
        if any(unit.days_left and not unit.pace for unit in units)
    }
    last = Subquery(closed_years(program).order_by("-year")[:1])
    closed = final_outcomes(program).filter(control_period=last, account__in=plants)
    published = dict(closed.values_list("account", "emissions"))
    asked = {account.number: account.name for account in accounts}
    by_state = calculations_from(program, year, emitted, representatives(program, year, now))
    return [_as_told(each, known, asked, published, unprojected) for each in by_state.values()]


def _as_told(
    true: Calculation,
    known: set[str],
    asked: Mapping[str, str],
    published: Mapping[str, int],
    unprojected: set[str],
) -> Outlook:
    own = {group.representative for group in true.groups if known.intersection(group.accounts)}
    hidden = [plant for plant in true.plants if plant.account not in known]
    others = {plant.account for plant in hidden if plant.representative not in own}
    emitting = sum(bool(plant.emissions) for plant in hidden if plant.account in others)
    summed = others if emitting >= FEWEST_IN_A_SUM else set()
    shown = replace(
        true,
        plants=[
            plant
            if plant.account in known or plant.account in summed
            else plant._replace(emissions=published.get(plant.account, plant.allocated))
            for plant in true.plants
        ],
    )
    step = max(true.level // STEPS_IN_A_LEVEL, 1) if summed else 1

    def rounded(total: int) -> int:
        return step * round_half_up(Fraction(total, step))

    theirs = sum(plant.emissions for plant in shown.plants if plant.account in others)
    emissions = shown.emissions - theirs + rounded(theirs)
    over = exceedance(emissions, true.level)
    their_excess = sum(each.excess for each in shown.groups if each.representative not in own)
    all_excess = shown.all_excess - their_excess + rounded(their_excess)
    if (
        shown.undecided
    ):  # Groups whose levels make up the State's are together at least as far over.
        all_excess = max(all_excess, over)
    groups = [
        GroupOutlook(
            group,
            asked[min(shared)],
            required(true.program, excess=group.excess, all_excess=all_excess, over=over)
            if true.divisor
            else None,
            len(set(group.accounts) - known),
        )
        for group in shown.groups
        if (shared := asked.keys() & group.accounts)
    ]
    return Outlook(
        state=true.state,
        level=true.level,
        emissions=emissions,
        all_excess=all_excess,
        groups=groups,
        step=step if summed else None,
        has_stand_ins=bool(others - summed),
        undecided=len(shown.undecided),
        unprojected=any(p.account in unprojected & (known | summed) for p in true.plants),
    )
