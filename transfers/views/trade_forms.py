"""The questions about a trade."""

from datetime import date
from typing import Any

from django import forms

from hgats.pages.fields import DateField, DecimalField, LineField, TextField
from hgats.registry import clock
from transfers.orders import (
    MAX_MEMO_LENGTH,
    MAX_OWN_REFERENCE_LENGTH,
    MAX_PRICE,
    PRICE_PLACES,
    Trade,
)
from transfers.wording import bare_price


class PriceField(DecimalField):
    """As it is pasted from a confirmation, with or without its $."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_value=MAX_PRICE, decimal_places=PRICE_PLACES, **options)

    def to_python(self, value: Any) -> Any:
        return super().to_python(bare_price(value) if isinstance(value, str) else value)


class OwnReferenceForm(forms.Form):
    client_reference = LineField(
        label="Your reference",
        required=False,
        max_length=MAX_OWN_REFERENCE_LENGTH,
        help_text="To find it again by. The other party does not see it.",
    )


class TradeForm(OwnReferenceForm):
    """The page includes transfers/trade_fields.html."""

    price = PriceField(
        required=False,
        help_text="Dollars an allowance. It may count towards the month's public average.",
    )
    trade_date = DateField(required=False, help_text="When it was agreed. It meets no deadline.")
    memo = TextField(
        required=False,
        max_length=MAX_MEMO_LENGTH,
        help_text="The other party sees it too.",
        widget=forms.Textarea(attrs={"rows": 2}),
    )

    @property
    def has_trade(self) -> bool:
        return any(self[name].value() not in (None, "") for name in TradeForm.base_fields)

    def clean_trade_date(self) -> date | None:
        day: date | None = self.cleaned_data["trade_date"]
        if day and day > clock.local_date(clock.now()):
            raise forms.ValidationError("Enter today or an earlier day.")
        return day

    def trade(self) -> Trade:
        """As the transferor gives it."""
        answers = self.cleaned_data
        return Trade(
            price=answers["price"],
            trade_date=answers["trade_date"],
            memo=answers["memo"],
            transferor_reference=answers["client_reference"],
        )
