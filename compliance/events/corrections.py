from typing import Annotated

from pydantic import Field, StrictBool

from accounts.rights import OPERATOR
from compliance.queries.account_errors import NotCorrectable
from compliance.services.corrections import correct_account, correct_year, reverse_transfer
from hgats.ledger.events import AccountNumber, Event, Reason, Reference, Serials, Year
from transfers.queries.transfers import get_transfer


class CorrectYear(Event):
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


class CorrectAccount(Event):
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
        transfer = get_transfer(self.reference)
        if self.program_code and self.program.id != transfer.program_id:
            raise NotCorrectable(
                f"Transfer {transfer} is of {transfer.program.code}, not of {self.program_code}."
            )
        reverse_transfer(
            actor=OPERATOR,
            reference=self.reference,
            reason=self.reason,
            accepts_deadline=True,
            now=self.now,
        )
