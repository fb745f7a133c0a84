"""Sample owners: a company, two partners in some of its plants, and a sale between those."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal

from accounts.particulars import Interest
from accounts.queries.accounts import get_account
from accounts.representation.services.ownership import keep_list
from accounts.representation.services.shares import Shares, state_shares
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from allowance_tracking.demo.market import Market
from hgats.program.identifiers import compliance_account_number
from hgats.registry.clock import local_date

_COMPANY = "Sample Power Company"
_COOPERATIVE = "Sample Electric Cooperative"
_TOWN = "Sample Municipal Utility"


def state_owners(market: Market, *, plants: Sequence[int], now: datetime) -> None:
    """The first two plants are jointly owned. A part of the second was sold last August."""

    def own(facility_id: int, percents: Mapping[str, str], since: datetime | None = None) -> None:
        account = get_account(compliance_account_number(facility_id))
        since = since or account.opened_at
        interests = [Interest(owners=tuple(percents), operators=(_COMPANY,))]
        keep_list(actor=OPERATOR, account=account, interests=interests, effective_at=since, now=now)
        if len(percents) > 1:
            amounts = {name: Decimal(each) for name, each in percents.items()}
            units = {unit.key.unit_id: amounts for unit in market.plants[facility_id]}
            shares = Shares(account=account, from_day=local_date(since), percents=units)
            state_shares(signature=FROM_HISTORY, shares=shares, now=now)

    own(plants[0], {_COMPANY: "60", _COOPERATIVE: "25", _TOWN: "15"})
    for facility_id in plants[1:2]:
        own(facility_id, {_COMPANY: "87.5", _TOWN: "12.5"})
        sold = market.at(date(now.year - 1, 8, 1))
        own(facility_id, {_COMPANY: "87.5", _COOPERATIVE: "12.5"}, sold)
    for facility_id in plants[2:]:
        own(facility_id, {_COMPANY: "100"})
    for ordinal, number in enumerate(market.desks, 1):
        desk = get_account(number)
        interests = [Interest(owners=(f"Sample Trading Company {ordinal}",))]
        keep_list(
            actor=OPERATOR, account=desk, interests=interests, effective_at=desk.opened_at, now=now
        )
