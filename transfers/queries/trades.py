"""A trade as each party sees it, and finding transfers by what a party knows of them.

`own` is a reader's `accounts.parties.own_accounts`, or their numbers.
"""

from collections.abc import Collection, Iterable

from django.db.models import Case, F, Q, QuerySet, Value, When

from accounts.models import Account
from transfers.models import Proposal, Transfer
from transfers.models.trades import SeenTrade


def trade_seen(row: Transfer | Proposal, own: Collection[str], *, side: str = "") -> SeenTrade:
    """One who acts for both gets the reference of the account `side`, or else the first given."""
    references = {row.transferor_id: row.transferor_reference}
    if isinstance(row, Transfer) and row.transferee_id:
        references.setdefault(row.transferee_id, row.transferee_reference)
    theirs = {number: text for number, text in references.items() if number in own}
    if not theirs:
        return SeenTrade()
    reference = theirs.get(side, next(filter(None, theirs.values()), ""))
    return SeenTrade(row.price, row.trade_date, row.memo or None, reference or None)


def show_trades(
    rows: Iterable[Transfer | Proposal], own: Collection[str], *, side: str = ""
) -> None:
    """Fill in each row's `seen`."""
    for row in rows:
        row.seen = trade_seen(row, own, side=side)
        if isinstance(row, Proposal) and row.transfer:
            row.transfer.seen = trade_seen(row.transfer, own, side=row.transferor_id)


def with_own_references(rows: QuerySet[Transfer], own: QuerySet[Account]) -> QuerySet[Transfer]:
    """`sent_as` and `received_as` are empty for another's side, so that no search can tell it."""

    def of(side: str) -> Case:
        is_own = Q(**{f"{side}__in": own})
        return Case(When(is_own, then=F(f"{side}_reference")), default=Value(""))

    return rows.alias(sent_as=of("transferor"), received_as=of("transferee"))


def with_counterparty(
    rows: QuerySet[Transfer], number: str, *, of: QuerySet[Account]
) -> QuerySet[Transfer]:
    """Those between the account and any of `of`, either way."""
    sent = Q(transferor__in=of, transferee_number=number)
    return rows.filter(sent | Q(transferor=number, transferee__in=of))
