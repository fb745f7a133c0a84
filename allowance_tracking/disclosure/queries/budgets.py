"""Each State's year, and the nation's: the budget, and what became of it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from django.db.models import Count, Max, Q, Sum

from accounts.queries.participation import accounts_in, sources_in
from allocations.models import BUDGETED, Recordation, Share
from allocations.queries.plans import Plans
from allocations.queries.totals import recorded_elsewhere
from allowance_tracking.disclosure.queries.emissions import unit_years
from allowance_tracking.disclosure.queries.records import closed_years
from compliance.queries.deductions import final_outcomes
from hgats.program.parameters import Program


class StateYear(NamedTuple):
    """Emissions and what follows from them are None until the year is closed, or with no plants.

    `allocated` is from the budget, and is None if a pool of unknown size `is_elsewhere`. `waiting`
    is the part of it that has no account yet. A closed year's `plants` are those that its
    emissions come from.
    """

    state: str
    name: str
    year: int
    trades: bool
    budget: int
    is_elsewhere: bool
    allocated: int | None
    waiting: int
    supplemental: int | None
    plants: int
    emissions: int | None
    deducted: int | None
    excess: int | None


def program_years(program: Program) -> range:
    """Through the last phase's start, or the latest vintage or closed year if that is later."""
    first = program.first_control_period
    latest = Recordation.objects.of(program).aggregate(last=Max("vintage", default=0))["last"]
    return range(first, max(first, *program.phases, latest, *closed_years(program)) + 1)


def state_years(program: Program, states: Sequence[str]) -> list[StateYear]:
    plans, closed = Plans(program), closed_years(program)
    shares = Share.objects.of(program).filter(recordation__state__in=states)
    budgeted = Q(recordation__pool__in=BUDGETED)
    totals = shares.values_list("recordation__state", "recordation__vintage").annotate(
        total=Sum("allowances", filter=budgeted, default=0),
        waiting=Sum("allowances", filter=budgeted & Q(recorded_at=None), default=0),
        supplemental=Sum("allowances", filter=~budgeted),
    )
    here = {(state, year): tuple(figures) for state, year, *figures in totals}
    elsewhere = recorded_elsewhere(program)
    outcomes = final_outcomes(program).filter(account__source__state__in=states)
    sums = outcomes.values_list("account__source__state", "control_period").annotate(
        Count("pk"), Sum("emissions"), Sum("deducted"), Sum("excess")
    )
    results = {(state, year): tuple(result) for state, year, *result in sums}
    apart = {(s, year) for s in states for year in closed if not plans.trades(s, year)}
    for key, each in _emitted(program, apart).items():
        results[key] = (len(each), sum(each), None, None)
    plants = Counter(
        state
        for _, state in sources_in(program).filter(state__in=states).values_list("pk", "state")
    )

    def allocated(state: str, year: int) -> tuple[Any, ...]:
        total, *rest = here.get((state, year), (0, 0, None))
        imported = elsewhere.get((state, year), 0)
        return (state, year) in elsewhere, None if imported is None else total + imported, *rest

    def result(state: str, year: int) -> tuple[Any, ...]:
        return results.get((state, year)) or (0 if year in closed else plants[state], *[None] * 3)

    return [
        StateYear(
            state,
            program.budgets[state].name,
            year,
            plans.trades(state, year),
            program.budget(state, year),
            *allocated(state, year),
            *result(state, year),
        )
        for year in program_years(program)
        for state in states
    ]


def with_plants(rows: Iterable[StateYear]) -> list[StateYear]:
    """Emissions are set only against these: another State's plants are not in this registry."""
    return [row for row in rows if row.plants]


def by_year(rows: Iterable[StateYear], field: str) -> dict[int, int | None]:
    """The States' sum for each year, or None if none has the figure."""
    known: dict[int, list[int]] = defaultdict(list)
    for row in rows:
        value = getattr(row, field)
        known[row.year] += [] if value is None else [value]
    return {year: sum(known[year]) if known[year] else None for year in sorted(known)}


def _emitted(program: Program, wanted: set[tuple[str, int]]) -> dict[tuple[str, int], list[int]]:
    """A State that does not trade has no outcomes. Its plants are each rounded as if it had."""
    emitted: dict[tuple[str, int], dict[str, int]] = defaultdict(dict)
    if wanted:
        accounts = accounts_in(program).filter(source__state__in={state for state, _ in wanted})
        for each in unit_years(program, {year for _, year in wanted}, accounts):
            emitted[each.state, each.year][each.account] = each.plant_total
    return {key: [*plants.values()] for key, plants in emitted.items() if key in wanted}
