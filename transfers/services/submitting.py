"""Receiving a transfer (§60.4160)."""

from collections.abc import Sequence
from datetime import datetime
from secrets import choice

from accounts.acts import Act, Document, Signature, certification_for
from accounts.models import Account, Submission
from accounts.queries.accounts import UnknownAccount
from accounts.rights import NotPermitted
from accounts.services.submissions import accept_submission
from program.calendar import record_by
from program.errors import Refused
from program.serials import MAX_RANGES, SerialRange, count
from registry.clock import local_date
from registry.state import current_program
from registry.transactions import atomic, lock
from tabular.faults import BadInput
from transfers.models import Transfer
from transfers.queries import defect, period_awaited
from transfers.services.recording import hold_transfer, record_transfer, reject_transfer

# No letters or digits that are mistaken for each other when read aloud or copied.
_REFERENCE_ALPHABET = "23456789BCDFGHJKMNPQRSTVWXZ"


class ReferenceUsed(Refused):
    pass


def transfer_document(
    *, transferor: Account, transferee: Account | str, serials: Sequence[SerialRange]
) -> Document:
    quantity = count(serials)
    return Document(
        kind="transfer",
        title=f"Transfer of {quantity:,} allowance{'s' * (quantity != 1)}",
        fields={
            "From": str(transferor),
            "To": str(transferee),
            "Allowances": f"{quantity:,}",
            "Serials": [str(each) for each in serials],
        },
        certifications=[certification_for(transferor)],
    )


@atomic()
def submit_transfer(
    *,
    signature: Signature,
    transferor_number: str,
    transferee_number: str,
    serials: Sequence[SerialRange],
    reference: str | None = None,
    submitted_at: datetime | None = None,
    now: datetime,
) -> Transfer:
    """Record, hold or reject the transfer. `submitted_at` is when a paper one was dispatched."""
    _check_form(signature, serials, submitted_at, now)
    lock(transferor_number, transferee_number, *([f"transfer {reference}"] if reference else []))
    parties = Account.objects.in_bulk([transferor_number, transferee_number])
    transferor, transferee = parties.get(transferor_number), parties.get(transferee_number)
    if transferor is None:
        raise UnknownAccount(f"There is no account {transferor_number}.")
    document = transfer_document(
        transferor=transferor, transferee=transferee or transferee_number, serials=serials
    )
    submission = accept_submission(
        signature=signature, document=document, account=transferor, now=now
    )
    if reference and Transfer.objects.filter(reference=reference).exists():
        raise ReferenceUsed(f"The reference {reference} is already used.")
    transfer = Transfer(
        reference=reference or _new_reference(),
        transferor=transferor,
        transferee_number=transferee_number,
        transferee=transferee,
        serials=list(serials),
        submission=submission,
        submitted_at=submitted_at or now,
        received_at=now,
        record_by=record_by(current_program(), local_date(now)),
    )
    act = _receipt_act(transfer, signature)
    if reason := defect(
        transferor=transferor, transferee=transferee, number=transferee_number, serials=serials
    ):
        reject_transfer(transfer=transfer, reason=reason, act=act)
    elif year := period_awaited(serials=serials, submitted_at=transfer.submitted_at):
        hold_transfer(transfer=transfer, control_period=year, act=act)
    else:
        record_transfer(transfer=transfer, act=act)
    return transfer


def _check_form(
    signature: Signature,
    serials: Sequence[SerialRange],
    submitted_at: datetime | None,
    now: datetime,
) -> None:
    if not 1 <= len(serials) <= MAX_RANGES:
        raise BadInput(f"A transfer names from 1 to {MAX_RANGES:,} ranges of serials.")
    if submitted_at and signature.method != Submission.Method.PAPER:
        raise NotPermitted("Only a paper transfer was submitted before it was received.")
    if submitted_at and submitted_at > now:
        raise BadInput("A transfer can't have been submitted after it was received.")


def _receipt_act(transfer: Transfer, signature: Signature) -> Act:
    details = {
        "reference": transfer.reference,
        "from": transfer.transferor_id,
        "to": transfer.transferee_number,
        "serials": [str(each) for each in transfer.serials],
    }
    if transfer.submitted_at != transfer.received_at:
        details["submitted_at"] = transfer.submitted_at.isoformat()
    return Act(
        kind="transfer",
        at=transfer.received_at,
        actor=signature.signer,
        account=transfer.transferor_id,
        details=details,
        submission=transfer.submission,
    )


def _new_reference() -> str:
    return "T-" + "-".join("".join(choice(_REFERENCE_ALPHABET) for _ in range(4)) for _ in range(3))
