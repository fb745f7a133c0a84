"""What follows when one of a State's pools is submitted, returned, assumed or recorded."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from accounts.models import Source
from accounts.notices.services import notify
from allocations.models import Draft, Pool
from allocations.queries.dates import is_overdue, states_submit
from allocations.queries.pools import Pools
from allocations.queries.requests import all_requests
from allocations.services.defaults import assume_default
from allocations.services.pool_notices import about_defaults, about_nothing, to_requester
from hgats.program.parameters import Program
from hgats.registry.locks import lock
from hgats.registry.state import program_by_id
from hgats.registry.transactions import atomic


@contextmanager
def changing_pools(
    program: Program, state: str, now: datetime, *, tell_administrator: bool = True
) -> Iterator[None]:
    """Around every such act, and never nested.

    Afterwards each default repeats what now stands, and people hear of what changed for them.
    """
    lock(whole_registry=True)
    before = _waiting(program, state)
    requests = all_requests(program).filter(unit__source__state=state)
    told = {request.pk: request.allocated for request in requests.all() if not request.is_final}
    yield
    for (year, pool), draft in _waiting(program, state).items():
        if draft.is_default:
            assume_default(program=program, state=state, year=year, pool=pool, now=now)
    after = _waiting(program, state)
    assumed = [
        draft for key, draft in after.items() if draft.is_default and draft != before.get(key)
    ]
    gone = [key for key in before if key not in after and states_submit(program, key[1])]
    emptied = [key for key in gone if is_overdue(program, state, *key, now)]
    if emptied:
        pools = Pools(program, state)
        emptied = [key for key in emptied if pools.is_owed(state, *key)]
    messages = [
        *about_defaults(program, state, assumed, tell_administrator=tell_administrator),
        *about_nothing(program, state, emptied, tell_administrator=tell_administrator),
        *(to_requester(r) for r in requests.filter(pk__in=told) if r.allocated != told[r.pk]),
    ]
    notify(messages=messages, now=now)


def _waiting(program: Program, state: str) -> dict[tuple[int, Pool], Draft]:
    """In the order in which one default is made from another."""
    drafts = Draft.objects.of(program).filter(state=state, status=Draft.Status.SUBMITTED)
    return {(draft.year, Pool(draft.pool)): draft for draft in drafts.order_by("year", "pool")}


@atomic()
def renew_defaults(program: Program, state: str, now: datetime) -> None:
    """For a change that is not to a pool, such as to a plant's State or to a budget."""
    with changing_pools(program, state, now):
        pass


def drop_from_other_states_defaults(*, source: Source, now: datetime) -> None:
    """One may repeat a share that waited for this plant, whose State was not known then."""
    defaults = Draft.all_programs.filter(
        method=Draft.Method.DEFAULT, status=Draft.Status.SUBMITTED, lines__facility_id=source.pk
    )
    own = defaults.exclude(state=source.state).values_list("program_id", "state")
    for program_id, state in sorted({*own}):
        renew_defaults(program_by_id(program_id), state, now)
