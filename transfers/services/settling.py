"""Deciding a transfer that is held or pending: withdraw, record, reject, stay or resume it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from accounts.reasons import require_reason
from accounts.rights import OPERATOR, Actor, require_administrator
from accounts.signing.documents import Signature
from accounts.signing.services import accept_submission
from hgats.errors import Refused
from hgats.ledger.posting import posting_of
from hgats.ledger.row_changes import ChangedByHand, require_as_journalled
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.state import current_registry
from hgats.registry.transactions import atomic
from transfers.documents import withdrawal_document
from transfers.models import Transfer
from transfers.queries.fates import require_as_foreseen
from transfers.queries.transfers import Defect, unsettled_in_any_program
from transfers.services.recording import (
    drop_transfer,
    record_transfer,
    reject_transfer,
    save_and_tell,
)
from transfers.services.stays import act_on, lift_stay, place_stay


class AlreadySettled(Refused):
    pass


class NotReadyToRecord(Refused):
    pass


class NotStayed(Refused):
    pass


def require_unsettled(transfer: Transfer) -> None:
    if transfer.is_settled:
        raise AlreadySettled(f"Transfer {transfer} is already {transfer.status}, which is final.")


@atomic()
def withdraw_transfer(*, signature: Signature, transfer: Transfer, now: datetime) -> Transfer:
    """The transferor takes it back. No stop or safeguard is in the way: nothing leaves."""
    transfer = _locked(transfer)
    submission = accept_submission(
        signature=signature,
        document=withdrawal_document(transfer),
        account=transfer.transferor,
        now=now,
    )
    require_unsettled(transfer)
    act = act_on(transfer, "withdraw_transfer", actor=signature.signer, now=now)
    with posting_of([transfer]) as posting:
        drop_transfer(transfer=transfer, act=replace(act, submission=submission), posting=posting)
    return _saved(transfer, now)


@atomic()
def record_pending_transfer(
    *, actor: Actor, transfer: Transfer, foreseen: Sequence[str] = (), now: datetime
) -> Transfer:
    """It is rejected instead if it no longer meets §60.4161(a)."""
    transfer = _for_decision(actor, transfer)
    if transfer.stay:
        raise NotReadyToRecord(f"Transfer {transfer} is stopped. Resume it first.")
    if transfer.status == Transfer.Status.HELD:
        raise NotReadyToRecord(
            f"Transfer {transfer} must wait for the deductions for {transfer.held_for}."
        )
    require_as_journalled(Transfer.objects.filter(pk=transfer.pk))
    act = act_on(transfer, "record_transfer", actor=actor, now=now)
    with posting_of([transfer]) as posting:
        record_transfer(transfer=transfer, act=act, posting=posting)
    require_as_foreseen(foreseen, [transfer])
    return _saved(transfer, now)


@atomic()
def reject_waiting_transfer(
    *, actor: Actor, transfer: Transfer, reason: str, now: datetime
) -> Transfer:
    """The Administrator finds that it was not correctly submitted (§60.4161(c))."""
    transfer = _for_decision(actor, transfer)
    require_reason(reason)
    why = Defect(Transfer.Fault.DECISION, reason)
    act = act_on(transfer, "reject_transfer", actor=actor, now=now)
    with posting_of([transfer]) as posting:
        reject_transfer(transfer=transfer, why=why, act=act, posting=posting)
    return _saved(transfer, now)


@atomic()
def stay_transfer(
    *, actor: Actor, transfer: Transfer, cause: Transfer.Stay, now: datetime
) -> Transfer:
    transfer = _for_decision(actor, transfer)
    with posting_of([transfer]) as posting:
        place_stay(transfer=transfer, cause=cause, actor=actor, posting=posting, now=now)
    return _saved(transfer, now)


@atomic()
def resume_transfer(*, actor: Actor, transfer: Transfer, reason: str, now: datetime) -> Transfer:
    """Let this one go on, even while its account's other transfers stay stopped."""
    transfer = _for_decision(actor, transfer)
    require_reason(reason)
    if not transfer.stay:
        raise NotStayed(f"Transfer {transfer} is not stopped.")
    lift_stay(transfer=transfer, actor=actor, now=now, reason=reason)
    return _saved(transfer, now)


def record_due_transfers(*, now: datetime) -> None:
    """Record what is untouched on its due date, as that day begins, so that none is late.

    One that was due before the registry was first served is left to the Administrator.
    """
    due = unsettled_in_any_program().filter(
        status=Transfer.Status.PENDING, stay="", record_by__lte=local_date(now)
    )
    if first_served_at := current_registry().first_served_at:
        due = due.filter(record_by__gte=local_date(first_served_at))
    for transfer in due:
        try:
            record_pending_transfer(actor=OPERATOR, transfer=transfer, now=now)
        except (AlreadySettled, NotReadyToRecord, ChangedByHand):
            # It was decided or stopped since the list was read, or the nightly check names it.
            continue


def _locked(transfer: Transfer) -> Transfer:
    lock(transfer.transferor_id, transfer.transferee_number)
    return Transfer.objects.select_related("transferor", "transferee").get(pk=transfer.pk)


def _for_decision(actor: Actor, transfer: Transfer) -> Transfer:
    require_administrator(actor)
    transfer = _locked(transfer)
    require_unsettled(transfer)
    return transfer


def _saved(transfer: Transfer, now: datetime) -> Transfer:
    save_and_tell(transfers=[transfer], now=now)
    return transfer
