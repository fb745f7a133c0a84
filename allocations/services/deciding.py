"""The Administrator records what a State submitted (§60.4153), or returns it."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from accounts.notices.services import Message, notify
from accounts.queries.accounts import authorities_of
from accounts.reasons import require_reason
from accounts.rights import Actor, require_administrator
from allocations.models import Draft, Pool
from allocations.queries.dates import awaited_deductions, years_text
from allocations.queries.pools import allowances_of, waiting_shares
from allocations.queries.requests import unsigned_change
from allocations.services.changes import changing_pools, renew_defaults
from allocations.services.defaults import assume_default
from allocations.services.pool_notices import about_shares
from allocations.services.recordation import record_allocation
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.queries import last_closed_year
from hgats.ledger.row_changes import require_as_journalled
from hgats.ledger.services import enter
from hgats.pages.formats import state_name
from hgats.pages.programs import url_in
from hgats.program.parameters import Program
from hgats.registry.locks import lock
from hgats.registry.naming import titled
from hgats.registry.transactions import atomic
from hgats.wording import counted


class NotSubmitted(Refused):
    pass


class DeductionsComeFirst(Refused):
    pass


def check_recordable(draft: Draft, closed: int | None) -> None:
    ready = Draft.Status.DRAFT if draft.is_administrators else Draft.Status.SUBMITTED
    if draft.status != ready:
        raise NotSubmitted(f"{draft.reference} is {draft.standing.lower()}: it does not wait.")
    if year := awaited_deductions(draft, closed):
        raise DeductionsComeFirst(
            f"The main pool for {draft.year} is recorded after the deductions for {year} "
            f"({draft.program.section('yearly_recordation')})."
        )


def record_drafts(*, actor: Actor, drafts: Sequence[Draft], now: datetime) -> None:
    """All or none. Each person is told once, however many pools and plants there are.

    A default that is out of date is refused, and stays replaced by the right one.
    """
    require_administrator(actor)
    for program, state in dict.fromkeys((d.program, d.state) for d in drafts if d.is_assumed):
        renew_defaults(program, state, now)
    with atomic():
        for draft in sorted(drafts, key=lambda draft: (draft.state, draft.year, draft.pool)):
            record_draft(actor=actor, draft=draft, now=now)
        announce(drafts, now)


@atomic()
def record_draft(*, actor: Actor, draft: Draft, now: datetime) -> None:
    """Tells nobody: the caller does, with `announce`."""
    require_administrator(actor)
    lock(whole_registry=True)
    draft.refresh_from_db()
    require_as_journalled(Draft.objects.filter(pk=draft.pk), draft.lines.all())
    check_recordable(draft, last_closed_year(draft.program))
    draft.recordation = record_allocation(
        actor=actor,
        program=draft.program,
        state=draft.state,
        vintage=draft.year,
        pool=Pool(draft.pool),
        allowances=allowances_of(draft),
        may_wait=True,
        submission=draft.submission,
        now=now,
    )
    draft.status, draft.submitted_at = Draft.Status.RECORDED, draft.submitted_at or now
    draft.save(update_fields=["status", "submitted_at", "recordation"])


@atomic()
def return_draft(*, actor: Actor, draft: Draft, reason: str, now: datetime) -> None:
    """It is then as if the State had submitted nothing, so an overdue pool gets its default."""
    require_administrator(actor)
    require_reason(reason, "Say why it is returned.")
    lock(whole_registry=True)
    draft.refresh_from_db()
    if draft.status != Draft.Status.SUBMITTED or draft.is_default:
        raise NotSubmitted("Only a State's submission that is not yet recorded can be returned.")
    with changing_pools(draft.program, draft.state, now):
        set_returned(actor=actor, draft=draft, reason=reason, now=now)
        assume_default(
            program=draft.program,
            state=draft.state,
            year=draft.year,
            pool=Pool(draft.pool),
            now=now,
        )


def set_returned(*, actor: Actor, draft: Draft, reason: str, now: datetime) -> None:
    draft.status, draft.return_reason = Draft.Status.RETURNED, reason
    draft.save(update_fields=["status", "return_reason"])
    details = {"state": draft.state, "vintage": draft.year, "pool": str(draft.pool)}
    private = {"reason": reason}
    enter(
        act=Act(
            kind="return_allocation",
            at=now,
            program=draft.program,
            actor=actor,
            details=details,
            private=private,
        )
    )
    message = Message(
        to=authorities_of(draft.state),
        subject=titled(draft.program, f"Returned, and not recorded: {str(draft).lower()}"),
        body=reason,
        path=draft.get_absolute_url(),
    )
    notify(messages=[message], now=now)


def announce(drafts: Sequence[Draft], now: datetime) -> None:
    for program in dict.fromkeys(draft.program for draft in drafts):
        own = [draft for draft in drafts if draft.program_id == program.id]
        recorded = [draft.recordation for draft in own if draft.recordation]
        notify(messages=[*_to_authorities(program, own), *about_shares(program, recorded)], now=now)


def _to_authorities(program: Program, drafts: Sequence[Draft]) -> Iterator[Message]:
    for state in sorted({draft.state for draft in drafts}):
        own = [draft for draft in drafts if draft.state == state]
        lines = [f"{draft}: {counted(draft.allowances, 'allowance')}." for draft in own]
        waiting = waiting_shares(program).filter(
            recordation__in=[draft.recordation for draft in own]
        )
        if count := waiting.count():
            lines.append(f"Waiting for a certificate of representation: {counted(count, 'share')}.")
        lines += [
            f"The changed decisions in {change.reference} were not signed, and do not count."
            for draft in own
            if draft.pool == Pool.SET_ASIDE
            and (change := unsigned_change(program, state, draft.year))
        ]
        years = years_text(draft.year for draft in own)
        yield Message(
            to=authorities_of(state),
            subject=titled(program, f"{state_name(state)}'s allocations for {years} are recorded"),
            body="\n".join(lines),
            path=url_in(program, "state_allocations", state),
        )
