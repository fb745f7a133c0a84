"""A transfer that one person prepares or signs, and another signs or declines."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from secrets import token_hex

from accounts.models import Account, Person, Submission
from accounts.notices.services import Message, notify
from accounts.queries.accounts import representatives_of
from accounts.reasons import require_reason
from accounts.rights import Actor, NotPermitted, Right, person_of, require
from accounts.signing.documents import Document, Signature
from accounts.signing.services import accept_submission
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.program.serials import describe
from hgats.registry.naming import with_code
from hgats.registry.transactions import atomic
from transfers.documents import first_signature_document, transfer_document
from transfers.models import Proposal
from transfers.orders import Order
from transfers.queries.preview import require_admissible
from transfers.queries.proposals import Step, next_step, open_proposals
from transfers.queries.safeguards import safeguards_of, signers_of
from transfers.services.receiving import lock_parties, receive
from transfers.wording import program_lines

MAX_OPEN_PROPOSALS = 200


class ProposalClosed(Refused):
    pass


class TooManyProposals(Refused):
    pass


class AnotherMustSign(Refused):
    pass


def require_open(proposal: Proposal) -> None:
    if proposal.closed_at:
        raise ProposalClosed(f"Prepared transfer {proposal} was already {proposal.status}.")


def proposal_document(proposal: Proposal, step: Step) -> Document:
    """What the person whose step this is signs."""
    document = transfer_document(
        program=proposal.program,
        transferor=proposal.transferor,
        transferee=proposal.transferee,
        serials=proposal.serials,
    )
    if step is Step.SIGN_FIRST:
        return first_signature_document(document)
    if step is Step.APPROVE and (first := proposal.first_signature):
        approval = {"First signed by": f"{first.signer}, in {first.reference}"}
        return replace(document, fields={**document.fields, **approval})
    return document


@atomic()
def prepare_transfer(
    *, actor: Person, order: Order, note: str = "", key: str | None = None, now: datetime
) -> Proposal:
    """Ask for a signature. The same `key` again gives the first proposal."""
    accounts = lock_parties([order])
    require(actor, accounts[order.transferor_number], Right.PREPARE)
    if key and (earlier := Proposal.objects.filter(key=key).first()):
        return earlier
    proposal = _open(actor, order, accounts, now, note=note, key=key)
    _journal(proposal, "transfer_prepared", actor, now)
    lead = f"{actor} prepared this transfer. It is not submitted until it is signed."
    if note:
        lead += f"\nTheir note: {note}"
    _tell(proposal, _to_ask(proposal, actor, now), "A transfer needs a signature", lead, now)
    return proposal


@atomic()
def propose_transfer(*, signature: Signature, order: Order, now: datetime) -> Proposal:
    """Prepare and sign at once: the first signature, where the account needs two."""
    signer = _person(signature)
    accounts = lock_parties([order])
    require(signer, accounts[order.transferor_number], Right.SIGN)
    proposal = _open(signer, order, accounts, now)
    return sign_proposal(signature=signature, proposal=proposal, now=now)


@atomic()
def sign_proposal(*, signature: Signature, proposal: Proposal, now: datetime) -> Proposal:
    """Give the first signature or the last. With the last, it is submitted as of now."""
    signer = _person(signature)
    accounts = lock_parties([proposal.order])
    account = accounts[proposal.transferor_id]
    require(signer, account, Right.SIGN)
    proposal = Proposal.objects.get(pk=proposal.pk)
    require_open(proposal)
    step = next_step(person=signer, account=account, first_signer=proposal.first_signer, now=now)
    if step is Step.WAIT:
        raise AnotherMustSign(
            f"Two different people, of those named in the safeguards of {account.number}, sign "
            "each of its transfers. This one needs somebody else."
        )
    submission = accept_submission(
        signature=signature, document=proposal_document(proposal, step), account=account, now=now
    )
    if step is Step.SIGN_FIRST:
        require_admissible(proposal.order, accounts, now)
        proposal.status, proposal.first_signature = Proposal.Status.SIGNED, submission
        proposal.save()
        _journal(proposal, "transfer_awaits_approval", signer, now, submission)
        lead = f"{signer} signed this transfer. It is not submitted until it is approved."
        _tell(proposal, _to_ask(proposal, signer, now), "A transfer needs approval", lead, now)
        return proposal
    (proposal.transfer,) = receive(
        signature=signature,
        submission=submission,
        orders=[proposal.order],
        accounts=accounts,
        is_approved=step is Step.APPROVE,
        now=now,
    )
    _close(proposal, Proposal.Status.SUBMITTED, signer, now)
    lead = f"{signer} signed it. Transfer {proposal.transfer} is {proposal.transfer.status}."
    _tell(proposal, _makers(proposal) - {signer}, "Your transfer was submitted", lead, now)
    return proposal


@atomic()
def decline_proposal(*, actor: Actor, proposal: Proposal, reason: str, now: datetime) -> Proposal:
    """Anyone who may sign can decline it, and whoever prepared it can take it back."""
    require_may_decline(actor, proposal)
    require_reason(reason)
    lock_parties([proposal.order])
    proposal = Proposal.objects.get(pk=proposal.pk)
    require_open(proposal)
    proposal.reason = reason
    _close(proposal, Proposal.Status.DECLINED, actor, now)
    _journal(proposal, "transfer_declined", actor, now)
    people = _makers(proposal) | set(representatives_of([proposal.transferor_id]))
    lead = f"{actor} declined it, so nothing was submitted.\nThe reason: {reason}"
    _tell(proposal, [p for p in people if p != actor], "A transfer was declined", lead, now)
    return proposal


def require_may_decline(actor: Actor, proposal: Proposal) -> None:
    is_own = isinstance(actor, Person) and actor.pk == proposal.prepared_by_id
    require(actor, proposal.transferor, Right.PREPARE if is_own else Right.SIGN)


def _person(signature: Signature) -> Person:
    if not isinstance(signature.signer, Person) or signature.method == Submission.Method.PAPER:
        raise NotPermitted("A prepared transfer is signed online, by a person.")
    return signature.signer


def _open(
    maker: Person,
    order: Order,
    accounts: dict[str, Account],
    now: datetime,
    *,
    note: str = "",
    key: str | None = None,
) -> Proposal:
    require_admissible(order, accounts, now)
    if open_proposals().filter(transferor=order.transferor_number).count() >= MAX_OPEN_PROPOSALS:
        raise TooManyProposals(
            f"{MAX_OPEN_PROPOSALS} of the account's transfers are waiting for a signature. "
            "Have some signed or declined first."
        )
    return Proposal.objects.create(
        program_id=order.program.id,
        transferor=accounts[order.transferor_number],
        transferee=accounts[order.transferee_number],
        serials=list(order.serials),
        quantity=order.quantity,
        note=note,
        key=key or token_hex(16),
        status=Proposal.Status.PREPARED,
        prepared_by=maker,
        prepared_at=now,
    )


def _close(proposal: Proposal, status: Proposal.Status, actor: Actor, now: datetime) -> None:
    proposal.status, proposal.closed_at = status, now
    proposal.closed_by = person_of(actor)
    proposal.save()


def _makers(proposal: Proposal) -> set[Person]:
    return {proposal.prepared_by, proposal.first_signer or proposal.prepared_by}


def _to_ask(proposal: Proposal, asker: Person, now: datetime) -> set[Person]:
    number = proposal.transferor_id
    approvers = safeguards_of(proposal.transferor).in_force(now).approvers or ()
    return {*representatives_of([number]), *signers_of(number).filter(pk__in=approvers)} - {asker}


def _journal(
    proposal: Proposal,
    kind: str,
    actor: Actor,
    now: datetime,
    submission: Submission | None = None,
) -> None:
    """What was only proposed is nobody else's business, so its content is private."""
    private = {
        "to": proposal.transferee_id,
        "serials": [str(each) for each in proposal.serials],
        "reason": proposal.reason,
    }
    enter(
        act=Act(
            kind=kind,
            at=now,
            program=proposal.program,
            actor=actor,
            account=proposal.transferor_id,
            details={"proposal": proposal.reference},
            is_sealed=True,
            private=private,
            submission=submission,
        )
    )


def _tell(
    proposal: Proposal, people: Iterable[Person], subject: str, lead: str, now: datetime
) -> None:
    lines = [
        lead,
        "",
        *program_lines(proposal.program),
        f"From: {proposal.transferor}",
        f"To: {proposal.transferee}",
        f"Allowances: {proposal.quantity:,} ({describe(proposal.serials)})",
    ]
    message = Message(
        to=people,
        subject=with_code(proposal.program, f"{subject}: {proposal}"),
        body="\n".join(lines),
        path=proposal.get_absolute_url(),
    )
    notify(messages=[message], now=now)
