"""What becomes of a transfer (§60.4161). Callers hold the locks of both accounts."""

from dataclasses import replace
from datetime import datetime

from accounts.acts import Act
from ledger.books import NotHeld
from ledger.services import enter, move
from registry.transactions import lock
from transfers.models import Transfer
from transfers.queries import defect, unsettled_transfers
from transfers.services.notices import notify_parties


def record_transfer(*, transfer: Transfer, act: Act) -> None:
    """Move the allowances, or reject the whole transfer (§60.4161(a), (c))."""
    try:
        move(
            act=_with_outcome(act, status=Transfer.Status.RECORDED),
            transferor=transfer.transferor_id,
            transferee=transfer.transferee_number,
            serials=transfer.serials,
            submitted_at=transfer.submitted_at,
        )
    except NotHeld as error:
        reject_transfer(transfer=transfer, reason=str(error), act=act)
    else:
        transfer.settled_at = act.at
        _save(transfer, Transfer.Status.RECORDED, act.at)


def reject_transfer(*, transfer: Transfer, reason: str, act: Act) -> None:
    enter(act=_with_outcome(act, status=Transfer.Status.REJECTED, reason=reason))
    transfer.reason, transfer.settled_at = reason, act.at
    _save(transfer, Transfer.Status.REJECTED, act.at)


def hold_transfer(*, transfer: Transfer, control_period: int, act: Act) -> None:
    """It reserves nothing, and the five business days do not apply (§60.4161(b))."""
    enter(act=_with_outcome(act, status=Transfer.Status.HELD))
    transfer.held_for, transfer.record_by = control_period, None
    _save(transfer, Transfer.Status.HELD, act.at)


def release_held_transfers(*, control_period: int, now: datetime) -> None:
    """Try those that waited for the year's deductions, in the order of submission."""
    lock(whole_registry=True)
    held = unsettled_transfers().filter(status=Transfer.Status.HELD, held_for__lte=control_period)
    for transfer in held.select_related("transferor", "transferee"):
        details = {"reference": transfer.reference}
        act = Act(kind="transfer_released", at=now, account=transfer.transferor_id, details=details)
        if reason := defect(
            transferor=transfer.transferor,
            transferee=transfer.transferee,
            number=transfer.transferee_number,
            serials=transfer.serials,
        ):
            reject_transfer(transfer=transfer, reason=reason, act=act)
        else:
            record_transfer(transfer=transfer, act=act)


def _with_outcome(act: Act, **outcome: str) -> Act:
    return replace(act, details={**act.details, **outcome})


def _save(transfer: Transfer, status: Transfer.Status, now: datetime) -> None:
    transfer.status = status
    transfer.save()
    notify_parties(transfer=transfer, now=now)
