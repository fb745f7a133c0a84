"""Who has owned or operated what, and when. Names are public, and shares never are."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from accounts.models import Ownership
from accounts.representation.shares import (
    OwnerList,
    owner_key,
    owner_slug,
    shared_units,
    standing_lists,
)
from hgats.program.calendar import DAY
from hgats.registry.clock import local_date

_ROLES = {"owners": "Owner", "operators": "Operator"}


class Tenure(NamedTuple):
    """A stretch in which a name had one role in the same units of an account."""

    name: str
    number: str
    role: str
    units: tuple[str, ...]
    first_day: date
    last_day: date | None


class Owner(NamedTuple):
    name: str
    present: set[str]
    """The numbers of its accounts."""
    former: set[str]

    @property
    def slug(self) -> str:
        return owner_slug(self.name)


def _names(listed: OwnerList) -> list[str]:
    return [name for each in listed.interests for name in (*each.owners, *each.operators)]


def _lists(numbers: Collection[str] | None) -> Iterator[tuple[str, list[OwnerList]]]:
    """A closed account's last list is an empty one."""
    rows = Ownership.objects.select_related("account").order_by("account_id", "pk")
    rows = rows if numbers is None else rows.filter(account__in=numbers)
    for account, own in groupby(rows, attrgetter("account")):
        lists = standing_lists(own)
        closed = [OwnerList(local_date(account.closed_at) + DAY, ())] if account.closed_at else []
        yield account.number, lists + closed


def owners(numbers: Collection[str] | None = None) -> list[Owner]:
    """By name, in one query. A list that was put aside from its first day names nobody."""
    found: dict[str, Owner] = {}
    for number, lists in _lists(numbers):
        for listed in reversed(lists):
            for name in _names(listed):
                owner = found.setdefault(owner_key(name), Owner(name, set(), set()))
                if number not in owner.present:
                    (owner.present if listed is lists[-1] else owner.former).add(number)
    return [found[key] for key in sorted(found)]


def tenures(numbers: Collection[str]) -> list[Tenure]:
    units, found = shared_units(numbers), []
    for number, lists in _lists(numbers):
        begun: dict[tuple[str, str, tuple[str, ...]], Tenure] = {}
        for listed in lists:
            now = {
                (owner_key(name), role, ids): Tenure(
                    name, number, role, ids, listed.first_day, None
                )
                for name, role, ids in _roles(listed, units[number])
            }
            for key in [key for key in begun if key not in now]:
                found.append(begun.pop(key)._replace(last_day=listed.first_day - DAY))
            begun = now | begun
        found += begun.values()
    return found


def _roles(listed: OwnerList, units: list[str]) -> Iterator[tuple[str, str, tuple[str, ...]]]:
    for field, role in _ROLES.items():
        names = {}
        places: dict[str, list[str]] = defaultdict(list)
        for unit_id in ["", *filter(None, units)]:
            for key, name in listed.names(unit_id, field).items():
                names[key] = name
                places[key] += [unit_id] if unit_id else []
        yield from ((names[key], role, tuple(ids)) for key, ids in places.items())
