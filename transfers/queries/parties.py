"""The accounts that orders name."""

from collections.abc import Collection, Sequence

from django.db.models import QuerySet

from accounts.models import Account
from accounts.queries.accounts import UnknownAccount
from hgats.registry.sql import Compiled
from transfers.orders import Asked, account_numbers


def parties_to(orders: Sequence[Asked]) -> dict[str, Account]:
    """The accounts by number: every transferor, and the transferees that exist."""
    accounts = {account.number: account for account in _named(numbers=account_numbers(orders))}
    for order in orders:
        if order.transferor_number not in accounts:
            raise UnknownAccount(f"There is no account {order.transferor_number}.")
    return accounts


@Compiled
def _named(*, numbers: Collection[str]) -> QuerySet[Account]:
    return Account.objects.filter(pk__in=numbers).order_by().select_related("safeguards")
