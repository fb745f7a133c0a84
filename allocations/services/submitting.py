"""The permitting authority signs and submits its allocations (§60.4141)."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from accounts.models import Submission
from accounts.notices.services import Message, notify
from accounts.queries.accounts import administrators
from accounts.rights import require_authority
from accounts.signing.documents import Document, Signature
from accounts.signing.services import accept_submission
from allocations.models import Draft, Line, Pool
from allocations.queries.dates import is_late, last_year_in_view, years_text
from allocations.queries.plans import require_trading
from allocations.queries.pools import allowances_of, draft_in_force, other_pool
from allocations.queries.requests import (
    as_decided_in,
    changed_decisions,
    decision_changes,
    requests_of,
)
from allocations.queries.set_aside import set_aside_of
from allocations.services.changes import changing_pools
from allocations.services.defaults import assume_default
from allocations.services.drafts import NotADraft
from allocations.services.recordation import check_budget, require_own_units
from allocations.services.requests import take_decision
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.pages.formats import state_name
from hgats.pages.programs import url_in
from hgats.program.allocation import OverBudget
from hgats.program.identifiers import UnitKey
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.naming import program_field, titled
from hgats.registry.transactions import atomic


class OutOfDate(Refused):
    pass


def allocation_document(drafts: Sequence[Draft]) -> Document:
    """It has every unit's number, so that the copy of record needs nothing else."""
    state, program = drafts[0].state, drafts[0].program
    ordered = sorted(drafts, key=lambda draft: (draft.year, draft.pool))
    fields: dict[str, str | list[str]] = {**program_field(program), "State": state_name(state)}
    numbers: dict[UnitKey, dict[tuple[int, str], list[int]]] = defaultdict(dict)
    plants: dict[int, str] = {}
    lines = Line.objects.filter(draft__in=drafts).select_related("draft")
    for line in lines.defer("working", "draft__working").order_by("draft__year", "draft__pool"):
        pool = " (set-aside)" if line.draft.pool == Pool.SET_ASIDE else ""
        numbers[line.key].setdefault((line.allowances, pool), []).append(line.draft.year)
        plants[line.facility_id] = line.facility_name
    for draft in ordered:
        fields[str(draft)] = (
            f"{draft.allowances:,} allowances, of a budget of "
            f"{program.budget(state, draft.year):,}. {draft.basis} ({draft.reference})."
        )
        if draft.decisions:
            fields[f"Changed decisions for {draft.year}"] = decision_changes(draft)
    for unit in sorted(numbers):
        name = plants[unit.facility_id]
        plant = f"{name} ({unit.facility_id})" if name else f"Facility {unit.facility_id}"
        fields[f"{plant}, unit {unit.unit_id}"] = "; ".join(
            f"{n:,} for {'each of ' if len(years) > 1 else ''}{years_text(years)}{pool}"
            for (n, pool), years in numbers[unit].items()
        )
    years = years_text(draft.year for draft in drafts)
    return Document(
        kind="allocation",
        title=titled(program, f"{state_name(state)}'s allocations for {years}"),
        fields=fields,
        certifications=[program.certifications.allocation],
    )


def check_submittable(drafts: Sequence[Draft]) -> None:
    """Refuse now what could not be recorded later."""
    chosen = {(draft.year, draft.pool): draft for draft in drafts}
    if len({draft.program_id for draft in drafts}) > 1:
        raise NotADraft("Choose drafts of one program.")
    if not drafts or len({draft.state for draft in drafts}) > 1 or len(chosen) < len(drafts):
        raise NotADraft("Choose drafts of one State, and only one for each year and pool.")
    for draft in drafts:
        program, state, year, pool = draft.program, draft.state, draft.year, Pool(draft.pool)
        if draft.is_administrators:
            raise NotADraft(f"{draft.reference} is the Administrator's, and no State signs it.")
        if draft.status != Draft.Status.DRAFT:
            raise NotADraft(f"{draft.reference} is {draft.standing.lower()}, and not a draft.")
        require_trading(program, state, year)
        check_budget(program=program, state=state, vintage=year, pool=pool, total=draft.allowances)
        allowances = allowances_of(draft)
        require_own_units(state, allowances)
        beside = chosen.get((year, other_pool(pool)))
        other = beside or draft_in_force(program, state, year, other_pool(pool))
        budget = program.budget(state, year)
        # An assumed default shrinks to fit.
        if other and not other.is_assumed and other.allowances + draft.allowances > budget:
            raise OverBudget(
                f"{draft.allowances:,} allowances in {draft.reference} and {other.allowances:,} in "
                f"{other.reference} would put {state_name(state)} over its {year} budget of "
                f"{budget:,}."
            )
        if draft.method == Draft.Method.REQUESTS and (
            beside
            or set_aside_of(program, state, year, as_decided_in(draft)).allowances
            != _positive(allowances)
        ):
            raise OutOfDate(
                f"The set-aside in {draft.reference} rests on another main pool or on other "
                "decisions. Once the main pool is submitted, work the set-aside out again."
            )


@atomic()
def submit_drafts(*, signature: Signature, drafts: Sequence[Draft], now: datetime) -> None:
    """One signature for them all. Each replaces an unrecorded submission or default."""
    for draft in drafts:
        require_authority(signature.signer, draft.state)
    lock(whole_registry=True)
    for draft in drafts:
        draft.refresh_from_db()
    check_submittable(drafts)
    document, program, state = allocation_document(drafts), drafts[0].program, drafts[0].state
    submission = accept_submission(signature=signature, document=document, account=None, now=now)
    pools = [{"vintage": d.year, "pool": str(d.pool), "allowances": d.allowances} for d in drafts]
    enter(
        act=Act(
            kind="submit_allocation",
            at=now,
            program=program,
            actor=signature.signer,
            details={"state": state, "pools": pools},
            submission=submission,
        )
    )
    with changing_pools(program, state, now):
        for draft in drafts:
            _put_in_force(draft, signature, submission, now)
        # An overdue year that had nothing to repeat may have something now.
        last = last_year_in_view(program, local_date(now))
        followers = {(y, Pool(d.pool)) for d in drafts for y in range(d.year + 1, last + 1)}
        for year, pool in sorted(followers):
            assume_default(program=program, state=state, year=year, pool=pool, now=now)
    # What comes in time is on the Administrator's home page, and records itself.
    if late := [str(draft) for draft in drafts if is_late(draft)]:
        message = Message(
            to=administrators(),
            subject=titled(program, f"{state_name(state)} submitted allocations late"),
            body="\n".join([*late, "Record them, or return them."]),
            path=url_in(program, "allocations"),
        )
        notify(messages=[message], now=now)


def _put_in_force(
    draft: Draft, signature: Signature, submission: Submission | None, now: datetime
) -> None:
    program = draft.program
    same = Draft.objects.of(program).filter(state=draft.state, year=draft.year, pool=draft.pool)
    same.filter(status=Draft.Status.SUBMITTED).update(status=Draft.Status.REPLACED)
    draft.status, draft.submission, draft.submitted_at = Draft.Status.SUBMITTED, submission, now
    draft.save()
    for pk, decision in changed_decisions(draft).items():
        request = requests_of(program, draft.state, draft.year).get(pk=pk)
        take_decision(actor=signature.signer, request=request, decision=decision, now=now)


def _positive(allowances: dict[UnitKey, int]) -> dict[UnitKey, int]:
    return {unit: n for unit, n in allowances.items() if n}
