"""The serials that deals reserve. A deal that has expired reserves none, swept away or not."""

from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from django.db.models import Q, QuerySet

from hgats.program.serials import SerialRange
from hgats.registry.sql import Compiled
from transfers.models import Leg


class Reservation(NamedTuple):
    deal: int
    reference: str
    program_id: int
    account: str
    serials: list[SerialRange]


def reserved_legs(now: datetime) -> QuerySet[Leg]:
    """Of all programs."""
    is_live = Q(deal__expires_at=None) | Q(deal__expires_at__gt=now)
    return Leg.all_programs.filter(is_live, is_reserved=True).order_by()


def reservations_of(numbers: Collection[str], now: datetime) -> list[Reservation]:
    return [Reservation(*row) for row in _reserved(numbers=numbers, now=now)]


@Compiled
def _reserved(
    *, numbers: Collection[str], now: datetime
) -> QuerySet[Leg, tuple[int, str, int, str, list[SerialRange]]]:
    own = reserved_legs(now).filter(transferor__in=numbers)
    return own.values_list("deal", "deal__reference", "program_id", "transferor", "serials")
