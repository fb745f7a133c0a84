"""What becomes of a transfer on arrival (§60.4161). The act and its preview both ask here."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from accounts.models import Account
from hgats.errors import Refused, ReviewOutOfDate
from hgats.ledger.models import ControlPeriod
from hgats.ledger.queries import latest_control_period
from hgats.program.serials import SerialRange, describe, merge, shared
from transfers.models import Control, Transfer
from transfers.orders import Order, account_numbers, programs_in
from transfers.queries.controls import controls_over, is_review_on, stop_on
from transfers.queries.deal_reservations import Reservation
from transfers.queries.transfers import period_awaited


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


def fate_on_arrival(
    order: Order,
    *,
    accounts: Mapping[str, Account],
    submitted_at: datetime,
    controls: Sequence[Control],
    latest: ControlPeriod | None,
    is_pending: bool = False,
) -> Fate:
    """For an order with no defect. To be recorded, its serials must be held as well."""
    is_stopped = stop_on(order.transferor_number, controls) is not None
    year = period_awaited(order.program, latest, serials=order.serials, submitted_at=submitted_at)
    if year and _can_be_held(order, accounts):
        return Fate(Transfer.Status.HELD, year, is_stopped)
    if is_stopped or is_pending or is_review_on(controls):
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


def latest_periods(orders: Sequence[Order]) -> dict[int, ControlPeriod | None]:
    """By the ID of each of the orders' programs."""
    return {program.id: latest_control_period(program) for program in programs_in(orders)}


def fates_in_batch(orders: Sequence[Order], now: datetime) -> list[Fate]:
    """None is rejected, since that refuses the whole batch."""
    controls = controls_over({order.transferor_number for order in orders})
    accounts, latest = Account.objects.in_bulk(account_numbers(orders)), latest_periods(orders)
    return [
        fate_on_arrival(
            order,
            accounts=accounts,
            submitted_at=now,
            controls=controls,
            latest=latest[order.program.id],
        )
        for order in orders
    ]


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
