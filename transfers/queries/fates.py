"""What becomes of a transfer on arrival (§60.4161). The act and its preview both ask here."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from accounts.models import Account
from hgats.errors import Refused, ReviewOutOfDate
from hgats.ledger.books import NotHeld
from hgats.ledger.posting import Holders
from hgats.program.serials import SerialRange, describe, merge, shared
from hgats.registry.sql import one_trip
from transfers.models import Transfer
from transfers.orders import ELECTRONIC, Arrival, Order, account_numbers
from transfers.queries.books import Books, ask_for_books
from transfers.queries.controls import is_review_on, stop_on
from transfers.queries.deal_reservations import Reservation
from transfers.queries.parties import parties_to
from transfers.queries.transfers import Defect, defect, period_awaited


class BatchRejected(Refused):
    def __init__(self, *, index: int, reason: str) -> None:
        super().__init__(f"Transfer {index + 1} would be rejected, so none was taken. {reason}")
        self.index, self.reason = index, reason


class SerialsReserved(Refused):
    pass


class Fate(NamedTuple):
    status: Transfer.Status
    held_for: int | None = None
    is_stopped: bool = False

    def __str__(self) -> str:
        year = f" for the deductions for {self.held_for}" * bool(self.held_for)
        return f"{self.status.value}{year}{' and stopped' * self.is_stopped}"


REJECTED = Fate(Transfer.Status.REJECTED)
RECORDED = Fate(Transfer.Status.RECORDED)


class Verdict(NamedTuple):
    fate: Fate
    defect: Defect | None = None
    """Why it is rejected."""
    is_claimed: bool = False
    """It is recorded, and brings what its transferee owes."""


def decide(
    orders: Sequence[Order],
    arrivals: Sequence[Arrival],
    books: Books,
    *,
    as_one: bool = False,
    now: datetime,
) -> list[Verdict]:
    """What becomes of each in turn, by the books alone. It reads and writes nothing.

    It ends early after one that is claimed, since what is taken of that changes the books. Orders
    that go `as_one` share a fate, and are all moved before anything is taken.
    """
    fates = [_fate(*each, books, now) for each in zip(orders, arrivals, strict=True)]
    holders, verdicts = books.holders.afresh(), []
    for order, fate, freeze in zip(
        orders, shared_fate(fates) if as_one else fates, books.freezes, strict=True
    ):
        found = defect(
            transferor=books.accounts[order.transferor_number],
            transferee=books.accounts.get(order.transferee_number),
            number=order.transferee_number,
            serials=order.serials,
        )
        if found or freeze:
            verdicts.append(Verdict(REJECTED, found or freeze))
        elif fate != RECORDED:
            verdicts.append(Verdict(fate))  # One that waits may name serials that come meanwhile.
        else:
            verdicts.append(_tried(order, holders))
        if verdicts[-1].is_claimed and not as_one:
            break
    return verdicts


def _tried(order: Order, holders: Holders) -> Verdict:
    try:
        holders.move(order)
    except NotHeld as error:
        return Verdict(REJECTED, Defect(Transfer.Fault.NOT_HELD, str(error)))
    return Verdict(RECORDED, None, holders.is_claimed(order))


def _fate(order: Order, arrival: Arrival, books: Books, now: datetime) -> Fate:
    """If it has no defect. To be recorded, its serials must be held as well."""
    is_stopped = stop_on(order.transferor_number, books.controls) is not None
    year = period_awaited(
        order.program,
        books.latest.get(order.program.id),
        serials=order.serials,
        submitted_at=arrival.submitted_at or now,
    )
    if year and _can_be_held(order, books.accounts):
        return Fate(Transfer.Status.HELD, year, is_stopped)
    if is_stopped or arrival.is_pending or is_review_on(books.controls):
        return Fate(Transfer.Status.PENDING, None, is_stopped)
    return RECORDED


def shared_fate(fates: Sequence[Fate]) -> list[Fate]:
    """A deal's legs wait if any must. One that is held only with another has no year."""
    is_stopped = any(each.is_stopped for each in fates)
    if any(each.held_for for each in fates):
        return [Fate(Transfer.Status.HELD, each.held_for, is_stopped) for each in fates]
    if all(each == RECORDED for each in fates):
        return list(fates)
    return [Fate(Transfer.Status.PENDING, None, is_stopped)] * len(fates)


def reservations_named(
    orders: Sequence[Order], reserved: Sequence[Reservation]
) -> Iterator[tuple[Reservation, list[SerialRange]]]:
    """Each that the orders touch, and where."""
    for each in reserved:
        own = (
            o
            for o in orders
            if (o.program.id, o.transferor_number) == (each.program_id, each.account)
        )
        if both := shared(merge(s for order in own for s in order.serials), merge(each.serials)):
            yield each, both


def require_unreserved(orders: Sequence[Order], reserved: Sequence[Reservation]) -> None:
    for each, serials in reservations_named(orders, reserved):
        raise SerialsReserved(f"Deal {each.reference} has reserved {describe(serials)}.")


def _can_be_held(order: Order, accounts: Mapping[str, Account]) -> bool:
    """§60.4161(b) holds any transfer, and §97.823(b) only one to or from a compliance account."""
    if order.program.transfers.late_ones_held == "all":
        return True
    return any(accounts[n].is_compliance for n in account_numbers([order]) if n in accounts)


def fates_in_batch(orders: Sequence[Order], now: datetime) -> list[Fate]:
    """None is rejected, since that refuses the whole batch."""
    with one_trip() as trip:
        answer = ask_for_books(trip, orders, [ELECTRONIC] * len(orders), now)
    books = answer(parties_to(orders), orders)
    return [_fate(order, ELECTRONIC, books, now) for order in orders]


def require_as_foreseen(foreseen: Sequence[str], transfers: Sequence[Transfer]) -> None:
    """Call it before the commit, with the fates that a review page promised, if there was one."""
    for promised, each in zip(foreseen, transfers, strict=False):
        year = None if each.is_settled else each.held_for
        fate = Fate(Transfer.Status(each.status), year, bool(each.stay))
        if str(fate) != promised:
            raise ReviewOutOfDate(
                f"The transfer would now be {fate}, and not {promised}. "
                f"Nothing was done: check it again. {each.reason}".strip()
            )
