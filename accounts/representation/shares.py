"""Who owned how much of a unit on a day (§60.4113(a)(4)(iv)).

A general account has no units, and its shares are under the empty unit ID.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils.text import slugify

from accounts.models import OwnerShares, Ownership, Unit
from accounts.particulars import Interest
from hgats.program.digests import digest
from hgats.registry.clock import local_date

WHOLE = Decimal(100)
PLACES = 6
UNASSIGNED = ""
"""Stands for an owner's key, for the part that no share covers."""

Percents = dict[str, Decimal]
Numbers = Collection[str] | QuerySet[Any]


def owner_key(name: str) -> str:
    """Names that differ only in capitals or spacing are one owner's."""
    return " ".join(name.casefold().split())


def owner_slug(name: str) -> str:
    """For addresses. A name may have any character, and two may differ only in a comma."""
    key = owner_key(name)
    return f"{slugify(key)[:60]}-{digest(key)[:10]}".lstrip("-")


def percent(amount: Decimal) -> str:
    return f"{amount.normalize():f}%"


class OwnerList(NamedTuple):
    first_day: date
    interests: tuple[Interest, ...]

    def names(self, unit_id: str, role: str = "owners") -> dict[str, str]:
        """By their keys. A unit with none of its own has the plant's."""
        by_unit = {each.unit_id: getattr(each, role) for each in self.interests}
        return {owner_key(name): name for name in by_unit.get(unit_id) or by_unit.get("", ())}


def standing_lists(rows: Iterable[Ownership]) -> list[OwnerList]:
    """One account's, given as they were filed. Each puts aside all from its own day on."""
    lists: list[OwnerList] = []
    for row in rows:
        day = row.changed_on or local_date(row.stated_at)
        lists = [*(each for each in lists if each.first_day < day), OwnerList(day, row.interests)]
    return lists


class Spell(NamedTuple):
    first_day: date
    last_day: date
    percents: Percents


class Owned:
    """An account's lists of owners and its stated shares, each in the order of their days."""

    def __init__(self, lists: Sequence[OwnerList] = (), stated: Sequence[OwnerShares] = ()) -> None:
        self.lists, self.stated = lists, stated

    @cached_property
    def spellings(self) -> dict[str, str]:
        """Everybody who has been an owner, by key, as the latest list spells the name."""
        names = [name for row in self.stated for each in row.percents.values() for name in each]
        names += [name for row in self.lists for each in row.interests for name in each.owners]
        return {owner_key(name): name for name in names}

    def list_on(self, day: date) -> OwnerList | None:
        return next((each for each in reversed(self.lists) if each.first_day <= day), None)

    def stated_on(self, day: date) -> OwnerShares | None:
        return next((each for each in reversed(self.stated) if each.from_day <= day), None)

    def on(self, unit_id: str, day: date) -> Percents:
        """By key, adding up to 100. A share ends for good when a list leaves its owner out."""
        row, listed = self.stated_on(day), self.list_on(day)
        given = row.percents.get(unit_id, {}) if row else {}
        kept = {owner_key(name): amount for name, amount in given.items()}
        if row:
            later = (each for each in self.lists if row.from_day < each.first_day <= day)
            for each in filter(None, [self.list_on(row.from_day), *later]):
                if names := each.names(unit_id):
                    kept = {key: amount for key, amount in kept.items() if key in names}
        owners = listed.names(unit_id) if listed else {}
        if len(owners) == 1 and not (kept and len(kept) == len(given)):
            return dict.fromkeys(owners, WHOLE)
        rest = WHOLE - sum(kept.values())
        return kept | {UNASSIGNED: rest} if rest else kept

    def spells(self, unit_id: str, first: date, last: date) -> list[Spell]:
        """The days from `first` to `last`, cut wherever the unit's shares change."""
        changes = {each.first_day for each in self.lists} | {each.from_day for each in self.stated}
        starts = sorted({first, *(day for day in changes if first < day <= last)})
        spells: list[Spell] = []
        for start, stop in pairwise([*starts, last + timedelta(days=1)]):
            percents = self.on(unit_id, start)
            began = spells.pop().first_day if spells and spells[-1].percents == percents else start
            spells.append(Spell(began, stop - timedelta(days=1), percents))
        return spells

    def over(self, unit_id: str, first: date, last: date) -> dict[str, Fraction]:
        """Each owner's fraction of those days, every day weighing the same."""
        fractions: dict[str, Fraction] = defaultdict(Fraction)
        for spell in self.spells(unit_id, first, last):
            days = Fraction((spell.last_day - spell.first_day).days + 1, (last - first).days + 1)
            for key, amount in spell.percents.items():
                fractions[key] += days * Fraction(amount) / 100
        return fractions

    def gaps(self, unit_ids: Iterable[str], day: date) -> Iterator[tuple[str, list[str]]]:
        """Each unit that has an unassigned part or owners with no share, with their names.

        An owner that was on the list when the shares were stated was given none on purpose.
        """
        listed, row = self.list_on(day), self.stated_on(day)
        then = row and (self.list_on(row.from_day) or next(iter(self.lists), None))
        for unit_id in unit_ids:
            percents = self.on(unit_id, day)
            known = {*percents, *(then.names(unit_id) if then else ())}
            names = listed.names(unit_id) if listed else {}
            new = [name for key, name in names.items() if key not in known]
            if new or UNASSIGNED in percents:
                yield unit_id, new

    def is_overtaken(self, unit_ids: Iterable[str], day: date) -> bool:
        """The stated shares have a gap that their signer did not leave in them."""
        row = self.stated_on(day)
        return row is not None and any(
            new
            or unit_id not in row.percents
            or {*map(owner_key, row.percents[unit_id])} - self.on(unit_id, day).keys()
            for unit_id, new in self.gaps(unit_ids, day)
        )


def owned(numbers: Numbers) -> dict[str, Owned]:
    """By account, in two queries. One with nothing on file is all unassigned."""
    lists, stated = defaultdict(list), defaultdict(list)
    for each in Ownership.objects.filter(account__in=numbers).order_by("pk"):
        lists[each.account_id].append(each)
    for row in OwnerShares.objects.filter(account__in=numbers, ended_at=None).order_by("from_day"):
        stated[row.account_id].append(row)
    found = {n: Owned(standing_lists(lists[n]), stated[n]) for n in {*lists, *stated}}
    return defaultdict(Owned, found)


def shared_units(numbers: Numbers) -> dict[str, list[str]]:
    """The IDs under which each account's shares are stated."""
    found = defaultdict(list)
    units = Unit.objects.filter(source__account__in=numbers)
    for number, unit_id in units.values_list("source__account", "identifier"):
        found[number].append(unit_id)
    return defaultdict(lambda: [""], found)
