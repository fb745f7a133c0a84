"""The serials that an account's waiting and prepared transfers name, and that its deals reserve."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import QuerySet

from hgats.program.parameters import Program
from hgats.program.serials import SerialRange, merge
from hgats.registry.sql import Compiled
from transfers.models import Proposal, Transfer
from transfers.queries.deal_reservations import reserved_legs
from transfers.queries.proposals import open_proposals
from transfers.queries.transfers import unsettled_in_any_program


class Promise(NamedTuple):
    serials: list[SerialRange]
    submitted_at: datetime | None
    """None while it is only prepared, or reserved by a deal that is not submitted."""


def promises_of(
    program: Program,
    numbers: Collection[str],
    *,
    but_for: Proposal | Transfer | None = None,
    now: datetime,
) -> dict[str, list[Promise]]:
    """By account. One with none has an empty list."""
    found: dict[str, list[Promise]] = defaultdict(list)
    for pk, number, serials, submitted_at in _waiting(program=program.id, numbers=numbers):
        if not (isinstance(but_for, Transfer) and but_for.pk == pk):
            found[number].append(Promise(serials, submitted_at))
    for pk, number, serials in _prepared(program=program.id, numbers=numbers):
        if not (isinstance(but_for, Proposal) and but_for.pk == pk):
            found[number].append(Promise(serials, None))
    for number, serials in _reserved(program=program.id, numbers=numbers, now=now):
        found[number].append(Promise(serials, None))
    return found


def serials_in(promises: Iterable[Promise]) -> list[SerialRange]:
    return merge(serials for each in promises for serials in each.serials)


@Compiled
def _waiting(*, program: int, numbers: Collection[str]) -> QuerySet[Any, tuple[Any, ...]]:
    waiting = unsettled_in_any_program().filter(program_id=program, transferor__in=numbers)
    return waiting.values_list("pk", "transferor", "serials", "submitted_at")


@Compiled
def _prepared(*, program: int, numbers: Collection[str]) -> QuerySet[Any, tuple[Any, ...]]:
    prepared = open_proposals().filter(program_id=program, transferor__in=numbers)
    return prepared.values_list("pk", "transferor", "serials")


@Compiled
def _reserved(
    *, program: int, numbers: Collection[str], now: datetime
) -> QuerySet[Any, tuple[Any, ...]]:
    legs = reserved_legs(now).filter(program_id=program, transferor__in=numbers, transfer=None)
    return legs.values_list("transferor", "serials")
