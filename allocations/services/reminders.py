"""Reminders before the rule's dates: one letter to a person, and none once it is done or past."""

from collections.abc import Sequence
from datetime import datetime

from accounts.notices.services import Message, notify
from accounts.queries.accounts import administrators, authorities_of
from allocations.models import Pool
from allocations.queries.dates import (
    due_day,
    due_section,
    requests_are_closed,
    requests_due_day,
)
from allocations.queries.defaults import default_of
from allocations.queries.pools import Pools
from allocations.queries.set_aside import new_units_yet_to_ask
from allocations.queries.to_come import pools_to_come
from allocations.services.pool_notices import allocations_path, by_representative
from hgats.pages.formats import citation, day, state_name
from hgats.pages.programs import url_in
from hgats.program.parameters import Program
from hgats.registry.clock import local_date
from hgats.registry.naming import titled
from hgats.wording import counted


def remind_states(*, program: Program, pools: Sequence[tuple[int, Pool]], now: datetime) -> int:
    """The pools are those of one due date. Says how many States were reminded."""
    standing, messages = Pools(program), []
    for state in program.budgets:
        due = due_day(program, state, *pools[0])
        owed = [(year, pool) for year, pool in pools if standing.is_owed(state, year, pool)]
        if not owed or local_date(now) > due or not (people := list(authorities_of(state))):
            continue
        lines = [_if_not_submitted(program, state, year, pool) for year, pool in owed]
        messages.append(
            Message(
                to=people,
                subject=titled(program, f"{state_name(state)}'s allocations are due by {day(due)}"),
                body="\n".join(["Still to be submitted:", *lines]),
                path=url_in(program, "state_allocations", state),
            )
        )
    notify(messages=messages, now=now)
    return len(messages)


def _if_not_submitted(program: Program, state: str, year: int, pool: Pool) -> str:
    outcome = "nothing is allocated"
    if default := default_of(program, state, year, pool):
        outcome = f"{year - 1} is repeated, with {counted(default.repeated.pool, 'allowance')}"
    section = due_section(program, year, pool)
    return f"{pool.label} for {year} ({citation(section)}). If you submit nothing, {outcome}."


def remind_administrator(*, program: Program, year: int, pool: Pool, now: datetime) -> bool:
    messages = [
        Message(
            to=administrators(),
            subject=titled(program, f"Record {each.name} by {day(each.due)}"),
            body=str(each),
            path=each.url,
        )
        for each in pools_to_come(program, year)
        if each.pool == pool
    ]
    notify(messages=messages, now=now)
    return bool(messages)


def remind_new_units(*, program: Program, year: int, now: datetime) -> int:
    """Says how many people were reminded."""
    pools = Pools(program)
    units = [
        unit
        for unit in new_units_yet_to_ask(program, year)
        if pools.is_owed(unit.source.state, year, Pool.SET_ASIDE)
        and not requests_are_closed(program, unit.source.state, year, now)
    ]
    section = program.section("set_aside_requests")
    by_person = by_representative(units, lambda unit: unit.source.account_id)
    messages = [
        Message(
            to=[person],
            subject=titled(program, f"Ask for the new unit set-aside of {year}"),
            body="\n".join(
                f"{unit.source.account}, unit {unit.identifier}: by "
                f"{day(requests_due_day(program, unit.source.state, year))} ({section})."
                for unit in own
            ),
            path=allocations_path(program, own[0].source.account_id),
        )
        for person, own in by_person.items()
    ]
    notify(messages=messages, now=now)
    return len(messages)
