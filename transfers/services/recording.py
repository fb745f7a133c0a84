"""What becomes of a transfer that has waited (§60.4161).

Callers hold the locks of both accounts. Each step goes into the caller's posting, and leaves the
transfer's own row to the caller, so that a batch's entries, rows and notices are written together.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from hgats.ledger.acts import Act
from hgats.ledger.books import NotHeld
from hgats.ledger.posting import Posting
from transfers.models import Transfer
from transfers.queries.transfers import Defect, deductions_from, defect
from transfers.services.notices import notify_parties


def defect_of(transfer: Transfer) -> Defect | None:
    return defect(
        transferor=transfer.transferor,
        transferee=transfer.transferee,
        number=transfer.transferee_number,
        serials=transfer.serials,
        submitted_at=transfer.submitted_at,
    )


def record_transfer(*, transfer: Transfer, act: Act, posting: Posting) -> None:
    """Move the allowances, or reject the whole transfer (§60.4161(a), (c))."""
    if found := defect_of(transfer):
        reject_transfer(transfer=transfer, why=found, act=act, posting=posting)
        return
    try:
        posting.move(act=with_outcome(act, status=Transfer.Status.RECORDED), consignment=transfer)
    except NotHeld as error:
        why = Defect(Transfer.Fault.NOT_HELD, " ".join([str(error), *deductions_from(transfer)]))
        reject_transfer(transfer=transfer, why=why, act=act, posting=posting)
    else:
        _settle(transfer, Transfer.Status.RECORDED, act.at)


def reject_transfer(*, transfer: Transfer, why: Defect, act: Act, posting: Posting) -> None:
    act = with_outcome(act, status=Transfer.Status.REJECTED)
    if why.fault == Transfer.Fault.DECISION:
        posting.enter(act=replace(act, private={**act.private, "reason": why.reason}))
    else:
        posting.enter(act=with_outcome(act, reason=why.reason))
    transfer.fault, transfer.reason = why
    _settle(transfer, Transfer.Status.REJECTED, act.at)


def drop_transfer(*, transfer: Transfer, act: Act, posting: Posting) -> None:
    posting.enter(act=with_outcome(act, status=Transfer.Status.WITHDRAWN))
    _settle(transfer, Transfer.Status.WITHDRAWN, act.at)


def mark_reversed(*, transfer: Transfer) -> None:
    """For the correction that moves its serials back, which journals it (§60.4156)."""
    transfer.status = Transfer.Status.REVERSED
    transfer.save(update_fields=["status"])


def save_and_tell(*, transfers: Sequence[Transfer], now: datetime) -> None:
    # An upsert, since `bulk_update` builds an expression for every cell.
    Transfer.all_programs.bulk_create(
        transfers,
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=["status", "fault", "reason", "stay", "settled_at"],
    )
    notify_parties(transfers=transfers, now=now)


def with_outcome(act: Act, **outcome: object) -> Act:
    """Until allowances move, a transfer is its parties' own business."""
    details = {**act.details, **outcome}
    return replace(act, details=details, is_sealed=details["status"] != Transfer.Status.RECORDED)


def _settle(transfer: Transfer, status: Transfer.Status, now: datetime) -> None:
    transfer.status, transfer.settled_at, transfer.stay = status, now, ""
