"""Turning a quantity into serials that are free."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime

from compliance.queries.claims import Claims, ask_for_claims, claims_on
from hgats.errors import Refused
from hgats.ledger.queries import holdings
from hgats.program.parameters import Program
from hgats.program.serials import (
    MAX_RANGES,
    SerialRange,
    count,
    describe,
    merge,
    shared,
    subtract,
    take,
)
from hgats.registry.sql import Trip, one_trip
from transfers.orders import Asked, Order, QuantityOrder, programs_in
from transfers.wording import of_program

Chosen = dict[tuple[str, int], list[SerialRange]]
"""By account and vintage, the serials for all of a program's quantities."""


class NotEnoughHeld(Refused):
    pass


class TooScattered(Refused):
    pass


def orders_for(asked: Sequence[Asked], now: datetime) -> list[Order]:
    """No quantity takes a serial that another of the orders takes or names."""
    with one_trip() as trip:
        answer = ask_for_orders(trip, asked, now)
    return answer()


def ask_for_orders(trip: Trip, asked: Sequence[Asked], now: datetime) -> Callable[[], list[Order]]:
    """What gives `orders_for`, after the trip."""
    answers = {each.id: _ask_for_serials(trip, each, asked, now) for each in programs_in(asked)}
    return lambda: _orders(asked, {key: answer() for key, answer in answers.items()})


def _orders(asked: Sequence[Asked], chosen: dict[int, Chosen]) -> list[Order]:
    room = MAX_RANGES - sum(len(each.serials) for each in asked if isinstance(each, Order))
    orders = []
    for each in asked:
        if isinstance(each, QuantityOrder):
            free, key = chosen[each.program.id], (each.transferor_number, each.vintage)
            serials = take(free[key], each.quantity)
            if 0 <= room < len(serials):
                raise TooScattered(
                    f"These {each.quantity:,} allowances of {each.vintage} lie in "
                    f"{len(serials):,} separate ranges of serials, and one submission takes "
                    f"{MAX_RANGES:,}. Send {_most(serials, room):,} now, and the rest afterwards."
                )
            free[key], room = subtract(free[key], serials), room - len(serials)
            parties = each.transferor_number, each.transferee_number
            each = Order(each.program, *parties, serials, each.trade)
        orders.append(each)
    return orders


def free_instead_of(
    program: Program, number: str, serials: Sequence[SerialRange], now: datetime
) -> list[SerialRange]:
    """Those that are still free, and for the others as many of their vintage as there are."""
    claims = claims_on(program, [number], now=now)[number]
    kept = subtract(shared(merge(serials), holdings(program, number)), claims.barred)
    lost: Counter[int] = Counter()
    for each in subtract(merge(serials), kept):
        lost[each.vintage] += each.quantity
    for vintage, quantity in lost.items():
        kept += claims.choose(vintage=vintage, quantity=quantity, besides=kept)
    return merge(kept)


def _ask_for_serials(
    trip: Trip, program: Program, asked: Sequence[Asked], now: datetime
) -> Callable[[], Chosen]:
    named: dict[str, list[SerialRange]] = defaultdict(list)
    totals: Counter[tuple[str, int]] = Counter()
    for each in asked:
        if each.program.id != program.id:
            continue
        if isinstance(each, QuantityOrder):
            totals[each.transferor_number, each.vintage] += each.quantity
        else:
            named[each.transferor_number] += each.serials
    if not totals:
        return dict
    claims = ask_for_claims(trip, program, totals, now)
    return lambda: _chosen(claims(), totals, named)


def _chosen(
    claims: dict[str, Claims], totals: Counter[tuple[str, int]], named: dict[str, list[SerialRange]]
) -> Chosen:
    chosen = {}
    for (number, vintage), quantity in totals.items():
        found = claims[number].choose(vintage=vintage, quantity=quantity, besides=named[number])
        if count(found) < quantity:
            raise NotEnoughHeld(" ".join(why_not(claims[number], vintage, quantity, count(found))))
        chosen[number, vintage] = found
    return chosen


def _most(serials: Sequence[SerialRange], ranges: int) -> int:
    """A quantity that fits, from whichever end of the serials it is taken."""
    return min(count(serials[:ranges]), count(serials[len(serials) - ranges :]))


def to_be_deducted(serials: Sequence[SerialRange], claims: Claims) -> Iterator[str]:
    for each in claims.takings:
        if doomed := merge(shared(serials, each.serials)):
            yield (
                f"By the figures reported so far, the deductions for {each.due.year} take "
                f"{describe(doomed)} before this transfer is tried. All of it would then be "
                f"rejected ({claims.program.section('late_transfers')}). A quantity would take "
                "serials that are free."
            )


def why_not(claims: Claims, vintage: int, quantity: int, free: int) -> Iterator[str]:
    program, number = claims.program, claims.account
    what = f"{of_program(program, 'allowances')} of {vintage}"
    held = [each for each in holdings(program, number) if each.vintage == vintage]
    if count(held) < quantity:
        yield f"Account {number} holds {count(held):,} {what}, not {quantity:,}."
    if free == count(held):
        return
    yield f"Only {free:,} {what} are free."
    deducted = count(shared(shared(held, claims.deducted), claims.barred))
    if deducted:
        yield (
            f"By the figures reported so far, {deducted:,} will be deducted before a transfer of "
            f"them could be recorded ({program.section('late_transfers')})."
        )
    if free + deducted < count(held):
        yield "Other transfers name the rest, or deals reserve them."
