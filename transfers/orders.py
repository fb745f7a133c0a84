"""What a transfer asks for, and how it reached the registry."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from hgats.errors import BadInput
from hgats.program.identifiers import MAX_ACCOUNT_NUMBER_LENGTH
from hgats.program.parameters import Program
from hgats.program.serials import MAX_RANGES, SerialRange, count

MAX_ORDERS = 500
"""The most transfers in one batch. Together they name at most `MAX_RANGES` ranges."""


@dataclass(frozen=True)
class Order:
    """The elements of §60.4160(a) and (b)."""

    program: Program
    transferor_number: str
    transferee_number: str
    serials: Sequence[SerialRange]

    @property
    def quantity(self) -> int:
        return count(self.serials)


@dataclass(frozen=True)
class QuantityOrder:
    """An order whose serials are yet to be chosen."""

    program: Program
    transferor_number: str
    transferee_number: str
    vintage: int
    quantity: int


Asked = Order | QuantityOrder


@dataclass(frozen=True, kw_only=True)
class Arrival:
    """What a paper or a history says of a transfer. An electronic one has none of it."""

    reference: str | None = None
    submitted_at: datetime | None = None
    received_on: date | None = None
    signed_by: str = ""
    is_pending: bool = False


ELECTRONIC = Arrival()


def account_numbers(orders: Iterable[Asked]) -> set[str]:
    """Every account that the orders name, to be locked at once."""
    return {n for order in orders for n in (order.transferor_number, order.transferee_number)}


def programs_in(orders: Iterable[Asked]) -> list[Program]:
    """Each once, as they come."""
    return list({order.program.id: order.program for order in orders}.values())


def check_form(orders: Sequence[Order]) -> None:
    if not 1 <= len(orders) <= MAX_ORDERS:
        raise BadInput(f"A batch has from 1 to {MAX_ORDERS:,} transfers, not {len(orders):,}.")
    sizes = [len(order.serials) for order in orders]
    if min(sizes) < 1 or sum(sizes) > MAX_RANGES:
        whole = ", and a batch no more in all" * (len(orders) > 1)
        raise BadInput(f"A transfer names from 1 to {MAX_RANGES:,} ranges of serials{whole}.")
    for number in account_numbers(orders):
        is_plain = number.isprintable() and number == number.strip()
        if not (is_plain and 0 < len(number) <= MAX_ACCOUNT_NUMBER_LENGTH):
            raise BadInput(f"{number[:40]!r} is not an account number.")
