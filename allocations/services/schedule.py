"""What the rule's dates bring about (§§60.4141, 60.4153).

Each State is one transaction, and each step may be repeated. A pool that is already recorded, by
a history or by hand, is passed over.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from accounts.models import Notice
from accounts.notices.services import Message, notify
from accounts.queries.accounts import administrators, authorities_of
from accounts.queries.participation import sources_in
from accounts.rights import OPERATOR
from allocations.models import Draft, Pool, Recordation, SetAsideRequest
from allocations.queries.dates import (
    due_day,
    is_overdue,
    recordation_rule,
    years_due_with,
    years_text,
)
from allocations.queries.pools import Pools, draft_in_force
from allocations.queries.requests import requests_of
from allocations.queries.set_aside import why_not_granted
from allocations.services.changes import changing_pools
from allocations.services.deciding import announce, record_draft, set_returned
from allocations.services.defaults import assume_default
from allocations.services.drafts import lock_state
from allocations.services.pool_notices import about_nothing, pools_text
from allocations.services.set_aside import apply_requests, new_set_aside
from hgats.errors import BadInput, Refused
from hgats.ledger.queries import last_closed_year
from hgats.ledger.row_changes import ChangedByHand
from hgats.pages.formats import day, state_name
from hgats.pages.programs import url_in
from hgats.program.parameters import Program
from hgats.progress import Progress
from hgats.registry.locks import lock_program
from hgats.registry.naming import titled
from hgats.registry.transactions import atomic
from hgats.wording import counted


def record_after_deductions(
    *, program: Program, control_period: int, now: datetime
) -> list[Recordation]:
    """Record the main pools that wait for that year's deductions (§60.4153(c)).

    It does nothing until the run is complete. Calling it again records nothing twice.
    """

    year = control_period + program.allocations.years_ahead
    waits = recordation_rule(program, year, Pool.MAIN).after_deductions_for == control_period
    if not waits or (last_closed_year(program) or 0) < control_period:
        return []
    return record_pools(program=program, years=[year], pool=Pool.MAIN, now=now)


def record_pools(
    *,
    program: Program,
    years: Sequence[int],
    pool: Pool,
    now: datetime,
    progress: Progress | None = None,
) -> list[Recordation]:
    """Record each State's submission, or else its default. One that is refused stops no other."""
    recorded = []
    for state in _each_state(program, years, progress):
        with atomic():
            program = lock_program(program)
            drafts = [
                draft for year in years if (draft := _record(program, state, year, pool, now))
            ]
            if drafts:
                announce(drafts, now)
        recorded += [draft.recordation for draft in drafts if draft.recordation]
    return recorded


def assume_defaults(
    *, program: Program, year: int, pool: Pool, now: datetime, progress: Progress | None = None
) -> list[Draft]:
    """For a due date that has passed. Also says where nothing is allocated."""
    keys = [(each, pool) for each in years_due_with(program, year, pool)]
    present = {*sources_in(program).values_list("state", flat=True)}
    present.update(state for state in program.budgets if authorities_of(state).exists())
    assumed, summary = [], []
    for state in _each_state(program, [year], progress, present):
        if not is_overdue(program, state, year, pool, now):
            continue
        with atomic():
            with changing_pools(program, state, now, tell_administrator=False):
                if draft := assume_default(
                    program=program, state=state, year=year, pool=pool, now=now
                ):
                    assumed.append(draft)
            pools, name = Pools(program, state), state_name(state)
            if owed := [key for key in keys if pools.is_owed(state, *key)]:
                _notify_once(about_nothing(program, state, owed, tell_administrator=False), now)
                summary.append(f"{name}: nothing is allocated from {pools_text(owed)}.")
            elif (draft := pools.drafts.get((state, year, pool))) and draft.is_assumed:
                summary.append(f"{name}: a default of {counted(draft.allowances, 'allowance')}.")
    if summary:
        message = Message(
            to=administrators(),
            subject=titled(
                program, f"{counted(len(summary), 'State')} did not submit {pools_text(keys)}"
            ),
            body="\n".join(summary),
            path=url_in(program, "allocations"),
        )
        with atomic():
            _notify_once([message], now)
    return assumed


