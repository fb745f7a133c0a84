"""The pools that the Administrator has still to record, where no State owes them (§97.821)."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date

from accounts.queries.participation import sources_in
from allocations.models import Pool
from allocations.queries import dates
from allocations.queries.pools import Pools
from hgats.ledger.queries import last_closed_year
from hgats.pages.formats import day, state_name
from hgats.pages.programs import url_in
from hgats.program.parameters import Program
from hgats.wording import counted


@dataclass(frozen=True)
class PoolToCome:
    program: Program
    year: int
    pool: Pool
    states: list[str]

    def __str__(self) -> str:
        return (
            f"{self.name.capitalize()} is not recorded for {self.where}. Its day is "
            f"{day(self.due)}. Only what is recorded by the transfer deadline covers {self.year}."
        )

    @property
    def name(self) -> str:
        return f"the {self.pool.label.lower()} for {self.year}"

    @property
    def where(self) -> str:
        count = len(self.states)
        return state_name(self.states[0]) if count == 1 else counted(count, "State")

    @property
    def due(self) -> date:
        return min(dates.due_day(self.program, s, self.year, self.pool) for s in self.states)

    @property
    def section(self) -> str:
        return dates.recordation_rule(self.program, self.year, self.pool).section

    @property
    def url(self) -> str:
        if len(self.states) > 1:
            return url_in(self.program, "allocations", year=self.year)
        return recording_url(self.program, self.states[0], self.year, self.pool)


def recording_url(program: Program, state: str, year: int, pool: Pool) -> str:
    """Where the Administrator starts."""
    if pool == Pool.MAIN and not program.table_rule:
        return url_in(program, "table_upload", first_year=year)
    return url_in(program, f"record_{pool.value}", state, year)


def pools_to_come(program: Program, year: int) -> list[PoolToCome]:
    return _to_come(program, [year])


def pools_due(program: Program, today: date) -> list[PoolToCome]:
    """A pool that goes by emissions can't be worked out before its control period has ended."""
    if not dates.administrators_pools(program):
        return []
    first = last_closed_year(program) or program.first_control_period
    return [
        each
        for each in _to_come(program, range(first, dates.last_year_in_view(program, today) + 1))
        if each.due - dates.NOTICE <= today
        and (each.pool == Pool.MAIN or program.last_day(each.year) < today)
    ]


def _to_come(program: Program, years: Collection[int]) -> list[PoolToCome]:
    """Only for the States that have a source in the program."""
    own = dates.administrators_pools(program)
    if not own:
        return []
    pools = Pools(program)
    states = sorted({*sources_in(program).values_list("state", flat=True)})

    def unrecorded(year: int, pool: Pool) -> Iterable[str]:
        return (
            state
            for state in states
            if program.budget(state, year)
            and pools.plans.trades(state, year)
            and (state, year, pool) not in pools.recorded
        )

    return [
        PoolToCome(program, year, pool, lacking)
        for year in years
        for pool in own
        if year >= program.first_control_period and (lacking := list(unrecorded(year, pool)))
    ]
