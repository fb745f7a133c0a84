from typing import Annotated, Self

from pydantic import Field, model_validator

from accounts.acts import FROM_HISTORY
from allowance_tracking.history.event import AccountNumber, Event, Instant, Reference, Serials
from transfers.services.submitting import submit_transfer


class SubmitTransfer(Event):
    do = "transfer"

    reference: Reference
    transferor: AccountNumber = Field(alias="from")
    transferee: AccountNumber = Field(alias="to")
    serials: Annotated[Serials, Field(min_length=1)]
    submitted_at: Instant | None = None

    @model_validator(mode="after")
    def _was_sent_before_it_came(self) -> Self:
        if self.submitted_at and self.submitted_at > self.now:
            raise ValueError("submitted_at: is later than the transfer's receipt")
        return self

    def apply(self) -> None:
        submit_transfer(
            signature=FROM_HISTORY,
            reference=self.reference,
            transferor_number=self.transferor,
            transferee_number=self.transferee,
            serials=self.serials,
            submitted_at=self.submitted_at,
            now=self.now,
        )