def _notify_once(messages: Iterable[Message], now: datetime) -> None:
    """These follow from no change, so only the notices show that an earlier attempt sent them."""
    letters = list(messages)
    if not Notice.objects.filter(subject=letters[0].subject).exists():
        notify(messages=letters, now=now)


def close_requests(
    *, program: Program, year: int, now: datetime, progress: Progress | None = None
) -> list[Draft]:
    """Work out the set-aside of each State that has decided its requests, or has none."""
    pools, drafts = Pools(program), []
    for state in _each_state(program, [year], progress):
        has_takers = pools.of(state, year, Pool.MAIN) or requests_of(program, state, year).exists()
        if not has_takers or not pools.is_owed(state, year, Pool.SET_ASIDE):
            continue
        with atomic():
            lock_state(state)
            begun = Draft.objects.of(program).filter(
                state=state, year=year, method=Draft.Method.REQUESTS
            )
            if why_not_granted(program, state, year, now) or begun.exists():
                continue
            apply_requests(draft := new_set_aside(program, state, year, now), now)
            drafts.append(draft)
            due = day(due_day(program, state, year, Pool.SET_ASIDE))
            message = Message(
                to=authorities_of(state),
                subject=titled(program, f"The set-aside for {year} is ready for you to sign"),
                body=f"{draft.working[0]['text']} Submit it by {due}.",
                path=draft.get_absolute_url(),
            )
            notify(messages=[message], now=now)
    return drafts


def _each_state(
    program: Program, years: Sequence[int], progress: Progress | None, also: Iterable[str] = ()
) -> Iterator[str]:
    """Only those with something to record, repeat or grant, and those named `also`."""
    span = (min(years) - 1, max(years))
    states = sorted(
        {
            *also,
            *Draft.objects.of(program).filter(year__range=span).values_list("state", flat=True),
            *Recordation.objects.of(program)
            .filter(vintage__range=span)
            .values_list("state", flat=True),
            *SetAsideRequest.objects.of(program)
            .filter(year__in=years)
            .values_list("unit__source__state", flat=True),
        }
    )
    for done, state in enumerate(states):
        if progress:
            progress(done, len(states), f"{state_name(state)}, {years_text(years)}")
        yield state


def _record(program: Program, state: str, year: int, pool: Pool, now: datetime) -> Draft | None:
    with changing_pools(program, state, now):
        assume_default(program=program, state=state, year=year, pool=pool, now=now)
    draft = draft_in_force(program, state, year, pool)
    if draft is None or draft.status != Draft.Status.SUBMITTED:
        return None
    try:
        record_draft(actor=OPERATOR, draft=draft, now=now)
    except ChangedByHand as refusal:
        # That is no fault of the State's, and a default must not take its submission's place.
        _tell_not_recorded(draft, f"{refusal}\n\nIt still stands. Record it after that.", now)
        return None
    except (Refused, BadInput) as refusal:
        with changing_pools(program, state, now):
            set_returned(actor=OPERATOR, draft=draft, reason=str(refusal), now=now)
        allowances = counted(draft.allowances, "allowance")
        _tell_not_recorded(draft, f"{refusal} Its {allowances} went back to the State.", now)
        return None if draft.is_default else _record(program, state, year, pool, now)
    return draft


def _tell_not_recorded(draft: Draft, body: str, now: datetime) -> None:
    program, which = draft.program, f"{state_name(draft.state)}'s {str(draft).lower()}"
    message = Message(
        to=administrators(),
        subject=titled(program, f"{which} could not be recorded"),
        body=body,
        path=url_in(program, "state_allocations", draft.state),
    )
    notify(messages=[message], now=now)
