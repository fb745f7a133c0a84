"""What a transfer asks for, and how it reached the registry."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple, Self

from accounts.models import Submission
from accounts.rights import Actor
from hgats.characters import hidden_character
from hgats.errors import BadInput
from hgats.program.identifiers import MAX_ACCOUNT_NUMBER_LENGTH
from hgats.program.parameters import Program
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.program.serials import MAX_RANGES, SerialRange, count

MAX_ORDERS = 500
"""The most transfers in one batch. Together they name at most `MAX_RANGES` ranges."""
MAX_PRICE = Decimal("999999999.9999")
PRICE_PLACES = 4
MAX_MEMO_LENGTH = 500
MAX_OWN_REFERENCE_LENGTH = 64


def _check_text(what: str, text: str, most: int, allowed: str = "") -> None:
    if len(text) > most:
        raise BadInput(f"{what} has at most {most} characters.")
    if text and (hidden := hidden_character(text, allowed)):
        raise BadInput(f"{what} has a line break or hidden character ({hidden}). Remove it.")


@dataclass(frozen=True, kw_only=True)
class Trade:
    """What only its parties know of a transfer. An own reference is for that party alone."""

    price: Decimal | None = None
    """In dollars an allowance."""
    trade_date: date | None = None
    memo: str = ""
    transferor_reference: str = ""
    transferee_reference: str = ""

    def __post_init__(self) -> None:
        if self.price is not None:
            exponent = self.price.as_tuple().exponent
            is_exact = isinstance(exponent, int) and exponent >= -PRICE_PLACES
            if not is_exact or self.price.is_signed() or self.price > MAX_PRICE:
                raise BadInput(
                    f"A price is from 0 to {MAX_PRICE:,} dollars, with up to {PRICE_PLACES} places."
                )
        if self.trade_date and not FIRST_YEAR <= self.trade_date.year <= LAST_YEAR:
            raise BadInput(f"A trade date is in the years {FIRST_YEAR} to {LAST_YEAR}.")
        _check_text("A memo", self.memo, MAX_MEMO_LENGTH, allowed="\r\n\t")
        for own in (self.transferor_reference, self.transferee_reference):
            _check_text("Your reference", own, MAX_OWN_REFERENCE_LENGTH)

    @classmethod
    def from_json(cls, known: Mapping[str, Any]) -> Self:
        """From an entry's private part, which may say other things too."""
        own = {each.name: known[each.name] for each in fields(cls) if each.name in known}
        if "price" in own:
            own["price"] = Decimal(own["price"])
        if "trade_date" in own:
            own["trade_date"] = date.fromisoformat(own["trade_date"])
        return cls(**own)

    def as_json(self) -> dict[str, str]:
        """Only what was given."""
        return {
            name: f"{value:f}" if isinstance(value, Decimal) else str(value)
            for name, value in vars(self).items()
            if value is not None and value != ""
        }


NO_TRADE = Trade()


@dataclass(frozen=True)
class Order:
    """The elements of §60.4160(a) and (b)."""

    program: Program
    transferor_number: str
    transferee_number: str
    serials: Sequence[SerialRange]
    trade: Trade = NO_TRADE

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
    trade: Trade = NO_TRADE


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


class Signed(NamedTuple):
    """A signature that is already on record, as part of another document than the transfer."""

    signer: Actor
    submission: Submission | None
    """A history has none."""
    is_approved: bool = False
    """Two people have signed, as the account's safeguards may ask."""
    foreseen: Sequence[str] = ()


def account_numbers(orders: Iterable[Asked]) -> set[str]:
    """Every account that the orders name, to be locked at once."""
    return {n for order in orders for n in (order.transferor_number, order.transferee_number)}


def programs_in(orders: Iterable[Asked]) -> list[Program]:
    """Each once, as they come."""
    return list({order.program.id: order.program for order in orders}.values())


def check_form(orders: Sequence[Asked]) -> None:
    if not 1 <= len(orders) <= MAX_ORDERS:
        raise BadInput(f"A batch has from 1 to {MAX_ORDERS:,} transfers, not {len(orders):,}.")
    sizes = [len(order.serials) if isinstance(order, Order) else 1 for order in orders]
    if min(sizes) < 1 or sum(sizes) > MAX_RANGES:
        whole = ", and a batch no more in all" * (len(orders) > 1)
        raise BadInput(f"A transfer names from 1 to {MAX_RANGES:,} ranges of serials{whole}.")
    for number in account_numbers(orders):
        is_plain = number.isprintable() and number == number.strip()
        if not (is_plain and 0 < len(number) <= MAX_ACCOUNT_NUMBER_LENGTH):
            raise BadInput(f"{number[:40]!r} is not an account number.")
