"""Deciding a transfer that is held or pending: withdraw, record, reject, stay or resume it.

What is decided for one of a deal's legs is decided for all of them.
"""

from collections.abc import Sequence
from datetime import datetime

from accounts.reasons import require_reason
from accounts.rights import OPERATOR, Actor, Operator, require_administrator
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
from transfers.queries.transfers import Defect, unsettled_in_any_program, with_other_legs
from transfers.services.deal_legs import acts_on, record_together, save_together, withdraw_together
from transfers.services.recording import reject_transfer
from transfers.services.stays import lift_stay, stay_together


class AlreadySettled(Refused):
    pass


class NotReadyToRecord(Refused):
    pass


class PartOfDeal(Refused):
    pass


class NotStayed(Refused):
    pass


def require_unsettled(transfer: Transfer) -> None:
    if transfer.is_settled:
        raise AlreadySettled(f"Transfer {transfer} is already {transfer.status}, which is final.")


def require_withdrawable(transfer: Transfer) -> None:
    if transfer.deal and not transfer.is_settled:
        raise PartOfDeal(
            f"Transfer {transfer} is a leg of deal {transfer.deal}, which it takes both parties "
            "to cancel."
        )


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
    if not isinstance(signature.signer, Operator):
        require_withdrawable(transfer)
    group = with_other_legs(transfer)
    withdraw_together(group, actor=signature.signer, submission=submission, now=now)
    return transfer


@atomic()
def record_pending_transfer(
    *, actor: Actor, transfer: Transfer, foreseen: Sequence[str] = (), now: datetime
) -> Transfer:
    """It is rejected instead if it no longer meets §60.4161(a)."""
    group = _for_decision(actor, transfer)
    transfer = group[0]
    if transfer.stay:
        raise NotReadyToRecord(f"Transfer {transfer} is stopped. Resume it first.")
    if transfer.status == Transfer.Status.HELD:
        year = transfer.held_for or "which its deal is held"
        raise NotReadyToRecord(f"Transfer {transfer} must wait for the deductions for {year}.")
    require_as_journalled(Transfer.objects.filter(pk__in=[each.pk for each in group]))
    record_together(group, "record_transfer", actor=actor, now=now)
    require_as_foreseen(foreseen, [transfer])
    return _saved(group, actor, now)


@atomic()
def reject_waiting_transfer(
    *, actor: Actor, transfer: Transfer, reason: str, now: datetime
) -> Transfer:
    """The Administrator finds that it was not correctly submitted (§60.4161(c))."""
    group = _for_decision(actor, transfer)
    require_reason(reason)
    why = Defect(Transfer.Fault.DECISION, reason)
    with posting_of(group) as posting:
        for each, act in acts_on(group, "reject_transfer", actor=actor, now=now):
            reject_transfer(transfer=each, why=why, act=act, posting=posting)
    return _saved(group, actor, now)


@atomic()
def stay_transfer(
    *, actor: Actor, transfer: Transfer, cause: Transfer.Stay, now: datetime
) -> Transfer:
    group = _for_decision(actor, transfer)
    stay_together(group, cause=cause, actor=actor, now=now)
    return _saved(group, actor, now)


@atomic()
def resume_transfer(*, actor: Actor, transfer: Transfer, reason: str, now: datetime) -> Transfer:
    """Let this one go on, even while its account's other transfers stay stopped."""
    group = _for_decision(actor, transfer)
    require_reason(reason)
    if not group[0].stay:
        raise NotStayed(f"Transfer {transfer} is not stopped.")
    lift_stay(group, actor=actor, now=now, reason=reason)
    return _saved(group, actor, now)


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


def _for_decision(actor: Actor, transfer: Transfer) -> list[Transfer]:
    require_administrator(actor)
    transfer = _locked(transfer)
    require_unsettled(transfer)
    return with_other_legs(transfer)


def _saved(group: Sequence[Transfer], actor: Actor, now: datetime) -> Transfer:
    save_together(group, actor=actor, now=now)
    return group[0]
