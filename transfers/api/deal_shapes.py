"""Deals as the API takes and gives them."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any, ClassVar

from rest_framework import serializers as s

from accounts.api.access import account_number
from hgats.api.paging import Paged
from hgats.api.shapes import (
    Certify,
    Day,
    InProgram,
    Input,
    Line,
    Paragraphs,
    ProgramCode,
    Ranges,
    Shape,
    Whole,
    texts,
)
from transfers.api.shapes import OrderSerializer, asked_in
from transfers.api.trade_shapes import Price, own_reference
from transfers.deal_terms import BUSINESS_DAYS, MAX_LEGS, MAX_PAYMENT_DAYS
from transfers.deal_wording import deal_standing, reason_seen_by
from transfers.models import Deal, Leg
from transfers.orders import Asked
from transfers.queries.deal_deadlines import timings
from transfers.queries.deals import awaiting_approval

_A, _B = "000010FACLTY", "999900000001"
_THEN = "2012-02-15T10:30:00-05:00"
_OPTIONAL: dict[str, Any] = {"required": False, "allow_null": True}
_EITHER = "Needed only if you sign for both parties."


class OfferSerializer(InProgram):
    """`program` is that of each leg that names none of its own."""

    example: ClassVar[Any] = {
        "legs": [
            {"from": _A, "to": _B, "vintage": 2012, "quantity": 40},
            {"from": _B, "to": _A, "vintage": 2013, "quantity": 42},
        ],
        "client_reference": "SWAP-12",
        "certify": True,
    }

    legs = s.ListSerializer[Any](
        child=OrderSerializer(),
        min_length=1,
        max_length=MAX_LEGS,
        help_text="Between the same two accounts, either way.",
    )
    client_reference = own_reference(**_OPTIONAL, allow_blank=True)
    offerer = account_number(
        required=False, help_text="If you sign for both. By default, the first leg's transferor."
    )
    open_through = Day(
        **_OPTIONAL, help_text=f"The last day to accept. By default, {BUSINESS_DAYS} business days."
    )
    settles_on = Day(**_OPTIONAL, help_text="Makes it a forward, which is submitted on that day.")
    seller = account_number(
        **_OPTIONAL, help_text="Makes it wait until this party confirms that it has been paid."
    )
    payment_days = Whole(
        **_OPTIONAL,
        min_value=1,
        max_value=MAX_PAYMENT_DAYS,
        help_text=f"Business days from acceptance or a forward's day: {BUSINESS_DAYS} by default.",
    )
    certify = Certify()


def legs_in(body: Mapping[str, Any]) -> list[Asked]:
    """A leg's own reference is the offerer's, on whichever side of the leg that is."""
    legs = [asked_in(each, body["program"]) for each in body["legs"]]
    return [
        replace(leg, trade=replace(leg.trade, transferee_reference=leg.trade.transferor_reference))
        for leg in legs
    ]


class AcceptanceSerializer(Input):
    example = {"client_reference": "PO-7731", "certify": True}

    client_reference = own_reference(**_OPTIONAL, allow_blank=True)
    certify = Certify()


class SignedForPartySerializer(Input):
    example = {"certify": True}

    account = account_number(required=False, help_text=_EITHER)
    certify = Certify()


class SayingNoSerializer(Input):
    example = {"reason": "The price has moved."}

    reason = Paragraphs(
        max_length=2000, allow_blank=True, default="", help_text="For both parties."
    )


class DealFilters(Paged):
    account = account_number(required=False, help_text="On either side.")
    status = s.ChoiceField(Deal.Status.values, required=False)
    reference = Line(max_length=64, required=False)
    client_reference = own_reference(required=False)


class LegSerializer(Shape):
    example: ClassVar[Any] = {
        "program": "HG",
        "from": _A,
        "to": _B,
        "vintage": 2012,
        "quantity": 40,
        "serials": ["2012-00000001..2012-00000040"],
        "price": "1850.00",
        "trade_date": None,
        "memo": None,
        "client_reference": None,
        "transfer": None,
    }

    program = ProgramCode()
    from_ = s.CharField()
    to = s.CharField()
    vintage = s.IntegerField(allow_null=True, help_text="Null if the offer named serials.")
    quantity = s.IntegerField()
    serials = Ranges(help_text="Of a quantity, empty until its transferor signs, or until its day.")
    price = Price(allow_null=True, help_text="Dollars an allowance.")
    trade_date = s.DateField(allow_null=True)
    memo = s.CharField(allow_null=True)
    client_reference = s.CharField(allow_null=True, help_text="Your own, or else your deal's.")
    transfer = s.IntegerField(allow_null=True, help_text="Its ID, once it is submitted.")


class TimingSerializer(Shape):
    example = {
        "program": "HG",
        "control_period": 2012,
        "day": "2013-03-01",
        "is_late": False,
        "words": "It counts for 2012 only if it is accepted by the end of March 1, 2013.",
    }

    program = ProgramCode()
    control_period = s.IntegerField()
    day = s.DateField(help_text="The transfer deadline.")
    is_late = s.BooleanField(help_text="If not, it is in time as long as its last act is.")
    words = s.CharField()


class DealSerializer(Shape):
    example: ClassVar[Any] = {
        "id": 9,
        "reference": "D-3F9A-C2B1-77E0",
        "status": "offered",
        "standing": "Trading desk (999900000001) can accept it until the end of February 22, 2012.",
        "reason": None,
        "offerer": _A,
        "counterparty": _B,
        "legs": [LegSerializer.example],
        "client_reference": "SWAP-12",
        "open_through": "2012-02-22",
        "settles_on": None,
        "seller": None,
        "payment_days": None,
        "deadlines": [TimingSerializer.example],
        "needs_approval": [],
        "cancellation_asked_by": None,
        "offered_at": _THEN,
        "accepted_at": None,
        "paid_at": None,
        "submitted_at": None,
        "expires_at": "2012-02-23T00:00:00-05:00",
        "closed_at": None,
    }

    id = s.IntegerField()
    reference = s.CharField()
    status = s.ChoiceField(
        Deal.Status.values, help_text="`accepted` waits for payment, or for its day."
    )
    standing = s.CharField(help_text="Its status in plain words.")
    reason = s.CharField(allow_null=True, help_text="Why it came to nothing.")
    offerer = s.CharField()
    counterparty = s.CharField()
    legs = LegSerializer(many=True)
    client_reference = s.CharField(allow_null=True, help_text="Your own.")
    open_through = s.DateField(allow_null=True)
    settles_on = s.DateField(allow_null=True)
    seller = s.CharField(allow_null=True, help_text="Who is to confirm payment.")
    payment_days = s.IntegerField(allow_null=True)
    deadlines = TimingSerializer(many=True, help_text="For which years its legs are in time.")
    needs_approval = texts(help_text="Your accounts for which a second person has yet to sign.")
    cancellation_asked_by = s.CharField(allow_null=True)
    offered_at = s.DateTimeField(allow_null=True)
    accepted_at = s.DateTimeField(allow_null=True)
    paid_at = s.DateTimeField(allow_null=True)
    submitted_at = s.DateTimeField(allow_null=True, help_text="This is what meets a deadline.")
    expires_at = s.DateTimeField(allow_null=True)
    closed_at = s.DateTimeField(allow_null=True)


def deal_seen(deal: Deal, own: Collection[str], now: datetime) -> dict[str, Any]:
    """For a reader with those accounts. Of both parties, the offerer's references come first."""
    legs, sides = list(deal.legs.all()), [each for each in deal.parties if each in own]
    return vars(deal) | {
        "status": deal.status_at(now),
        "standing": deal_standing(deal, now),
        "reason": reason_seen_by(deal, sides) or None,
        "offerer": deal.offerer_id,
        "counterparty": deal.counterparty_id,
        "seller": deal.seller_id,
        "legs": [_leg_seen(leg, sides) for leg in legs],
        "client_reference": next(filter(None, map(deal.own_reference, sides)), None),
        "deadlines": timings(deal, legs, now),
        "needs_approval": awaiting_approval(deal, legs, sides, now),
        "cancellation_asked_by": deal.withdrawing_id,
    }


def _leg_seen(leg: Leg, sides: Collection[str]) -> dict[str, Any]:
    return vars(leg) | {
        "program": leg.program,
        "from": leg.transferor_id,
        "to": leg.transferee_id,
        "serials": leg.serials_seen_by(sides),
        "memo": leg.memo or None,
        "client_reference": next(filter(None, map(leg.own_reference, sides)), None),
        "transfer": leg.transfer_id,
    }
