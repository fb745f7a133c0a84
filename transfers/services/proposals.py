"""Signing or declining a transfer that another person prepared, or signed first."""

from collections.abc import Sequence
from datetime import datetime

from accounts.models import Person
from accounts.queries.accounts import representatives_of
from accounts.reasons import require_reason
from accounts.rights import Actor, Right, person_of, require, require_each
from accounts.signing.documents import Signature
from accounts.signing.services import accept_submission, online_signer
from hgats.errors import Refused
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from transfers.models import Proposal, Transfer
from transfers.orders import Signed, account_numbers
from transfers.queries.parties import parties_to
from transfers.queries.proposals import Step
from transfers.queries.several_proposals import document_of, turns_of
from transfers.services.preparing import accept_step, ask_for_approval, journal_proposal, tell_of
from transfers.services.submitting import submit


class ProposalClosed(Refused):
    pass


def require_open(proposal: Proposal) -> None:
    if proposal.closed_at:
        raise ProposalClosed(f"Prepared transfer {proposal} was already {proposal.status}.")


@atomic()
def sign_proposal(*, signature: Signature, proposal: Proposal, now: datetime) -> Proposal:
    """Give the first signature or the last. With the last, it is submitted as of now."""
    signer = online_signer(signature)
    lock(proposal.transferor_id, proposal.transferee_id)
    accounts = parties_to([proposal.order])
    account = accounts[proposal.transferor_id]
    require(signer, account, Right.SIGN)
    proposal = Proposal.objects.get(pk=proposal.pk)
    require_open(proposal)
    step, submission = accept_step(
        signature=signature, proposal=proposal, accounts=accounts, now=now
    )
    if step is Step.SIGN_FIRST:
        return proposal
    signed = Signed(signer, submission, step is Step.APPROVE, signature.foreseen)
    _submitted(proposal, submit(proposal.order, signature=signed, now=now), signer, now)
    return proposal


@atomic()
def sign_proposals(*, signature: Signature, proposals: Sequence[Proposal], now: datetime) -> None:
    """As `sign_proposal`, for all of them or none, in the order in which they were prepared."""
    signer, givers = online_signer(signature), {each.transferor_id for each in proposals}
    lock(*account_numbers(each.order for each in proposals))
    require_each(signer, givers, Right.SIGN)
    related = ("transferor__safeguards", "transferee", "prepared_by", "first_signature__signer")
    fresh = Proposal.objects.filter(pk__in=[each.pk for each in proposals]).select_related(*related)
    proposals = list(fresh.order_by("pk"))
    for each in proposals:
        require_open(each)
    turns = turns_of(signer, proposals, now)
    account = proposals[0].transferor if len(givers) == 1 else None
    submission = accept_submission(
        signature=signature, document=document_of(turns), account=account, now=now
    )
    if going := [turn for turn in turns if turn.is_submitted]:
        signed = [
            Signed(signer, submission, turn.step is Step.APPROVE, signature.foreseen)
            for turn in going
        ]
        transfers = submit([turn.proposal.order for turn in going], signature=signed, now=now)
        for turn, transfer in zip(going, transfers, strict=True):
            _submitted(turn.proposal, transfer, signer, now)
    for turn in turns:
        if not turn.is_submitted:
            ask_for_approval(turn.proposal, signer, submission, now)


def _submitted(proposal: Proposal, transfer: Transfer, signer: Person, now: datetime) -> None:
    proposal.transfer = transfer
    _close(proposal, Proposal.Status.SUBMITTED, signer, now)
    lead = f"{signer} signed it. Transfer {transfer} is {transfer.status}."
    tell_of(proposal, _makers(proposal) - {signer}, "Your transfer was submitted", lead, now)


@atomic()
def decline_proposal(*, actor: Actor, proposal: Proposal, reason: str, now: datetime) -> Proposal:
    """Anyone who may sign can decline it, and whoever prepared it can take it back."""
    require_may_decline(actor, proposal)
    require_reason(reason)
    # Nothing moves, and a caller that revokes a right already holds this lock alone.
    lock(proposal.transferor_id)
    proposal = Proposal.objects.get(pk=proposal.pk)
    require_open(proposal)
    proposal.reason = reason
    _close(proposal, Proposal.Status.DECLINED, actor, now)
    journal_proposal(proposal, "transfer_declined", actor, now)
    people = _makers(proposal) | set(representatives_of([proposal.transferor_id]))
    lead = f"{actor} declined it, so nothing was submitted.\nThe reason: {reason}"
    tell_of(proposal, [p for p in people if p != actor], "A transfer was declined", lead, now)
    return proposal


def require_may_decline(actor: Actor, proposal: Proposal) -> None:
    is_own = isinstance(actor, Person) and actor.pk == proposal.prepared_by_id
    require(actor, proposal.transferor, Right.PREPARE if is_own else Right.SIGN)


def _close(proposal: Proposal, status: Proposal.Status, actor: Actor, now: datetime) -> None:
    proposal.status, proposal.closed_at = status, now
    proposal.closed_by = person_of(actor)
    proposal.save()


def _makers(proposal: Proposal) -> set[Person]:
    return {proposal.prepared_by, proposal.first_signer or proposal.prepared_by}
