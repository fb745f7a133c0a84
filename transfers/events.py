"""The acts of this app that a history carries."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from hgats.ledger.events import (
    AccountNumber,
    Amount,
    Day,
    Event,
    Instant,
    Name,
    Reason,
    Reference,
    Serials,
)
from hgats.registry.clock import local_date
from transfers.models import Transfer
from transfers.orders import NO_TRADE, Arrival, Order, Trade
from transfers.queries.transfers import UnknownTransfer, get_transfer
from transfers.services import settling
from transfers.services.closing import close_general_account
from transfers.services.submitting import submit


class SubmitTransfer(Event):
    do = "transfer"

    reference: Reference
    transferor: AccountNumber = Field(alias="from")
    transferee: AccountNumber = Field(alias="to")
    serials: Annotated[Serials, Field(min_length=1)]
    submitted_at: Instant | None = None
    received_on: Day | None = None
    """The day on which a paper came, if it was keyed in later."""
    signed_by: Name | None = None
    pending: StrictBool = False
    """It waits for review, until a later event settles it."""
    price: Amount | None = None
    trade_date: Day | None = None
    memo: str = ""
    transferor_reference: str = ""
    transferee_reference: str = ""

    @property
    def trade(self) -> Trade:
        return Trade(**{name: getattr(self, name) for name in vars(NO_TRADE)})

    @model_validator(mode="after")
    def _was_sent_before_it_came(self) -> Self:
        if self.submitted_at and self.submitted_at > self.now:
            raise ValueError("submitted_at: is later than the transfer's receipt")
        if self.received_on:
            if self.received_on > local_date(self.now):
                raise ValueError("received_on: is later than the day on which it was keyed in")
            if self.received_on < local_date(self.submitted_at or self.now):
                raise ValueError("received_on: is before the transfer was submitted")
        return self

    def apply(self) -> None:
        submit(
            Order(self.program, self.transferor, self.transferee, self.serials, self.trade),
            signature=FROM_HISTORY,
            arrival=Arrival(
                reference=self.reference,
                submitted_at=self.submitted_at,
                received_on=self.received_on,
                signed_by=self.signed_by or "",
                is_pending=self.pending,
            ),
            now=self.now,
        )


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
