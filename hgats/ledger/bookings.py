"""Movements as an accountant books them: one line for an entry's serials of one vintage."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from django.db.models import Q, QuerySet
from django.db.models.fields.json import KT

from hgats.ledger.models import Entry, Movement
from hgats.ledger.queries import CHUNK
from hgats.ledger.roll_forward import Accounts
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange


class Booking(NamedTuple):
    entry: int
    at: datetime
    number: int
    """The entry's, in the journal."""
    reference: str | None
    """Of the transfer that it records or reverses."""
    kind: str
    control_period: int | None
    from_account: str | None
    to_account: str | None
    vintage: int
    serials: list[SerialRange]


def movements_among(program: Program, accounts: Accounts) -> QuerySet[Movement]:
    either = Q(from_account__in=accounts) | Q(to_account__in=accounts)
    return Movement.objects.of(program).filter(either)


_APART = ("kind", "control_period", "from_account", "to_account", "vintage")


def count_bookings(movements: QuerySet[Movement]) -> int:
    return int(movements.values("entry", *_APART).distinct().count())


def bookings_of(movements: QuerySet[Movement]) -> Iterator[Booking]:
    """In the order of recordation. Call it in a `snapshot`."""
    entries = Entry.objects.filter(pk__in=movements.values("entry"))
    facts = entries.values_list("pk", "at", "link__number", KT("details__reference"))
    by_key = {each[0]: each for each in facts.iterator(CHUNK)}
    rows = movements.order_by("entry_id", "pk").values_list("entry", *_APART, "first", "last")
    for entry, own in groupby(rows.iterator(CHUNK), key=itemgetter(0)):
        groups = defaultdict(list)
        for row in own:
            groups[row[1:-2]].append(SerialRange(*row[-3:]))
        for key, serials in groups.items():
            yield Booking._make((*by_key[entry], *key, serials))
