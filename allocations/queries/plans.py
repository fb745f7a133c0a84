"""Which States take part in trading (§60.24(h))."""

from collections import defaultdict

from allocations.models import StatePlan
from hgats.errors import Refused
from hgats.program.parameters import Program


class NotTrading(Refused):
    pass


class Plans:
    """Every State's plans, read in one query."""

    def __init__(self, program: Program) -> None:
        self.by_state: dict[str, list[StatePlan]] = defaultdict(list)
        for plan in StatePlan.objects.of(program):
            self.by_state[plan.state].append(plan)

    def trades(self, state: str, year: int) -> bool:
        begun = [plan for plan in self.by_state.get(state, ()) if plan.from_year <= year]
        return begun[-1].trades if begun else True


def non_trading_states(program: Program, year: int) -> set[str]:
    """They get no allowances of that year, and their sources are not in its run."""
    plans = Plans(program)
    return {state for state in plans.by_state if not plans.trades(state, year)}


def require_trading(program: Program, state: str, year: int) -> None:
    if not Plans(program).trades(state, year):
        raise NotTrading(f"{state} takes no part in trading in {year}, so it gets no allowances.")
