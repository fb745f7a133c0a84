"""The row and the journal's acts of an order whose fate is decided. Nothing here writes."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from accounts.models import Account
from hgats.ledger.acts import Act
from hgats.ledger.books import Move
from hgats.ledger.posting import moves_of
from hgats.program.calendar import record_by
from hgats.program.digests import random_hex
from hgats.registry.clock import local_date
from hgats.registry.tables import Table
from transfers.models import Deal, Transfer
from transfers.orders import Arrival, Order, Signed
from transfers.queries.fates import RECORDED, Verdict
from transfers.queries.transfers import deductions_from
from transfers.services.deal_legs import acts_on

TRANSFERS = Table(Transfer)
# No letters or digits that are mistaken for each other when read aloud or copied.
_REFERENCE_ALPHABET = "23456789BCDFGHJKMNPQRSTVWXZ"
_PAIRS = [first + second for first in _REFERENCE_ALPHABET for second in _REFERENCE_ALPHABET]


class Incoming(NamedTuple):
    order: Order
    signed: Signed
    arrival: Arrival


class Receipt(NamedTuple):
    row: dict[str, Any]
    transfer: Transfer
    postings: list[tuple[Act, Sequence[Move]]]


def receipt_of(
    incoming: Incoming,
    verdict: Verdict,
    *,
    key: int,
    accounts: Mapping[str, Account],
    deal: Deal | None,
    now: datetime,
) -> Receipt:
    order, signed, _ = incoming
    transferee = accounts.get(order.transferee_number)
    row = _row(incoming, verdict, now)
    row.update(id=key, transferee_id=transferee and transferee.number, deal_id=deal and deal.pk)
    transfer = TRANSFERS.stored(row)
    transfer.transferor, transfer.transferee = accounts[order.transferor_number], transferee
    transfer.submission = signed.submission
    private: dict[str, Any] = order.trade.as_json()
    if transfer.signed_by:
        private["signed_by"] = transfer.signed_by
    if deal:
        private |= {"deal": deal.reference, "deal_id": deal.pk}
    is_recorded = verdict.fate == RECORDED
    act = Act(
        kind="transfer",
        at=now,
        program=order.program,
        actor=signed.signer,
        account=order.transferor_number,
        details=_details(transfer, incoming.arrival),
        private=private,
        submission=signed.submission,
        is_sealed=not is_recorded,  # Until allowances move, it is its parties' own business.
    )
    postings: list[tuple[Act, Sequence[Move]]] = [
        (act, moves_of(order, transfer.submitted_at) if is_recorded else ())
    ]
    if transfer.stay:
        stays = acts_on(
            [transfer], "stay_transfer", actor=signed.signer, now=now, cause=transfer.stay
        )
        postings += [(stay, ()) for _, stay in stays]
    return Receipt(row, transfer, postings)


def _row(incoming: Incoming, verdict: Verdict, now: datetime) -> dict[str, Any]:
    (order, signed, arrival), (fate, defect, _) = incoming, verdict
    received_on = arrival.received_on or local_date(now)
    row = {
        "program_id": order.program.id,
        "reference": arrival.reference or _new_reference(),
        "transferor_id": order.transferor_number,
        "transferee_number": order.transferee_number,
        "serials": list(order.serials),
        "quantity": order.quantity,
        "submission_id": signed.submission and signed.submission.pk,
        "submitted_at": arrival.submitted_at or now,
        "received_at": now,
        "received_on": received_on,
        "signed_by": arrival.signed_by,
        "status": fate.status,
        **vars(order.trade),
    }
    if fate.status == Transfer.Status.HELD:
        row["held_for"] = fate.held_for  # The five business days do not apply (§60.4161(b)).
    else:
        row["record_by"] = record_by(order.program, received_on)
    if fate.is_stopped:
        row["stay"] = Transfer.Stay.STOP.value
    if fate == RECORDED or defect:
        row["settled_at"] = now
    if defect:
        why = deductions_from(order) if defect.fault == Transfer.Fault.NOT_HELD else ()
        row["fault"], row["reason"] = defect.fault, " ".join([defect.reason, *why])
    return row


def _details(transfer: Transfer, arrival: Arrival) -> dict[str, Any]:
    details: dict[str, Any] = {
        "reference": transfer.reference,
        "from": transfer.transferor_id,
        "to": transfer.transferee_number,
        "serials": [str(each) for each in transfer.serials],
        "status": transfer.status,
    }
    if transfer.submitted_at != transfer.received_at:
        details["submitted_at"] = transfer.submitted_at.isoformat()
    if arrival.received_on and arrival.received_on != local_date(transfer.received_at):
        details["received_on"] = transfer.received_on.isoformat()
    if transfer.status == Transfer.Status.PENDING:
        details["pending"] = True
    if transfer.reason:
        details["reason"] = transfer.reason
    return details


def _new_reference() -> str:
    base = len(_PAIRS)
    number = int(random_hex(), 16)
    return "T-{}{}-{}{}-{}{}".format(*[_PAIRS[number // base**place % base] for place in range(6)])
