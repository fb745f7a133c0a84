"""What a person's own allowances cost.

Only trades to which one of `own` is a party are read, so no figure tells of another's price.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Q

from hgats.ledger.bookings import Booking, bookings_of, movements_among
from hgats.ledger.books import Kind
from hgats.ledger.roll_forward import flow_of
from hgats.program.parameters import Program
from transfers.costing import Pool, at
from transfers.models import Transfer


class CostChange(NamedTuple):
    """What a booking did to one account."""

    entry: int
    at: datetime
    account: str
    vintage: int
    flow: str
    cents: int
    unpriced: int


def cost_changes(program: Program, own: Collection[str]) -> list[CostChange] | None:
    """From the first day on. None if no trade of these accounts has a price."""
    trades = Transfer.objects.of(program).filter(
        Q(transferor__in=own) | Q(transferee__in=own),
        status__in=(Transfer.Status.RECORDED, Transfer.Status.REVERSED),
        price__isnull=False,
    )
    cents = {
        each: 100 * Fraction(price or 0) for each, price in trades.values_list("reference", "price")
    }
    return list(_changes(program, own, cents)) if cents else None


def _changes(
    program: Program, own: Collection[str], prices: dict[str, Fraction]
) -> Iterator[CostChange]:
    pools: dict[tuple[str | None, int], Pool] = defaultdict(Pool)
    for each in bookings_of(movements_among(program, own)):
        sides = [number for number in (each.from_account, each.to_account) if number in own]
        keys = [(number, each.vintage) for number in sides if number]
        before = [(pools[key].cents, pools[key].unpriced) for key in keys]
        _book(each, pools, own, prices.get(each.reference or ""))
        for key, (cents, unpriced) in zip(keys, before, strict=True):
            flow = flow_of(each.kind, is_incoming=key[0] == each.to_account)
            now = pools[key]
            yield CostChange(
                each.entry, each.at, *key, flow, now.cents - cents, now.unpriced - unpriced
            )


def _book(
    booking: Booking,
    pools: dict[tuple[str | None, int], Pool],
    own: Collection[str],
    price: Fraction | None,
) -> None:
    source, target = (booking.from_account, booking.vintage), (booking.to_account, booking.vintage)
    serials, lots = booking.serials, at(None, booking.serials)
    reversed_one = booking.reference if booking.kind == Kind.CORRECTION else None
    if booking.from_account in own:
        if reversed_one:
            pools[source] = pools[source].without(reversed_one, serials)
        else:
            lots = pools[source].release(serials)
    if booking.to_account not in own:
        return
    if reversed_one or booking.kind == Kind.RETURN:
        pools[target].restore(serials)
        return
    if booking.kind == Kind.ALLOCATION:
        price = Fraction(0)
    pools[target].receive(lots if price is None else at(price, serials), booking.reference)
