from typing import Annotated

from pydantic import Field

from accounts.rights import OPERATOR
from allowance_tracking.assurance.services.accounts import deduct_assurance
from allowance_tracking.assurance.services.determining import (
    attribute_sources,
    give_notice,
    make_final,
)
from hgats.ledger.events import AccountNumber, Day, Event, Reason, Year

MOST_PLANTS = 10_000

Plants = Annotated[list[AccountNumber], Field(min_length=1, max_length=MOST_PLANTS)]


class AttributeSources(Event):
    do = "attribute_sources"

    control_period: Year
    accounts: Plants
    represented_like: AccountNumber
    reason: Reason

    def apply(self) -> None:
        attribute_sources(
            actor=OPERATOR,
            program=self.program,
            year=self.control_period,
            accounts=self.accounts,
            represented_like=self.represented_like,
            reason=self.reason,
            now=self.now,
        )


class NoticeAssurance(Event):
    do = "notice_assurance"

    control_period: Year
    objections_until: Day

    def apply(self) -> None:
        give_notice(
            actor=OPERATOR,
            program=self.program,
            year=self.control_period,
            objections_until=self.objections_until,
            now=self.now,
        )


class FinalizeAssurance(Event):
    do = "finalize_assurance"

    control_period: Year
    reason: Reason
    groups: Annotated[list[Plants], Field(max_length=MOST_PLANTS)] = []

    def apply(self) -> None:
        make_final(
            actor=OPERATOR,
            program=self.program,
            year=self.control_period,
            reason=self.reason,
            groups=self.groups,
            now=self.now,
        )


class DeductAssurance(Event):
    do = "deduct_assurance"

    control_period: Year

    def apply(self) -> None:
        deduct_assurance(
            actor=OPERATOR, program=self.program, year=self.control_period, now=self.now
        )
