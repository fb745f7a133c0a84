"""Submitting one transfer (§60.4160)."""

from collections.abc import Mapping
from datetime import datetime

from accounts.models import Account, Submission
from accounts.notices.services import notified_together
from accounts.rights import NotPermitted
from accounts.signing.documents import Signature
from accounts.signing.services import accept_submission
from hgats.errors import BadInput, Refused
from hgats.registry.transactions import atomic
from transfers.documents import transfer_document
from transfers.models import Transfer
from transfers.orders import ELECTRONIC, Arrival, Order
from transfers.services.receiving import lock_parties, receive


class ReferenceUsed(Refused):
    pass


@atomic()
def submit_transfer(
    *, signature: Signature, order: Order, arrival: Arrival = ELECTRONIC, now: datetime
) -> Transfer:
    """Record, hold, queue or reject the transfer.

    A stop or a safeguard refuses it, and then nothing was submitted.
    """
    reference = arrival.reference
    if signature.method != Submission.Method.PAPER and arrival != Arrival(reference=reference):
        raise NotPermitted("Only a paper transfer was submitted before it was received.")
    if arrival.submitted_at and arrival.submitted_at > now:
        raise BadInput("A transfer can't have been submitted after it was received.")
    accounts = lock_parties([order], *([f"transfer {reference}"] if reference else []))
    return sign_and_receive(
        signature=signature, order=order, accounts=accounts, arrival=arrival, now=now
    )


@notified_together()
def sign_and_receive(
    *,
    signature: Signature,
    order: Order,
    accounts: Mapping[str, Account],
    arrival: Arrival = ELECTRONIC,
    now: datetime,
) -> Transfer:
    """For a caller that holds the locks of the order's accounts."""
    reference = arrival.reference
    transferor = accounts[order.transferor_number]
    document = transfer_document(
        program=order.program,
        transferor=transferor,
        transferee=accounts.get(order.transferee_number, order.transferee_number),
        serials=order.serials,
    )
    submission = accept_submission(
        signature=signature, document=document, account=transferor, now=now
    )
    if reference and Transfer.objects.filter(reference=reference).exists():
        raise ReferenceUsed(f"The reference {reference} is already used.")
    return receive(
        signature=signature,
        submission=submission,
        orders=[order],
        accounts=accounts,
        arrival=arrival,
        now=now,
    )[0]
