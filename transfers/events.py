"""The acts of this app that a history carries."""

from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from hgats.ledger.events import (
    AccountNumber,
    Event,
    Reason,
    Reference,
)
from transfers.models import Transfer
from transfers.queries.transfers import UnknownTransfer, get_transfer
from transfers.services import settling
from transfers.services.closing import close_general_account


class _LaterStep(Event):
    """A reference is of one transfer in the whole registry, so the program need not be named."""

    reference: Reference

    @property
    def transfer(self) -> Transfer:
        found = get_transfer(self.reference)
        if self.program_code and self.program.id != found.program_id:
            raise UnknownTransfer(
                f"Transfer {found} is of {found.program.code}, not of {self.program_code}."
            )
        return found


class RecordTransfer(_LaterStep):
    do = "record_transfer"

    def apply(self) -> None:
        settling.record_pending_transfer(actor=OPERATOR, transfer=self.transfer, now=self.now)


class RejectTransfer(_LaterStep):
    do = "reject_transfer"

    reason: Reason

    def apply(self) -> None:
        settling.reject_waiting_transfer(
            actor=OPERATOR, transfer=self.transfer, reason=self.reason, now=self.now
        )


class WithdrawTransfer(_LaterStep):
    do = "withdraw_transfer"

    def apply(self) -> None:
        settling.withdraw_transfer(signature=FROM_HISTORY, transfer=self.transfer, now=self.now)


class StayTransfer(_LaterStep):
    """A run passes the transfer over, until `resume_transfer`."""

    do = "stay_transfer"

    cause: Transfer.Stay = Transfer.Stay.STOP

    def apply(self) -> None:
        settling.stay_transfer(
            actor=OPERATOR, transfer=self.transfer, cause=self.cause, now=self.now
        )


class ResumeTransfer(_LaterStep):
    do = "resume_transfer"

    reason: Reason

    def apply(self) -> None:
        settling.resume_transfer(
            actor=OPERATOR, transfer=self.transfer, reason=self.reason, now=self.now
        )


class CloseGeneralAccount(Event):
    do = "close_general_account"

    account: AccountNumber

    def apply(self) -> None:
        close_general_account(actor=OPERATOR, number=self.account, now=self.now)
