"""What an offer asks for, and the days that follow from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from hgats.errors import BadInput, Fault
from hgats.program.calendar import DAY, last_business_day, start_of_day
from hgats.program.serials import first_repeat
from hgats.registry.state import programs
from transfers.orders import Asked, Order, Trade, account_numbers, check_form, programs_in

MAX_LEGS = 50
MAX_OPEN_OFFERS = 1000
MAX_OFFERS_TO_ONE = 100
BUSINESS_DAYS = 5
"""For an answer and for payment, unless the offer gives others. The day of the act is the first."""
MAX_PAYMENT_DAYS = 60
LONGEST_OFFER = timedelta(days=90)
FARTHEST_FORWARD = timedelta(days=3660)


@dataclass(frozen=True, kw_only=True)
class Offer:
    legs: Sequence[Asked]
    """Of a leg's two own references, only the offerer's is kept."""
    offerer: str
    own_reference: str = ""
    open_through: date | None = None
    settles_on: date | None = None
    """Makes it a forward."""
    seller: str | None = None
    """The party that must confirm payment before the legs are submitted."""
    payment_days: int | None = None

    @property
    def counterparty(self) -> str:
        return min(account_numbers(self.legs) - {self.offerer})

    def last_day(self, today: date) -> date:
        usual = last_business_day(today, BUSINESS_DAYS)
        return self.open_through or min(usual, self.settles_on or usual)


def check_legs(legs: Sequence[Asked]) -> None:
    if not 1 <= len(legs) <= MAX_LEGS:
        raise BadInput([Fault(f"A deal has from 1 to {MAX_LEGS} legs.", column="legs")])
    check_form(legs)
    is_circular = any(each.transferor_number == each.transferee_number for each in legs)
    if is_circular or len(account_numbers(legs)) != 2:
        cause = "Every leg goes from one to the other of the same two accounts."
        raise BadInput([Fault(cause, column="legs")])
    for program in programs_in(legs):
        named = (each for each in legs if isinstance(each, Order) and each.program.id == program.id)
        if repeated := first_repeat([serials for each in named for serials in each.serials]):
            raise BadInput([Fault(f"{repeated} is named twice.", column="legs")])


def check_offer(offer: Offer, today: date) -> None:
    check_legs(offer.legs)
    check_own_reference(offer.own_reference)
    if faults := [Fault(cause, column=name) for name, cause in _faults(offer, today)]:
        raise BadInput(faults)


def check_own_reference(reference: str) -> None:
    Trade(transferor_reference=reference)


def _faults(offer: Offer, today: date) -> Iterator[tuple[str, str]]:
    if offer.offerer not in account_numbers(offer.legs):
        yield "offerer", "The offerer is one of the deal's two accounts."
    if offer.settles_on and not today < offer.settles_on <= today + FARTHEST_FORWARD:
        yield "settles_on", "A forward's day is after today, and within ten years."
    if last := offer.open_through:
        if not today <= last <= today + LONGEST_OFFER:
            yield "open_through", f"Give today, or one of the next {LONGEST_OFFER.days} days."
        elif offer.settles_on and last > offer.settles_on:
            yield "open_through", "An offer can't stay open after the forward's day."
    if offer.seller and offer.seller not in {each.transferor_number for each in offer.legs}:
        yield "seller", "The seller is the transferor of one of the legs."
    if offer.payment_days is not None:
        if not offer.seller:
            yield "payment_days", "Name the seller who is to confirm payment."
        elif not 1 <= offer.payment_days <= MAX_PAYMENT_DAYS:
            yield "payment_days", f"Give from 1 to {MAX_PAYMENT_DAYS} business days."


def start_of(day: date) -> datetime:
    """In the registry's time zone, which is its first program's."""
    return start_of_day(programs()[0], day)


def end_of(day: date) -> datetime:
    return start_of(day + DAY)
