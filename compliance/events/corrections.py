from typing import Annotated

from pydantic import Field, StrictBool

from accounts.rights import OPERATOR
from compliance.services.corrections import correct_account, correct_year, reverse_transfer
from hgats.ledger.events import AccountNumber, Event, ProgramEvent, Reason, Reference, Serials, Year


class CorrectYear(ProgramEvent):
    do = "correct_year"

    account: AccountNumber
    control_period: Year
    reason: Reason

    def apply(self) -> None:
        correct_year(
            actor=OPERATOR,
            program=self.program,
            account=self.account,
            year=self.control_period,
            reason=self.reason,
            now=self.now,
        )


class CorrectAccount(ProgramEvent):
    do = "correct_account"

    holder: AccountNumber = Field(alias="from")
    receiver: AccountNumber = Field(alias="to")
    serials: Annotated[Serials, Field(min_length=1)]
    keeps_dates: StrictBool = False
    reason: Reason

    def apply(self) -> None:
        correct_account(
            actor=OPERATOR,
            program=self.program,
            holder=self.holder,
            receiver=self.receiver,
            serials=self.serials,
            keeps_dates=self.keeps_dates,
            reason=self.reason,
            accepts_deadline=True,
            now=self.now,
        )


class ReverseTransfer(Event):
    do = "reverse_transfer"

    reference: Reference
    reason: Reason

    def apply(self) -> None:
        reverse_transfer(
            actor=OPERATOR,
            reference=self.reference,
            reason=self.reason,
            accepts_deadline=True,
            now=self.now,
        )
