"""A transfer that one person prepares, or signs first, for another to sign."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from secrets import token_hex

from accounts.models import Account, Person, Submission
from accounts.notices.services import Message, notify
from accounts.queries.accounts import representatives_of
from accounts.rights import Actor, Right, readers_among, require
from accounts.signing.documents import Document, Signature
from accounts.signing.services import accept_submission, online_signer
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.program.serials import describe
from hgats.registry.locks import lock
from hgats.registry.naming import with_code
from hgats.registry.transactions import atomic
from transfers.documents import approval_document, first_signature_document, transfer_document
from transfers.models import Proposal
from transfers.orders import Order, account_numbers, check_form
from transfers.queries.parties import parties_to
from transfers.queries.preview import require_admissible
from transfers.queries.proposals import AnotherMustSign, Step, next_step, open_proposals
from transfers.queries.safeguards import safeguards_of, signers_of
from transfers.wording import program_lines

MAX_OPEN_PROPOSALS = 200


class TooManyProposals(Refused):
    pass


def proposal_document(proposal: Proposal, step: Step) -> Document:
    """What the person whose step this is signs."""
    document = transfer_document(
        program=proposal.program,
        transferor=proposal.transferor,
        transferee=proposal.transferee,
        serials=proposal.serials,
        trade=proposal.trade,
    )
    if step is Step.SIGN_FIRST:
        return first_signature_document(document)
    if step is Step.APPROVE and (first := proposal.first_signature):
        return approval_document(document, first)
    return document


@atomic()
def prepare_transfer(
    *, actor: Person, order: Order, note: str = "", key: str | None = None, now: datetime
) -> Proposal:
    """Ask for a signature. The same `key` again gives the first proposal."""
    check_form([order])
    lock(*account_numbers([order]))
    accounts = parties_to([order])
    require(actor, accounts[order.transferor_number], Right.PREPARE)
    if key and (earlier := Proposal.objects.filter(key=key).first()):
        return earlier
    proposal = _open(actor, order, accounts, now, note=note, key=key)
    journal_proposal(proposal, "transfer_prepared", actor, now)
    lead = f"{actor} prepared this transfer. It is not submitted until it is signed."
    if note:
        lead += f"\nTheir note: {note}"
    tell_of(proposal, _to_ask(proposal, actor, now), "A transfer needs a signature", lead, now)
    return proposal


def sign_first(
    *, signature: Signature, order: Order, accounts: Mapping[str, Account], now: datetime
) -> Proposal:
    """Prepare and sign at once. The caller holds the locks, and has checked the right."""
    proposal = _open(online_signer(signature), order, accounts, now)
    accept_step(signature=signature, proposal=proposal, accounts=accounts, now=now)
    return proposal


def accept_step(
    *, signature: Signature, proposal: Proposal, accounts: Mapping[str, Account], now: datetime
) -> tuple[Step, Submission | None]:
    """Keep a signature. After the first of two, ask for the second."""
    signer, account = online_signer(signature), accounts[proposal.transferor_id]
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
        ask_for_approval(proposal, signer, submission, now)
    return step, submission


def ask_for_approval(
    proposal: Proposal, signer: Person, submission: Submission | None, now: datetime
) -> None:
    proposal.status, proposal.first_signature = Proposal.Status.SIGNED, submission
    proposal.save()
    journal_proposal(proposal, "transfer_awaits_approval", signer, now, submission)
    lead = f"{signer} signed this transfer. It is not submitted until it is approved."
    tell_of(proposal, _to_ask(proposal, signer, now), "A transfer needs approval", lead, now)


def _open(
    maker: Person,
    order: Order,
    accounts: Mapping[str, Account],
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
        **vars(order.trade),
    )


def _to_ask(proposal: Proposal, asker: Person, now: datetime) -> set[Person]:
    number = proposal.transferor_id
    approvers = safeguards_of(proposal.transferor).in_force(now).approvers or ()
    return {*representatives_of([number]), *signers_of(number).filter(pk__in=approvers)} - {asker}


def journal_proposal(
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
        **proposal.trade.as_json(),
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


def tell_of(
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
        to=readers_among(people, proposal.transferor_id),
        subject=with_code(proposal.program, f"{subject}: {proposal}"),
        body="\n".join(lines),
        path=proposal.get_absolute_url(),
    )
    notify(messages=[message], now=now)
