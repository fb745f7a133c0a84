"""The accounts that orders name, and who represents them."""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from accounts.models import Account
from accounts.notices.services import Addressee
from accounts.queries.accounts import UnknownAccount
from hgats.registry.sql import Statement, Trip
from hgats.registry.tables import Table
from transfers.models import Safeguards
from transfers.orders import Asked, account_numbers
from transfers.terms import Terms

_ACCOUNTS = Table(Account)
_PARTIES = Statement(f"""
    SELECT terms, looser_terms, loosens_at, person.id, person.email, {_ACCOUNTS.columns("account")}
    FROM accounts_account account
    LEFT JOIN transfers_safeguards chosen ON chosen.account_id = account.number
    LEFT JOIN accounts_representation seat ON seat.account_id = account.number AND ended_at IS NULL
    LEFT JOIN accounts_person person ON person.id = seat.person_id
    WHERE account.number IN :numbers
""")
_NO_TERMS = Terms()


class Parties(NamedTuple):
    """Each by the account's number."""

    accounts: dict[str, Account]
    representatives: Mapping[str, list[Addressee]]
    safeguards: Mapping[str, Safeguards]

    def terms_of(self, number: str, now: datetime) -> Terms:
        return self.safeguards[number].in_force(now) if number in self.safeguards else _NO_TERMS


def ask_for_parties(trip: Trip, numbers: Collection[str]) -> Callable[[], Parties]:
    """What gives those that exist, after the trip."""
    rows = trip.add(_PARTIES, numbers=numbers)

    def answer() -> Parties:
        accounts, people, safeguards = {}, defaultdict(list), {}
        for terms, looser, loosens_at, person, email, *columns in rows:
            account = _ACCOUNTS.read(*columns)
            accounts[account.number] = account
            if person:
                people[account.number].append(Addressee(person, email))
            if terms:
                safeguards[account.number] = Safeguards(
                    terms=json.loads(terms), looser_terms=json.loads(looser), loosens_at=loosens_at
                )
        return Parties(accounts, people, safeguards)

    return answer


def parties_to(orders: Sequence[Asked]) -> dict[str, Account]:
    """The accounts by number: every transferor, and the transferees that exist."""
    accounts = Account.objects.select_related("safeguards").in_bulk(account_numbers(orders))
    require_transferors(orders, accounts)
    return accounts


def require_transferors(orders: Sequence[Asked], accounts: Collection[str]) -> None:
    for order in orders:
        if order.transferor_number not in accounts:
            raise UnknownAccount(f"There is no account {order.transferor_number}.")
