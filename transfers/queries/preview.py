"""What an order would do, for the person about to sign it. Nothing here writes."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import chain
from typing import NamedTuple

from accounts.models import Account
from accounts.queries.finding import namesake_warnings, namesakes
from hgats.errors import Refused
from hgats.ledger.queries import balances
from hgats.program.calendar import last_period_past_deadline, record_by, transfer_deadline_day
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange, describe, shared, subtract
from hgats.registry.clock import local_date
from hgats.registry.sql import one_trip
from transfers import hooks
from transfers.models import Proposal, Transfer
from transfers.orders import Arrival, Order
from transfers.queries.books import ask_for_books
from transfers.queries.controls import controls_over, require_no_stop
from transfers.queries.deal_reservations import reservations_of
from transfers.queries.fates import Fate, decide, require_unreserved, reservations_named
from transfers.queries.promises import promises_of, serials_in
from transfers.queries.safeguards import (
    NobodyCanApprove,
    approval_obstacle,
    require_no_breach,
    safeguards_of,
)
from transfers.queries.transfers import defect
from transfers.wording import of_program


class WouldBeRejected(Refused):
    pass


class Balance(NamedTuple):
    account: Account
    vintage: int
    before: int
    change: int

    @property
    def after(self) -> int:
        return self.before + self.change


class Deadline(NamedTuple):
    control_period: int
    day: date


@dataclass(frozen=True, kw_only=True)
class Preview:
    program: Program
    fate: Fate
    reason: str
    """Why it would be rejected."""
    held_for: Deadline | None
    """The year for whose deductions it would wait."""
    is_late: bool
    """It missed that year's deadline. Otherwise it is a paper that came during the run."""
    in_time_for: Deadline | None
    """The next deadline, if the transfer has a vintage that counts for it."""
    record_by: date
    not_held: Sequence[SerialRange]
    balances: Sequence[Balance]
    warnings: Sequence[str]

    @property
    def is_reviewed(self) -> bool:
        return self.fate.status == Transfer.Status.PENDING


def require_admissible(order: Order, accounts: Mapping[str, Account], now: datetime) -> None:
    """Refuse early what a stop or a safeguard would refuse, or the rule reject on sight."""
    transferor = accounts[order.transferor_number]
    if found := defect(
        transferor=transferor,
        transferee=accounts.get(order.transferee_number),
        number=order.transferee_number,
        serials=order.serials,
        submitted_at=now,
    ):
        raise WouldBeRejected(found.reason)
    require_allowed(transferor, [order], now)


def require_allowed(account: Account, orders: Sequence[Order], now: datetime) -> None:
    """By the Administrator's stops, the account's own safeguards, and what its deals reserve."""
    require_no_stop(account.number, controls_over([account.number]))
    stored = safeguards_of(account)
    require_no_breach(stored.in_force(now), orders, now)
    require_unreserved(orders, reservations_of([account.number], now))
    if obstacle := approval_obstacle(stored, now):
        raise NobodyCanApprove(obstacle)


def obstacle_to(proposal: Proposal, now: datetime) -> str:
    """Why no signature could submit it now."""
    try:
        require_allowed(proposal.transferor, [proposal.order], now)
    except Refused as refusal:
        return str(refusal)
    return ""


def preview_transfer(
    program: Program,
    *,
    transferor: Account,
    transferee: Account,
    serials: Sequence[SerialRange],
    submitted_at: datetime | None = None,
    received_on: date | None = None,
    but_for: Proposal | Transfer | None = None,
    now: datetime,
) -> Preview:
    submitted_at = submitted_at or now
    order = Order(program, transferor.number, transferee.number, serials)
    arrivals = [Arrival(submitted_at=submitted_at)]
    with one_trip() as trip:
        answer = ask_for_books(trip, [order], arrivals, now)
    books = answer({each.number: each for each in (transferor, transferee)}, [order])
    [(fate, found, _)] = decide([order], arrivals, books, now=now)
    not_held, reason = books.holders.lacking(order), found.reason if found else ""
    if found and found.fault == Transfer.Fault.NOT_HELD:
        reason = f"This account does not hold {of_program(program, describe(not_held))}."
    held_for = fate.held_for
    missed = last_period_past_deadline(program, submitted_at)
    coming = missed + 1 if missed else program.first_control_period
    counts = not (held_for or reason) and min(serials).vintage <= coming
    others = hooks.transfer_warnings(
        program=program,
        transferor=transferor,
        serials=serials,
        submitted_at=submitted_at,
        held_for=held_for,
        now=now,
    )
    return Preview(
        program=program,
        fate=fate,
        reason=reason,
        held_for=_deadline(program, held_for) if held_for else None,
        is_late=held_for == missed,
        in_time_for=_deadline(program, coming) if counts else None,
        record_by=record_by(program, received_on or local_date(now)),
        not_held=not_held,
        balances=_balances(program, transferor, transferee, serials),
        warnings=[
            *_warnings(order, not_held, but_for, now),
            *chain(*others),
            *namesake_warnings(transferee, namesakes(transferee.name, transferee.number)),
        ],
    )


def preview_of_order(order: Order, accounts: Mapping[str, Account], now: datetime) -> Preview:
    """For a new order, which is refused here if it has no chance."""
    require_admissible(order, accounts, now)
    preview = preview_transfer(
        order.program,
        transferor=accounts[order.transferor_number],
        transferee=accounts[order.transferee_number],
        serials=order.serials,
        now=now,
    )
    if preview.reason:
        raise WouldBeRejected(preview.reason)
    return preview


def _deadline(program: Program, year: int) -> Deadline:
    return Deadline(year, transfer_deadline_day(program, year))


def _balances(
    program: Program, transferor: Account, transferee: Account, serials: Sequence[SerialRange]
) -> list[Balance]:
    held = balances(program, [transferor.number, transferee.number])
    moved: Counter[int] = Counter()
    for each in serials:
        moved[each.vintage] += each.quantity
    return [
        Balance(account, vintage, held[account.number].get(vintage, 0), sign * quantity)
        for account, sign in ((transferor, -1), (transferee, 1))
        for vintage, quantity in sorted(moved.items())
    ]


def _warnings(
    order: Order,
    not_held: Sequence[SerialRange],
    but_for: Proposal | Transfer | None,
    now: datetime,
) -> Iterator[str]:
    number = order.transferor_number
    if not_held:
        yield (
            f"Account {number} does not hold {describe(not_held)}. Unless it does when "
            "the transfer is tried, the whole transfer is rejected."
        )
    promises = promises_of(order.program, [number], but_for=but_for, now=now)[number]
    named, own_deal = (
        list(order.serials),
        but_for.deal_id if isinstance(but_for, Transfer) else None,
    )
    reserved = [each for each in reservations_of([number], now) if each.deal != own_deal]
    for each, serials in reservations_named([order], reserved):
        named = subtract(named, serials)
        yield (
            f"Deal {each.reference} has reserved {describe(serials)}. Only a paper can take "
            "them, and the deal then fails."
        )
    if twice := shared(named, serials_in(promises)):
        yield (
            f"Another transfer that is waiting also names {describe(twice)}. Whichever is tried "
            "second is rejected."
        )
