"""Asking for the new unit set-aside, and the State's decision (§60.4142(c)(2) to (4)(i)).

`reported` is the sum of the unit's quarterly reports for the year before.
"""

from datetime import datetime
from decimal import Decimal

from accounts.models import Unit
from accounts.notices.services import Message, notify
from accounts.queries.accounts import authorities_of, representatives_of
from accounts.rights import Actor, Right, require, require_authority
from accounts.signing.documents import Document, Signature, certification_for
from accounts.signing.services import accept_submission
from allocations.models import Draft, Pool, SetAsideRequest
from allocations.queries.pools import draft_in_force, is_recorded
from allocations.queries.requests import (
    Decision,
    all_requests,
    changed_decisions,
    unsigned_change,
    unsigned_drafts,
)
from allocations.queries.set_aside import (
    Eligibility,
    by_the_rule,
    units_with_baseline,
    why_not_granted,
)
from allocations.services.drafts import lock_state
from allocations.services.pool_notices import allocations_path
from allocations.services.recordation import AlreadyRecorded
from allocations.services.set_aside import grant_set_aside
from hgats.errors import BadInput, Fault, Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.pages import formats
from hgats.program.parameters import Program
from hgats.program.working import ruling_text
from hgats.registry.clock import local_date
from hgats.registry.naming import program_field, titled
from hgats.registry.transactions import atomic
from hgats.wording import counted


class MayNotAsk(Refused):
    pass


class RequestChanged(Refused):
    pass


def request_document(
    *, program: Program, unit: Unit, year: int, requested: int, reported: Decimal
) -> Document:
    account = unit.source.account
    return Document(
        kind="set_aside_request",
        title=titled(program, f"Request for the new unit set-aside of {year}"),
        fields={
            **program_field(program),
            "Account": str(account),
            "Unit": unit.identifier,
            "Control period": str(year),
            "Asked for": counted(requested, "allowance"),
            f"Reported for {year - 1}": formats.emitted(reported, program),
        },
        certifications=[certification_for(account, program)],
    )


@atomic()
def request_set_aside(
    *,
    signature: Signature,
    program: Program,
    unit: Unit,
    requested: int,
    reported: Decimal,
    now: datetime,
) -> SetAsideRequest:
    """For the present year. A later request replaces the earlier one, and its decision."""
    account, state, year = unit.source.account, unit.source.state, local_date(now).year
    require(signature.signer, account, Right.SIGN)
    lock_state(state, account.number)
    if obstacle := Eligibility(program, state, now).obstacle(unit):
        raise MayNotAsk(obstacle)
    document = request_document(
        program=program, unit=unit, year=year, requested=requested, reported=reported
    )
    submission = accept_submission(signature=signature, document=document, account=account, now=now)
    undecided = {"accepted": None, "prior_year_emissions": None, "reason": ""}
    request, _ = SetAsideRequest.objects.update_or_create(
        program_id=program.id,
        unit=unit,
        year=year,
        defaults={"requested": requested, "submission": submission, "submitted_at": now}
        | undecided,
    )
    _journal("request_set_aside", request, signature.signer, now)
    message = Message(
        to=authorities_of(state),
        subject=titled(program, f"{account.name} asks for the set-aside of {year}"),
        body=f"Unit {unit.identifier} asks for {counted(requested, 'allowance')}.",
        path=request.get_absolute_url(),
    )
    notify(messages=[message], now=now)
    return all_requests(program).get(pk=request.pk)


@atomic()
def decide_request(
    *,
    actor: Actor,
    request: SetAsideRequest,
    reported: Decimal,
    accepted: int | None = None,
    prior_year_emissions: Decimal | None = None,
    reason: str = "",
    now: datetime,
) -> bool:
    """Accept as much as the rule allows on what was reported, or say why it is otherwise.

    The State may have better data than the reports (§60.4142(a)(2)(i)). Once requests have closed,
    the last decision starts the job that grants them.

    Once they are granted and signed, a change counts only when its new draft is signed too. Says
    whether this one waits for that.
    """
    unit, year, seen = request.unit, request.year, request.requested
    program, state = request.program, unit.source.state
    require_authority(actor, state)
    lock_state(state)
    request.refresh_from_db()
    if request.requested != seen:
        raise RequestChanged("The representative has just changed this request. Check it again.")
    if is_recorded(program, state, year, Pool.SET_ASIDE):
        raise AlreadyRecorded(f"The set-aside for {year} is already recorded.")
    emitted = reported if prior_year_emissions is None else prior_year_emissions
    review = by_the_rule(request, emitted, units_with_baseline(program, state, year))
    accepted = review.accepted if accepted is None else accepted
    if not 0 <= accepted <= review.accepted:
        cause = f"Accept at most {review.accepted:,}. {ruling_text(review, year)}"
        raise BadInput([Fault(cause, column="accepted")])
    if not reason.strip() and (accepted < review.accepted or emitted != reported):
        cause = (
            f"Say why you accept less, or why the {program.units} are not those that were reported."
        )
        raise BadInput([Fault(cause, column="reason")])
    decision = Decision(accepted=accepted, prior_year_emissions=emitted, reason=reason)
    changed = changed_decisions(unsigned_change(program, state, year))
    signed = draft_in_force(program, state, year, Pool.SET_ASIDE)
    is_signed = signed and signed.method == Draft.Method.REQUESTS
    if request.accepted is None or not (changed or is_signed):
        take_decision(actor=actor, request=request, decision=decision, now=now)
        if not why_not_granted(program, state, year, now):
            grant_set_aside(actor=actor, program=program, state=state, year=year, now=now)
        return False
    changed[request.pk] = decision
    if Decision.model_validate(request, from_attributes=True) == decision:
        del changed[request.pk]
    if is_signed and not changed:
        unsigned_drafts(program, state, year).update(status=Draft.Status.DISCARDED)
    else:
        grant_set_aside(
            actor=actor, program=program, state=state, year=year, changed=changed, now=now
        )
    return request.pk in changed


def take_decision(
    *, actor: Actor, request: SetAsideRequest, decision: Decision, now: datetime
) -> None:
    """The requester is told of a cut, and of any change to it."""
    unit, year, accepted = request.unit, request.year, decision.accepted
    program = request.program
    expected = request.requested if request.accepted is None else request.accepted
    request.accepted, request.reason = accepted, decision.reason
    request.prior_year_emissions = decision.prior_year_emissions
    request.save()
    _journal("decide_set_aside_request", request, actor, now)
    if accepted == expected:
        return
    with_baseline = units_with_baseline(program, unit.source.state, year)
    review = by_the_rule(request, decision.prior_year_emissions, with_baseline)
    how = "cut" if accepted < expected else "raised"
    message = Message(
        to=representatives_of([unit.source.account_id]),
        subject=titled(
            program, f"Unit {unit.identifier}'s request for {year} was {how} to {accepted:,}"
        ),
        body=f"{unit.source.account}: {decision.reason or ruling_text(review, year)}",
        path=allocations_path(program, unit.source.account_id),
    )
    notify(messages=[message], now=now)


def _journal(kind: str, request: SetAsideRequest, actor: Actor, now: datetime) -> None:
    details = request.unit.key._asdict() | {"year": request.year, "requested": request.requested}
    is_decision = request.accepted is not None
    enter(
        act=Act(
            kind=kind,
            at=now,
            program=request.program,
            actor=actor,
            account=request.unit.source.account_id,
            details=details | ({"accepted": request.accepted} if is_decision else {}),
            private={"reason": request.reason} if request.reason else {},
            submission=None if is_decision else request.submission,
        )
    )
