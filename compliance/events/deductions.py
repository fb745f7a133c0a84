from typing import Annotated

from pydantic import Field

from accounts.queries.accounts import get_account
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from compliance.services.identification import identify_serials
from compliance.services.run import release_transfers, run_deductions, start_deductions
from hgats.ledger.events import AccountNumber, Event, Reference, Serials, Year

MOST_RELEASED = 10_000


class IdentifySerials(Event):
    do = "identify_serials"

    account: AccountNumber
    control_period: Year
    serials: Serials

    def apply(self) -> None:
        identify_serials(
            signature=FROM_HISTORY,
            program=self.program,
            account=get_account(self.account),
            control_period=self.control_period,
            serials=self.serials,
            now=self.now,
        )


class StartDeductions(Event):
    """Needed only where something else happened between a run's start and its end."""

    do = "start_deductions"

    control_period: Year

    def apply(self) -> None:
        start_deductions(
            actor=OPERATOR, program=self.program, year=self.control_period, now=self.now
        )


class ReleaseTransfers(Event):
    """Likewise: these held transfers were tried before whatever else happened."""

    do = "release_transfers"

    control_period: Year
    references: Annotated[list[Reference], Field(min_length=1, max_length=MOST_RELEASED)]

    def apply(self) -> None:
        release_transfers(
            actor=OPERATOR,
            program=self.program,
            year=self.control_period,
            references=self.references,
            now=self.now,
        )


class RunDeductions(Event):
    do = "run_deductions"

    control_period: Year

    def apply(self) -> None:
        run_deductions(actor=OPERATOR, program=self.program, year=self.control_period, now=self.now)
