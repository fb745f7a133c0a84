"""Everything on which the fate of some orders depends, read in one trip."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from accounts.models import Account
from hgats.ledger.models import ControlPeriod
from hgats.ledger.posting import Holders, ask_for_holders
from hgats.ledger.queries import ask_for_latest_period
from hgats.registry.sql import Trip
from transfers.models import Control
from transfers.orders import Arrival, Asked, Order, QuantityOrder, programs_in
from transfers.queries.controls import CONTROLS_OVER
from transfers.queries.deal_reservations import RESERVATIONS, Reservation
from transfers.queries.transfers import Defect, freeze_of


class Books(NamedTuple):
    accounts: Mapping[str, Account]
    controls: Sequence[Control]
    latest: Mapping[int, ControlPeriod]
    """By program, the last year whose deductions have begun."""
    holders: Holders
    reservations: Sequence[Reservation]
    freezes: Sequence[Defect | None]
    """For each order, why nothing may leave its assurance account."""


def ask_for_books(
    trip: Trip, asked: Sequence[Asked], arrivals: Sequence[Arrival], now: datetime
) -> Callable[[Mapping[str, Account], Sequence[Order]], Books]:
    """What gives them after the trip, from the accounts and the orders with their serials."""
    transferors = {each.transferor_number for each in asked}
    controls = trip.add(CONTROLS_OVER, numbers=transferors)
    reservations = trip.add(RESERVATIONS, numbers=transferors, now=now)
    periods = [ask_for_latest_period(trip, program) for program in programs_in(asked)]
    holders = ask_for_holders(
        trip,
        [each for each in asked if isinstance(each, Order)],
        [each for each in asked if isinstance(each, QuantityOrder)],
    )

    def answer(accounts: Mapping[str, Account], orders: Sequence[Order]) -> Books:
        chosen = [new for new, old in zip(orders, asked, strict=True) if not isinstance(old, Order)]
        freezes = [
            freeze_of(accounts[order.transferor_number], arrival.submitted_at or now)
            for order, arrival in zip(orders, arrivals, strict=True)
        ]
        latest = {each.program_id: each for found in periods for each in found}
        return Books(accounts, controls, latest, holders(chosen), reservations, freezes)

    return answer
