"""Whose own business an account's trades are.

The Administrator and a permitting authority read accounts by their office, which makes them no
party to a price.
"""

from django.db.models import QuerySet

from accounts.models import Account, AccountPermission, Person
from accounts.rights import Right, accounts_with


def own_accounts(person: Person) -> QuerySet[Account]:
    """Those that the person represents or is an agent of, as far as any token reaches."""
    granted = AccountPermission.objects.filter(user=person, permission__codename=Right.READ.value)
    return accounts_with(person, Right.READ).filter(pk__in=granted.values("content_object"))


def own_numbers(person: Person) -> set[str]:
    return set(own_accounts(person).values_list("pk", flat=True))
