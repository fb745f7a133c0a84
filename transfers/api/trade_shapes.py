"""A trade's price, date, memo and own reference, as the API takes and gives them."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.validators import DecimalValidator, MaxValueValidator
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from hgats.api.shapes import Day, Exact, Input, Line, Paragraphs, Shape
from hgats.registry import clock
from transfers.orders import (
    MAX_MEMO_LENGTH,
    MAX_OWN_REFERENCE_LENGTH,
    MAX_PRICE,
    NO_TRADE,
    PRICE_PLACES,
    Trade,
)

_OPTIONAL: dict[str, Any] = {"required": False, "allow_null": True}
_PRICE = "Dollars an allowance."
_OWN = "Your own. The other party does not see it."

TRADE_EXAMPLE = {
    "price": "1850.00",
    "trade_date": "2012-02-14",
    "memo": "Confirmation 88",
    "client_reference": "BOOK-1041",
}


@extend_schema_field(
    {"type": "string", "pattern": rf"^[0-9]{{1,9}}(\.[0-9]{{1,{PRICE_PLACES}}})?$"}
)
class Price(Exact):
    def to_internal_value(self, data: Any) -> Decimal:
        price = super().to_internal_value(data)
        DecimalValidator(None, PRICE_PLACES)(price)
        MaxValueValidator(MAX_PRICE)(price)
        return price


def own_reference(help_text: str = _OWN, **options: Any) -> Line:
    return Line(max_length=MAX_OWN_REFERENCE_LENGTH, help_text=help_text, **options)


class TradeInput(Input):
    price = Price(**_OPTIONAL, help_text=f"{_PRICE} Only the two parties see it.")
    trade_date = Day(**_OPTIONAL, help_text="When it was agreed. It meets no deadline.")
    memo = Paragraphs(
        **_OPTIONAL, max_length=MAX_MEMO_LENGTH, allow_blank=True, help_text="For both parties."
    )
    client_reference = own_reference(**_OPTIONAL, allow_blank=True)

    def validate_trade_date(self, day: date | None) -> date | None:
        if day and day > clock.local_date(clock.now()):
            raise s.ValidationError("Give today or an earlier date.")
        return day


def trade_in(body: Mapping[str, Any]) -> Trade:
    """As the transferor gives it."""
    if body.keys().isdisjoint(TRADE_EXAMPLE):
        return NO_TRADE
    return Trade(
        price=body.get("price"),
        trade_date=body.get("trade_date"),
        memo=body.get("memo") or "",
        transferor_reference=body.get("client_reference") or "",
    )


class TradeShown(Shape):
    """Of a row's `seen`, and so all null until `show_trades` has filled that in."""

    price = Price(source="seen.price", allow_null=True, help_text=f"{_PRICE} For parties only.")
    trade_date = s.DateField(source="seen.trade_date", allow_null=True)
    memo = s.CharField(source="seen.memo", allow_null=True)
    client_reference = s.CharField(source="seen.client_reference", allow_null=True, help_text=_OWN)


class OwnReferenceSerializer(Input):
    example = {"client_reference": "PO-7731"}

    client_reference = own_reference(allow_blank=True, allow_null=True)
