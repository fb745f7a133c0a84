"""What each role has to do about allocations, and by when."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime

from accounts import hooks
from accounts.models import Person
from accounts.overview import Duty, summarized
from accounts.rights import Right, accounts_with
from allocations.models import Pool
from allocations.queries import dates
from allocations.queries.pools import Pools, recordable
from allocations.queries.requests import requests_of, unsigned_change
from allocations.queries.set_aside import new_units_yet_to_ask
from allocations.queries.to_come import pools_due
from hgats.pages.formats import state_name
from hgats.pages.programs import url_in
from hgats.program.parameters import Program
from hgats.registry.clock import local_date
from hgats.registry.naming import titled
from hgats.registry.state import programs
from hgats.wording import counted

_MOST_UNITS = 3


@hooks.duties.connect
def duties(*, person: Person, now: datetime) -> Iterator[Duty]:
    for program in programs():
        if person.is_administrator:
            own = _of_administrator(program, local_date(now))
        elif person.is_authority:
            own = _of_authority(program, person.state, now)
        elif dates.states_submit(program, Pool.SET_ASIDE):
            own = _of_signer(program, person, now)
        else:
            continue
        yield from (replace(duty, title=titled(program, duty.title)) for duty in own)


def _of_administrator(program: Program, today: date) -> Iterator[Duty]:
    drafts = recordable(Pools(program))
    yield from _to_come(program, today, {(d.state, d.year, d.pool) for d in drafts})
    if drafts:
        days = [dates.recordation_rule(program, draft.year, draft.pool).by for draft in drafts]
        states = {draft.state for draft in drafts}
        yield Duty(
            title=f"Record {counted(len(drafts), 'pool')} of allocations",
            url=url_in(program, "drafts_record"),
            due=min(day or today for day in days),
            subject=state_name(min(states)) if len(states) == 1 else counted(len(states), "State"),
            section=program.cite("recordation"),
        )


def _to_come(program: Program, today: date, drafted: set[tuple[str, int, str]]) -> Iterator[Duty]:
    duties: dict[str, list[Duty]] = {pool: [] for pool in Pool}
    for each in pools_due(program, today):
        if any((state, each.year, each.pool) not in drafted for state in each.states):
            title = f"Record {each.name}"
            duties[each.pool].append(
                Duty(
                    title=title,
                    url=each.url,
                    due=each.due,
                    subject=each.where,
                    section=each.section,
                )
            )
    for pool in Pool:
        title = f"Record the {pool.label.lower()}s of {{}} years"
        yield from summarized(duties[pool], title=title, url=url_in(program, "allocations"))


def _of_authority(program: Program, state: str, now: datetime) -> Iterator[Duty]:
    submits = [pool for pool in Pool if dates.states_submit(program, pool)]
    if not submits or state not in program.budgets:
        return
    pools, today, name = Pools(program, state), local_date(now), state_name(state)
    owed = pools.owed_main_pools(state, today) if Pool.MAIN in submits else []
    if near := [
        y for y in owed if dates.due_day(program, state, y, Pool.MAIN) - dates.NOTICE <= today
    ]:
        yield Duty(
            title=f"Submit the allocations for {dates.years_text(near)}",
            url=url_in(program, "state_allocations", state),
            due=dates.due_day(program, state, near[0], Pool.MAIN),
            subject=name,
            section=dates.due_section(program, near[0], Pool.MAIN),
        )
    # Last year's allowances still count until its transfer deadline, and keep after it.
    for year in (today.year - 1, today.year) if Pool.SET_ASIDE in submits else ():
        if pools.is_owed(state, year, Pool.SET_ASIDE):
            yield from _set_aside(program, state, year, now)
        elif (state, year, Pool.SET_ASIDE) not in pools.recorded and (
            change := unsigned_change(program, state, year)
        ):
            yield Duty(
                title=f"Sign the changed set-aside for {year}",
                url=change.get_absolute_url(),
                due=dates.due_day(program, state, year, Pool.SET_ASIDE),
                subject=name,
                section=program.cite("set_aside_due"),
            )


def _set_aside(program: Program, state: str, year: int, now: datetime) -> Iterator[Duty]:
    undecided = requests_of(program, state, year).filter(accepted=None).count()
    if undecided:
        title = f"Decide {counted(undecided, 'request')} for the set-aside of {year}"
    elif dates.requests_are_closed(program, state, year, now):
        title = f"Submit the set-aside for {year}"
    else:
        return
    yield Duty(
        title=title,
        url=url_in(program, "set_aside", state, year),
        due=dates.due_day(program, state, year, Pool.SET_ASIDE),
        subject=state_name(state),
        section=program.cite("set_aside_review" if undecided else "set_aside_due"),
    )


def _of_signer(program: Program, person: Person, now: datetime) -> Iterator[Duty]:
    year = local_date(now).year
    own = new_units_yet_to_ask(program, year).filter(
        source__account__in=accounts_with(person, Right.SIGN)
    )
    units = [
        unit for unit in own if not dates.requests_are_closed(program, unit.source.state, year, now)
    ]
    if units:
        pools = Pools(program)
        units = [unit for unit in units if pools.is_owed(unit.source.state, year, Pool.SET_ASIDE)]
    others = len(units[_MOST_UNITS:])
    for position, unit in enumerate(units[:_MOST_UNITS], 1):
        more = f", and {counted(others, 'more unit')}" if others and position == _MOST_UNITS else ""
        yield Duty(
            title=f"Ask for unit {unit.identifier}'s allowances from the set-aside of {year}",
            url=url_in(program, "set_aside_request", unit.source.account_id, unit.pk),
            due=dates.requests_due_day(program, unit.source.state, year),
            subject=f"{unit.source.account.name}{more}",
            section=program.cite("set_aside_requests"),
        )
