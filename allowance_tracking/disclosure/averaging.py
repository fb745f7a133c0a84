"""The volume-weighted price of some trades, if it gives away none of their prices."""

from collections import Counter
from collections.abc import Hashable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from hgats.program.rounding import round_half_up

LEAST_TRADES = 5
LEAST_REPRESENTATIVES = 4
MOST_OF_THE_REST = Fraction(9, 10)
"""A representative knows its own prices, so the figure tells it the average of the other trades."""

Side = frozenset[Hashable]
"""An account, and whoever was its representative or alternate."""


class Sale(NamedTuple):
    seller: Side
    buyer: Side
    quantity: int
    price: Decimal


class Average(NamedTuple):
    price: Decimal
    trades: int
    allowances: int


def average_of(sales: Sequence[Sale]) -> Average | None:
    """To the cent, of those at arm's length."""
    counted = [each for each in sales if each.seller.isdisjoint(each.buyer)]
    if len(counted) < LEAST_TRADES or not _hides_each(counted):
        return None
    volume = sum(each.quantity for each in counted)
    value = sum(each.quantity * Fraction(each.price) for each in counted)
    return Average(
        Decimal(f"{round_half_up(Fraction(100 * value, volume))}E-2"), len(counted), volume
    )


def _hides_each(sales: Sequence[Sale]) -> bool:
    group_of = _groups({side for each in sales for side in (each.seller, each.buyer)})
    largest_first = sorted(sales, key=lambda each: -each.quantity)
    trades = [
        (group_of[each.seller], group_of[each.buyer], each.quantity) for each in largest_first
    ]
    sold, bought, known = Counter[Side](), Counter[Side](), Counter[Side]()
    for seller, buyer, quantity in trades:
        sold[seller] += quantity
        bought[buyer] += quantity
        known.update(dict.fromkeys((seller, buyer), quantity))
    volume = sold.total()
    if len(known) < LEAST_REPRESENTATIVES or 2 * max(*sold.values(), *bought.values()) >= volume:
        return False
    # Having sold under half and bought under half, each is outside some trade.
    return all(
        next(quantity for *parties, quantity in trades if group not in parties)
        <= MOST_OF_THE_REST * (volume - own)
        for group, own in known.items()
    )


def _groups(sides: set[Side]) -> dict[Side, Side]:
    """Sides that have an account or a person in common count as one representative."""
    group_of: dict[Hashable, Side] = {}
    for side in sides:
        joined = side.union(*(group_of.get(member, ()) for member in side))
        group_of.update(dict.fromkeys(joined, joined))
    return {side: group_of[next(iter(side))] for side in sides}
