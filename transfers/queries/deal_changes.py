"""What the legs of deals would bring to an account and take from it, by vintage."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

from django.db.models import Q

from accounts.models import Account
from transfers.models import Leg
from transfers.queries.deals import forward_legs


class Change(NamedTuple):
    leg: Leg
    account: Account
    other: Account
    vintage: int
    incoming: int
    outgoing: int


def vintages_of(leg: Leg) -> dict[int, int]:
    """How many of each, the oldest first."""
    if leg.vintage:
        return {leg.vintage: leg.quantity}
    found: Counter[int] = Counter()
    for each in sorted(leg.serials):
        found[each.vintage] += each.quantity
    return found


def changes_in(legs: Iterable[Leg], numbers: Collection[str]) -> Iterator[Change]:
    for leg in legs:
        for vintage, quantity in vintages_of(leg).items():
            if leg.transferor_id in numbers:
                yield Change(leg, leg.transferor, leg.transferee, vintage, 0, quantity)
            if leg.transferee_id in numbers:
                yield Change(leg, leg.transferee, leg.transferor, vintage, quantity, 0)


def forwards_of(numbers: Collection[str], now: datetime) -> list[Change]:
    """In all programs, the soonest first. They are for the accounts' own people alone."""
    legs = forward_legs(now).filter(Q(transferor__in=numbers) | Q(transferee__in=numbers))
    legs = legs.select_related("deal", "transferor", "transferee")
    return list(changes_in(legs.order_by("deal__settles_on", "pk"), numbers))
