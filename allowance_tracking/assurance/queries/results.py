"""Each State's emissions in each closed year, against its level."""

from typing import NamedTuple

from django.db.models import Sum

from accounts.queries.participation import sources_in
from allocations.queries.plans import Plans
from allowance_tracking.assurance.models import Determination
from compliance.queries.deductions import closed_years, final_outcomes
from hgats.program.assurance import exceedance, state_level
from hgats.program.parameters import Program


class Result(NamedTuple):
    state: str
    control_period: int
    emissions: int
    assurance_level: int | None
    exceedance: int


def results(program: Program) -> list[Result]:
    """By State and year. A year whose determination is final keeps the emissions that it had."""
    years = sorted(closed_years(program).values_list("year", flat=True))
    if not years:
        return []
    plans, states = Plans(program), set(sources_in(program).values_list("state", flat=True))
    emitted = {(state, year): 0 for state in states for year in years if plans.trades(state, year)}
    sums = final_outcomes(program).values_list("account__source__state", "control_period")
    emitted |= {(state, year): total for state, year, total in sums.annotate(n=Sum("emissions"))}
    for final in Determination.objects.of(program).exclude(final_at=None):
        emitted |= {(s, each.year): each.emissions for s, each in final.calculations.items()}
    found = []
    for (state, year), total in sorted(emitted.items()):
        level = state_level(program, state, year)
        found.append(Result(state, year, int(total), level, exceedance(int(total), level)))
    return found
