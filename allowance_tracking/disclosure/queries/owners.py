"""An account's owners and operators, by the list that stood at an instant."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime
from typing import Any

from django.db.models import OuterRef, Q, QuerySet, Subquery

from accounts.models import Ownership
from accounts.representation.shares import owner_key

OWNER, OPERATOR = "Owner", "Operator"


def _roles(ownership: Ownership) -> list[tuple[str, str]]:
    """Of the whole and of every unit, in the order of their names."""
    found: set[tuple[str, str]] = set()
    for each in ownership.interests:
        found |= {(name, OWNER) for name in each.owners}
        found |= {(name, OPERATOR) for name in each.operators}
    return sorted(found)


class Owners:
    """Those of some accounts, read in one query."""

    def __init__(self, numbers: Collection[str]) -> None:
        self._lists = defaultdict(list)
        for each in Ownership.objects.filter(account__in=numbers).order_by("-pk"):
            self._lists[each.account_id].append((each.stated_at, _roles(each)))

    def of(self, number: str | None, at: datetime | None = None) -> list[tuple[str, str]]:
        """Each name with its role. With no instant, today's."""
        lists = self._lists[number] if number else []
        return next((roles for since, roles in lists if at is None or since <= at), [])


def owned_by(
    rows: QuerySet[Any], names: Iterable[str], accounts: Iterable[str], at: str | None = None
) -> QuerySet[Any]:
    """The rows where one of the fields `accounts` had such an owner or operator at their `at`."""
    wanted = set(map(owner_key, names))
    naming = [
        each.pk
        for each in Ownership.objects.only("content").iterator()
        if any(owner_key(name) in wanted for name, _ in _roles(each))
    ]
    lists = Ownership.objects.filter(**{"stated_at__lte": OuterRef(at)} if at else {})
    either = Q()
    for field in accounts:
        stood = lists.filter(account=OuterRef(field)).order_by("-pk").values("pk")[:1]
        rows = rows.alias(**{f"list_of_{field}": Subquery(stood)})
        either |= Q(**{f"list_of_{field}__in": naming})
    return rows.filter(either)
