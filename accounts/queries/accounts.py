"""Finding accounts, units and the people behind them."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from accounts.models import Account, Delegation, Person, Representation, Unit
from hgats.errors import Refused
from hgats.program.identifiers import UnitKey


class UnknownAccount(Refused):
    pass


class UnknownUnit(Refused):
    pass


def get_account(number: str) -> Account:
    try:
        return Account.objects.get(pk=number)
    except Account.DoesNotExist:
        raise UnknownAccount(f"There is no account {number}.") from None


def get_open_general_account(number: str) -> Account:
    account = get_account(number)
    if not account.is_general or account.closed_at:
        raise UnknownAccount(f"{number} is not an open general account.")
    return account


def is_waiting() -> Q:
    """Of an account: it is open, and has yet to get its first representative."""
    return Q(~Exists(Representation.objects.filter(account=OuterRef("pk"))), closed_at=None)


def waiting_accounts() -> QuerySet[Account]:
    return Account.objects.filter(is_waiting())


def waits(account: Account | None) -> bool:
    return account is not None and waiting_accounts().filter(pk=account.pk).exists()


def get_unit(key: UnitKey) -> Unit:
    try:
        return Unit.objects.select_related("source__account").get(
            source=key.facility_id, identifier=key.unit_id
        )
    except Unit.DoesNotExist:
        raise UnknownUnit(f"There is no {key}.") from None


def representatives_of(numbers: Collection[str]) -> QuerySet[Person]:
    """Today's representatives and alternates of the accounts, each once."""
    return Person.objects.filter(
        representations__account__in=numbers, representations__ended_at=None
    ).distinct()


def representatives_by_account(numbers: Collection[str] | QuerySet[Any]) -> dict[str, list[Person]]:
    """The same people, in one query. Every account is in it, with nobody if it has none."""
    people = defaultdict(list)
    seats = Representation.objects.filter(account__in=numbers, ended_at=None)
    for seat in seats.select_related("person"):
        people[seat.account_id].append(seat.person)
    return people


def administrators() -> QuerySet[Person]:
    return Person.objects.filter(office=Person.Office.ADMINISTRATOR, is_active=True)


def authorities_of(state: str) -> QuerySet[Person]:
    """With any who are locked out for now, since they must still hear of the State's affairs."""
    return Person.objects.filter(office=Person.Office.AUTHORITY, state=state, suspended_at=None)


def delegations_in_force() -> QuerySet[Delegation]:
    return Delegation.objects.filter(ended_at=None).select_related("account", "agent", "given_by")
