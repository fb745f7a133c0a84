from collections import defaultdict
from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, model_validator

from accounts.particulars import Interest
from accounts.queries.accounts import get_account
from accounts.representation.services.ownership import keep_list
from accounts.representation.services.shares import Shares, state_shares, withdraw_shares
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from hgats.ledger.events import (
    AccountNumber,
    Amount,
    Day,
    Event,
    Instant,
    Reason,
    UnitId,
    refuse_repeats,
)
from hgats.pages.sections import MOST_NAMES
from hgats.program.validation import Record

OwnerName = Reason
"""A list on a page limits only the length of all its names together."""
Names = Annotated[list[OwnerName], Field(max_length=MOST_NAMES)]


class Listed(Record):
    unit_id: UnitId = ""
    owners: Names = []
    operators: Names = []


class ListOwners(Event):
    do = "list_owners"

    account: AccountNumber
    lists: Annotated[list[Listed], Field(min_length=1, max_length=1001)]
    changed_on: Day | None = None
    effective_at: Instant | None = None

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        refuse_repeats(f"unit {e.unit_id}" if e.unit_id else "the whole" for e in self.lists)
        if self.effective_at and self.effective_at > self.at:
            raise ValueError("effective_at is later than at")
        return self

    def apply(self) -> None:
        keep_list(
            actor=OPERATOR,
            account=get_account(self.account),
            interests=[Interest(**dict(each)) for each in self.lists],
            changed_on=self.changed_on,
            effective_at=self.effective_at,
            now=self.now,
        )


class ListedShare(Record):
    unit_id: UnitId = ""
    owner: OwnerName
    percent: Amount


class StateShares(Event):
    do = "state_shares"

    account: AccountNumber
    from_day: Day
    shares: Annotated[list[ListedShare], Field(min_length=1, max_length=10_000)]
    in_place_of: Day | None = None

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        refuse_repeats(e.owner + (e.unit_id and f" of unit {e.unit_id}") for e in self.shares)
        return self

    def apply(self) -> None:
        percents: dict[str, dict[str, Decimal]] = defaultdict(dict)
        for each in self.shares:
            percents[each.unit_id][each.owner] = each.percent
        shares = Shares(
            account=get_account(self.account),
            from_day=self.from_day,
            percents=percents,
            in_place_of=self.in_place_of,
        )
        state_shares(signature=FROM_HISTORY, shares=shares, now=self.now)


class WithdrawShares(Event):
    do = "withdraw_shares"

    account: AccountNumber
    from_day: Day

    def apply(self) -> None:
        withdraw_shares(
            signature=FROM_HISTORY,
            account=get_account(self.account),
            from_day=self.from_day,
            now=self.now,
        )
