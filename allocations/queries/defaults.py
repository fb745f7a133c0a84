"""What a default would come to, as things stand (§60.4141(b)(2), (c)(2))."""

from typing import NamedTuple

from accounts.models import Source
from allocations.models import Pool
from allocations.queries.dates import has_default
from allocations.queries.pools import Allowances, allowances_in_force, draft_in_force
from hgats.program.apportionment import Apportionment
from hgats.program.default_allocations import default_main_pool, default_set_aside
from hgats.program.parameters import Program


class Default(NamedTuple):
    previous: Allowances
    repeated: Apportionment


def default_of(program: Program, state: str, year: int, pool: Pool) -> Default | None:
    """None if the rule has none, or the year before leaves nothing to repeat."""
    if not has_default(program, year, pool):
        return None
    # A share that waited may be for a plant that has since been certified in another State.
    elsewhere = set(Source.objects.exclude(state=state).values_list("facility_id", flat=True))
    previous = {
        unit: allowances
        for unit, allowances in allowances_in_force(program, state, year - 1, pool).items()
        if allowances and unit.facility_id not in elsewhere
    }
    if pool == Pool.SET_ASIDE:
        main = allowances_in_force(program, state, year, Pool.MAIN)
        repeated = default_set_aside(program, state, year, previous, main)
    else:
        repeated = default_main_pool(
            program, state, year, previous, committed=_committed(program, state, year)
        )
    return Default(previous, repeated) if repeated.pool else None


def _committed(program: Program, state: str, year: int) -> int:
    """An assumed set-aside is made from the main pool, so it is the one that gives way."""
    draft = draft_in_force(program, state, year, Pool.SET_ASIDE)
    if draft and draft.is_assumed:
        return 0
    return sum(allowances_in_force(program, state, year, Pool.SET_ASIDE).values())
