"""The one way in which orders become transfers (§60.4160)."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from secrets import randbelow
from typing import overload

from accounts.models import Account, Submission
from accounts.notices.services import notified_together
from accounts.rights import Actor, NotPermitted, Operator, Right, require_each
from accounts.signing.documents import Signature
from accounts.signing.services import accept_submission
from hgats.errors import BadInput, Refused
from hgats.ledger.acts import Act
from hgats.ledger.posting import posting_of
from hgats.program.calendar import record_by
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.sql import insert
from hgats.registry.transactions import atomic
from transfers import hooks
from transfers.documents import order_document, orders_document
from transfers.models import Control, Deal, Proposal, Transfer
from transfers.orders import (
    ELECTRONIC,
    Arrival,
    Asked,
    Order,
    QuantityOrder,
    Signed,
    account_numbers,
    check_form,
)
from transfers.queries.controls import controls_over, require_no_stop
from transfers.queries.deal_reservations import reservations_of
from transfers.queries.fates import (
    RECORDED,
    BatchRejected,
    fate_on_arrival,
    latest_periods,
    require_as_foreseen,
    require_unreserved,
    reservations_named,
    shared_fate,
)
from transfers.queries.parties import parties_to
from transfers.queries.safeguards import ApprovalNeeded, require_no_breach, safeguards_of
from transfers.services.notices import notify_parties
from transfers.services.preparing import sign_first
from transfers.services.recording import defect_of, hold_transfer, queue_transfer, record_transfer
from transfers.services.stays import place_stay

# No letters or digits that are mistaken for each other when read aloud or copied.
_REFERENCE_ALPHABET = "23456789BCDFGHJKMNPQRSTVWXZ"

Chooser = Callable[[Sequence[Asked], datetime], list[Order]]


class ReferenceUsed(Refused):
    pass


@overload
def submit(
    orders: Order, *, signature: Signed, arrival: Arrival = ..., now: datetime
) -> Transfer: ...
@overload
def submit(
    orders: Asked,
    *,
    signature: Signature,
    arrival: Arrival = ...,
    choose: Chooser = ...,
    now: datetime,
) -> Transfer | Proposal: ...
@overload
def submit(
    orders: Sequence[Asked],
    *,
    signature: Signature | Signed | Sequence[Signed],
    arrival: Arrival | Sequence[Arrival] = ...,
    choose: Chooser = ...,
    deal: Deal | None = ...,
    now: datetime,
) -> list[Transfer]: ...
@atomic()
@notified_together()
def submit(
    orders: Asked | Sequence[Asked],
    *,
    signature: Signature | Signed | Sequence[Signed],
    arrival: Arrival | Sequence[Arrival] = ELECTRONIC,
    choose: Chooser | None = None,
    deal: Deal | None = None,
    now: datetime,
) -> Transfer | Proposal | list[Transfer]:
    """Record, hold, queue or reject each order in turn. A stop or a safeguard refuses them."""
    is_alone = isinstance(orders, Order | QuantityOrder)
    asked = [orders] if is_alone else orders
    check_form(asked)
    arrivals = [arrival] * len(asked) if isinstance(arrival, Arrival) else arrival
    references = [each.reference for each in arrivals if each.reference]
    lock(*account_numbers(asked), *(f"transfer {each}" for each in references))
    transferors = {each.transferor_number for each in asked}
    if isinstance(signature, Signature) and signature.method != Submission.Method.PAPER:
        require_each(signature.signer, transferors, Right.SIGN)
    accounts = parties_to(asked)
    named = choose(asked, now) if choose else asked
    check_form(named)
    if isinstance(signature, Signature):
        only = accounts[min(transferors)] if len(transferors) == 1 else None
        is_online = signature.method != Submission.Method.PAPER
        if is_alone and is_online and safeguards_of(only).in_force(now).approvers is not None:
            return sign_first(signature=signature, order=named[0], accounts=accounts, now=now)
        document = (
            order_document(named[0], accounts) if is_alone else orders_document(named, accounts)
        )
        submission = accept_submission(
            signature=signature, document=document, account=only, now=now
        )
        signature = Signed(signature.signer, submission, foreseen=signature.foreseen)
    signatures = [signature] * len(named) if isinstance(signature, Signed) else signature
    if references and (used := Transfer.objects.filter(reference__in=references).first()):
        raise ReferenceUsed(f"The reference {used} is already used.")
    is_history = all(isinstance(each.signer, Operator) for each in signatures)
    is_online = any(each.submission and not each.submission.is_paper for each in signatures)
    for each in arrivals:
        if is_online and not deal and each != Arrival(reference=each.reference):
            raise NotPermitted("Only a paper transfer was submitted before it was received.")
        if each.submitted_at and each.submitted_at > now:
            raise BadInput("A transfer can't have been submitted after it was received.")
    controls = [] if is_history else controls_over(transferors)
    for number in sorted(transferors) if is_online else ():
        if deal:
            require_no_stop(number, controls)
            continue
        own = [i for i, order in enumerate(named) if order.transferor_number == number]
        is_approved = all(signatures[i].is_approved for i in own)
        _admit(
            accounts[number], [named[i] for i in own], controls, is_approved=is_approved, now=now
        )
    reserved = [r for r in reservations_of(transferors, now) if not deal or r.deal != deal.pk]
    if is_online:
        require_unreserved(named, reserved)
    latest = latest_periods(named)
    transfers = [
        _transfer(order, accounts, signed.submission, came, now)
        for order, signed, came in zip(named, signatures, arrivals, strict=True)
    ]
    fates = [
        fate_on_arrival(
            order,
            accounts=accounts,
            submitted_at=came.submitted_at or now,
            controls=controls,
            latest=latest[order.program.id],
            is_pending=came.is_pending,
        )
        for order, came in zip(named, arrivals, strict=True)
    ]
    if deal:
        fates = shared_fate(fates)
        for transfer in transfers:
            transfer.deal = deal
    with posting_of(transfers, at_once=deal is not None) as posting:
        for index, (transfer, fate) in enumerate(zip(transfers, fates, strict=True)):
            signer = signatures[index].signer
            act = _receipt_act(transfer, signer)
            if fate == RECORDED or defect_of(transfer):
                record_transfer(transfer=transfer, act=act, posting=posting)
            elif fate.status == Transfer.Status.HELD:
                hold_transfer(
                    transfer=transfer, control_period=fate.held_for, act=act, posting=posting
                )
            else:
                queue_transfer(transfer=transfer, act=act, posting=posting)
            if not is_alone and transfer.status == Transfer.Status.REJECTED:
                raise BatchRejected(index=index, reason=transfer.reason)
            if fate.is_stopped and not transfer.is_settled:
                stop = Transfer.Stay.STOP
                place_stay(transfer=transfer, cause=stop, actor=signer, posting=posting, now=now)
    require_as_foreseen(signatures[0].foreseen, transfers)
    insert(transfers)
    moved = [
        o for o, t in zip(named, transfers, strict=True) if t.status != Transfer.Status.REJECTED
    ]
    if overridden := {each.deal for each, _ in reservations_named(moved, reserved)}:
        hooks.reservations_overridden(deals=overridden, now=now)
    # A paper that is keyed in to be rejected is pending only until its caller does so.
    if deal or is_history or not arrivals[0].is_pending or transfers[0].is_settled:
        notify_parties(transfers=transfers, now=now)
    return transfers[0] if is_alone else transfers


def _admit(
    account: Account,
    orders: Sequence[Order],
    controls: Sequence[Control],
    *,
    is_approved: bool,
    now: datetime,
) -> None:
    require_no_stop(account.number, controls)
    terms = safeguards_of(account).in_force(now)
    require_no_breach(terms, orders, now)
    if terms.approvers is not None and not is_approved:
        raise ApprovalNeeded(
            f"Each transfer out of {account.number} needs a second person's approval. "
            "Make it on its own, and have it approved."
        )


def _transfer(
    order: Order,
    accounts: Mapping[str, Account],
    submission: Submission | None,
    arrival: Arrival,
    now: datetime,
) -> Transfer:
    received_on = arrival.received_on or local_date(now)
    return Transfer(
        program_id=order.program.id,
        reference=arrival.reference or _new_reference(),
        transferor=accounts[order.transferor_number],
        transferee_number=order.transferee_number,
        transferee=accounts.get(order.transferee_number),
        serials=list(order.serials),
        quantity=order.quantity,
        submission=submission,
        submitted_at=arrival.submitted_at or now,
        received_at=now,
        received_on=received_on,
        signed_by=arrival.signed_by,
        record_by=record_by(order.program, received_on),
        **vars(order.trade),
    )


def _receipt_act(transfer: Transfer, signer: Actor) -> Act:
    details = {
        "reference": transfer.reference,
        "from": transfer.transferor_id,
        "to": transfer.transferee_number,
        "serials": [str(each) for each in transfer.serials],
    }
    if transfer.submitted_at != transfer.received_at:
        details["submitted_at"] = transfer.submitted_at.isoformat()
    if transfer.received_on != local_date(transfer.received_at):
        details["received_on"] = transfer.received_on.isoformat()
    private = transfer.trade.as_json()
    if transfer.signed_by:
        private["signed_by"] = transfer.signed_by
    if transfer.deal:
        private |= {"deal": transfer.deal.reference, "deal_id": transfer.deal.pk}
    return Act(
        kind="transfer",
        at=transfer.received_at,
        program=transfer.program,
        actor=signer,
        account=transfer.transferor_id,
        details=details,
        private=private,
        submission=transfer.submission,
    )


def _new_reference() -> str:
    base = len(_REFERENCE_ALPHABET)
    number = randbelow(base**12)
    letters = "".join(_REFERENCE_ALPHABET[number // base**place % base] for place in range(12))
    return f"T-{letters[:4]}-{letters[4:8]}-{letters[8:]}"
