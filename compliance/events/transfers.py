"""Transfers and deals. They are here since reports decide which serials a quantity takes."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from accounts.signing.documents import FROM_HISTORY
from compliance.queries.choosing import ask_for_orders, orders_for
from hgats.ledger.events import (
    AccountNumber,
    Amount,
    Day,
    Event,
    Instant,
    Name,
    ProgramCode,
    Quantity,
    Reason,
    Reference,
    Serials,
    Year,
    refuse_repeats,
)
from hgats.program.parameters import Program
from hgats.program.validation import Record
from hgats.registry.clock import local_date
from hgats.registry.state import program_named
from transfers.deal_terms import MAX_LEGS
from transfers.orders import NO_TRADE, Arrival, Asked, Order, QuantityOrder, Trade
from transfers.queries.deals import get_deal
from transfers.queries.parties import parties_to
from transfers.services.deal_lapses import fail_deal
from transfers.services.deal_submitting import load_deal
from transfers.services.submitting import submit


class _Ordered(Record):
    reference: Reference
    transferor: AccountNumber = Field(alias="from")
    transferee: AccountNumber = Field(alias="to")
    serials: Annotated[Serials, Field(min_length=1)] | None = None
    vintage: Year | None = None
    quantity: Annotated[Quantity, Field(ge=1)] | None = None
    price: Amount | None = None
    trade_date: Day | None = None
    memo: str = ""
    transferor_reference: str = ""
    transferee_reference: str = ""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (self.vintage is None, self.quantity is None) != (bool(self.serials),) * 2:
            raise ValueError("serials: give either these, or vintage and quantity")
        return self

    def asked_in(self, program: Program) -> Asked:
        trade = Trade(**{name: getattr(self, name) for name in vars(NO_TRADE)})
        parties = self.transferor, self.transferee
        if self.vintage and self.quantity:
            return QuantityOrder(program, *parties, self.vintage, self.quantity, trade)
        return Order(program, *parties, self.serials or [], trade)


class _Submitted(Event):
    submitted_at: Instant | None = None
    pending: StrictBool = False
    """It waits for review, until a later event settles it."""

    @model_validator(mode="after")
    def _was_sent_before_it_came(self) -> Self:
        if self.submitted_at and self.submitted_at > self.now:
            raise ValueError("submitted_at: is later than the transfer's receipt")
        return self


class SubmitTransfer(_Submitted, _Ordered):
    do = "transfer"

    received_on: Day | None = None
    """The day on which a paper came, if it was keyed in later."""
    signed_by: Name | None = None

    @model_validator(mode="after")
    def _came_in_between(self) -> Self:
        if self.received_on:
            if self.received_on > local_date(self.now):
                raise ValueError("received_on: is later than the day on which it was keyed in")
            if self.received_on < local_date(self.submitted_at or self.now):
                raise ValueError("received_on: is before the transfer was submitted")
        return self

    def apply(self) -> None:
        submit(
            self.asked_in(self.program),
            signature=FROM_HISTORY,
            arrival=Arrival(
                reference=self.reference,
                submitted_at=self.submitted_at,
                received_on=self.received_on,
                signed_by=self.signed_by or "",
                is_pending=self.pending,
            ),
            choose=ask_for_orders,
            now=self.now,
        )


class _Leg(_Ordered):
    program_code: ProgramCode | None = Field(None, alias="program")


class SubmitDeal(_Submitted):
    """Its legs share one fate. If any would be rejected on arrival, the event is refused."""

    do = "deal"

    reference: Reference
    legs: Annotated[list[_Leg], Field(min_length=1, max_length=MAX_LEGS)]

    @model_validator(mode="after")
    def _names_each_leg_once(self) -> Self:
        refuse_repeats(leg.reference for leg in self.legs)
        return self

    def apply(self) -> None:
        asked = [
            leg.asked_in(program_named(leg.program_code or self.program_code)) for leg in self.legs
        ]
        parties_to(asked)
        arrivals = [
            Arrival(
                reference=leg.reference, submitted_at=self.submitted_at, is_pending=self.pending
            )
            for leg in self.legs
        ]
        orders = orders_for(asked, self.now)
        load_deal(reference=self.reference, orders=orders, arrivals=arrivals, now=self.now)


class FailDeal(Event):
    """Its waiting legs are rejected, unless an earlier event has brought that about."""

    do = "fail_deal"

    reference: Reference
    reason: Reason

    def apply(self) -> None:
        fail_deal(get_deal(self.reference), self.reason, now=self.now)
