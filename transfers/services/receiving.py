"""The one way in which orders become transfers (§60.4160), singly or in a batch."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from secrets import randbelow

from django.db.models import QuerySet

from accounts.models import Account, Submission
from accounts.queries.accounts import UnknownAccount
from accounts.rights import Operator
from accounts.signing.documents import Signature
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.posting import posting_of
from hgats.program.calendar import record_by
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.sql import Compiled, insert
from transfers.models import Control, Transfer
from transfers.orders import ELECTRONIC, Arrival, Order, account_numbers, check_form
from transfers.queries.controls import controls_over, require_no_stop
from transfers.queries.fates import RECORDED, fate_on_arrival, latest_periods, require_as_foreseen
from transfers.queries.safeguards import ApprovalNeeded, require_no_breach, safeguards_of
from transfers.services.notices import notify_parties
from transfers.services.recording import defect_of, hold_transfer, queue_transfer, record_transfer
from transfers.services.stays import place_stay

# No letters or digits that are mistaken for each other when read aloud or copied.
_REFERENCE_ALPHABET = "23456789BCDFGHJKMNPQRSTVWXZ"


class BatchRejected(Refused):
    def __init__(self, *, index: int, reason: str) -> None:
        super().__init__(f"Transfer {index + 1} would be rejected, so none was taken. {reason}")
        self.index, self.reason = index, reason


def parties_to(orders: Sequence[Order]) -> dict[str, Account]:
    """The accounts by number: every transferor, and the transferees that exist."""
    accounts = {account.number: account for account in _named(numbers=account_numbers(orders))}
    for order in orders:
        if order.transferor_number not in accounts:
            raise UnknownAccount(f"There is no account {order.transferor_number}.")
    return accounts


@Compiled
def _named(*, numbers: Collection[str]) -> QuerySet[Account]:
    return Account.objects.filter(pk__in=numbers).order_by().select_related("safeguards")


def lock_parties(orders: Sequence[Order], *others: str) -> dict[str, Account]:
    check_form(orders)
    lock(*account_numbers(orders), *others)
    return parties_to(orders)


def receive(
    *,
    signature: Signature,
    submission: Submission | None,
    orders: Sequence[Order],
    accounts: Mapping[str, Account],
    arrival: Arrival = ELECTRONIC,
    is_whole: bool = False,
    is_approved: bool = False,
    now: datetime,
) -> list[Transfer]:
    """Record, hold, queue or reject each order in turn. The caller has checked the rights.

    A history says what happened, so no stop, review or safeguard of today bears on it. A paper
    was submitted when it was sent, so it can't be refused: under a stop it is taken and stayed.
    """
    transferors = {order.transferor_number for order in orders}
    controls = [] if isinstance(signature.signer, Operator) else controls_over(transferors)
    if not isinstance(signature.signer, Operator) and signature.method != Submission.Method.PAPER:
        for number in sorted(transferors):
            own = [order for order in orders if order.transferor_number == number]
            _admit(accounts[number], own, controls, is_approved=is_approved, now=now)
    latest = latest_periods(orders)
    transfers = [_transfer(order, accounts, submission, arrival, now) for order in orders]
    with posting_of(transfers) as posting:
        for index, (order, transfer) in enumerate(zip(orders, transfers, strict=True)):
            act = _receipt_act(transfer, signature)
            fate = fate_on_arrival(
                order,
                accounts=accounts,
                submitted_at=transfer.submitted_at,
                controls=controls,
                latest=latest[order.program.id],
                is_pending=arrival.is_pending,
            )
            if fate == RECORDED or defect_of(transfer):
                record_transfer(transfer=transfer, act=act, posting=posting)
            elif year := fate.held_for:
                hold_transfer(transfer=transfer, control_period=year, act=act, posting=posting)
            else:
                queue_transfer(transfer=transfer, act=act, posting=posting)
            if is_whole and transfer.status == Transfer.Status.REJECTED:
                raise BatchRejected(index=index, reason=transfer.reason)
            if fate.is_stopped and not transfer.is_settled:
                stop = Transfer.Stay.STOP
                place_stay(
                    transfer=transfer, cause=stop, actor=signature.signer, posting=posting, now=now
                )
    require_as_foreseen(signature.foreseen, transfers)
    insert(transfers)
    notify_parties(transfers=transfers, now=now)
    return transfers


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
    )


def _receipt_act(transfer: Transfer, signature: Signature) -> Act:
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
    return Act(
        kind="transfer",
        at=transfer.received_at,
        program=transfer.program,
        actor=signature.signer,
        account=transfer.transferor_id,
        details=details,
        private={"signed_by": transfer.signed_by} if transfer.signed_by else {},
        submission=transfer.submission,
    )


def _new_reference() -> str:
    base = len(_REFERENCE_ALPHABET)
    number = randbelow(base**12)
    letters = "".join(_REFERENCE_ALPHABET[number // base**place % base] for place in range(12))
    return f"T-{letters[:4]}-{letters[4:8]}-{letters[8:]}"
