"""With whom a deal is, its legs, and what it waits for."""

from collections.abc import Sequence
from typing import Any

from django import forms

from accounts.holdings.queries import programs_with_books
from accounts.models import Account
from accounts.views.account_field import AccountText
from compliance.views.transfer_form import OtherPartyForm
from hgats.pages.fields import DateField, SerialRangesField, WholeNumberField, serials_are_of
from hgats.pages.sections import SectionedForm
from hgats.program.parameters import Program
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.program.serials import first_repeat
from hgats.registry.state import programs
from transfers.deal_terms import BUSINESS_DAYS, MAX_LEGS, MAX_PAYMENT_DAYS, Offer
from transfers.orders import Asked, Order, QuantityOrder, Trade
from transfers.views.forms import program_choice
from transfers.views.trade_forms import PriceField, TradeForm

_SELL, _BUY = "sell", "buy"
_WE, _THEY = "we", "they"
_GIVEN = ("vintage", "quantity", "serials", "price")
"""A leg with none of these is empty."""


class DealForm(OtherPartyForm, TradeForm, SectionedForm):
    use_required_attribute = False
    other_party, most_rows = "counterparty", MAX_LEGS
    field_order = ["counterparty", "match"]

    counterparty = AccountText("Other party", "Its account's name, or part of it, or its number.")
    open_through = DateField(
        required=False,
        help_text=f"The last day to accept. Otherwise it has {BUSINESS_DAYS} business days.",
    )
    seller = forms.ChoiceField(
        label="Payment",
        required=False,
        initial="",
        widget=forms.RadioSelect,
        choices=[
            ("", "Don't wait for payment"),
            (_WE, "Wait until we confirm that we have been paid"),
            (_THEY, "Wait until they confirm that they have been paid"),
        ],
        help_text="The registry takes the seller's word for it, and never touches money.",
    )
    payment_days = WholeNumberField(
        label="Business days for payment",
        required=False,
        min_value=1,
        max_value=MAX_PAYMENT_DAYS,
        help_text=f"Otherwise {BUSINESS_DAYS}. After that the deal expires.",
    )
    settles_on = DateField(
        label="Delivery date of a forward",
        required=False,
        help_text="The allowances move as that day begins. Nothing is reserved until then.",
    )

    def __init__(self, *, account: Account, **arguments: Any) -> None:
        super().__init__(**arguments)
        del self.fields["price"]  # Each leg has its own.
        self.account = account
        self.programs = (account.is_compliance and programs_with_books(account)) or programs()
        self.places = range(1, self.count_rows(least=1) + 1)
        self._filled: list[int] = []
        for place in self.places:
            fields = _leg_fields(place, self.programs)
            code = self.data.get(f"program_{place}") or self.programs[0].code
            serials_are_of(code, fields["serials"])
            self.fields |= {f"{name}_{place}": each for name, each in fields.items()}
        self.focus_if_added(f"side_{self.places[-1]}")
        if self.initial.get("match"):
            self.offer_matches(self.initial.get("counterparty", ""))

    @property
    def legs(self) -> list[dict[str, forms.BoundField]]:
        names = _leg_fields(1, self.programs)
        return [{name: self[f"{name}_{place}"] for name in names} for place in self.places]

    @property
    def has_trade(self) -> bool:
        return self._has_any("trade_date", "memo", "client_reference")

    @property
    def has_waiting(self) -> bool:
        return self._has_any("open_through", "seller", "payment_days", "settles_on")

    def _has_any(self, *names: str) -> bool:
        return any(str(self[name].value() or "").strip() for name in names)

    def clean(self) -> None:
        super().clean()
        answers = self.cleaned_data
        if answers.get("counterparty") == self.account:
            self.add_error("counterparty", "That is this account. Name the other party's.")
        self._filled = [p for p in self.places if self._has_any(*(f"{n}_{p}" for n in _GIVEN))]
        for place in self._filled or [1]:
            self._check_leg(place)
        if self.errors:
            return
        sides = {answers[f"side_{place}"] for place in self._filled}
        if answers["seller"] and {_WE: _SELL, _THEY: _BUY}[answers["seller"]] not in sides:
            self.add_error("seller", "Only a party that delivers allowances can confirm payment.")
        elif answers["payment_days"] and not answers["seller"]:
            self.add_error("seller", "Say who confirms payment, or clear its number of days.")
        self._check_repeats()

    def _check_leg(self, place: int) -> None:
        answers = self.cleaned_data
        self.require(*({f"side_{place}", f"program_{place}"} & self.fields.keys()))
        vintage, quantity, serials = (f"{name}_{place}" for name in _GIVEN[:3])
        if self.errors.keys() & {vintage, quantity, serials}:
            return
        if not answers[serials]:
            self.require(vintage, quantity)
        elif answers[quantity] or answers[vintage]:
            self.add_error(serials, "Give serials, or a vintage and a quantity, but not both.")

    def _check_repeats(self) -> None:
        named: dict[int, list[Any]] = {}
        for place in self._filled:
            own = named.setdefault(self._program(place).id, [])
            own += self.cleaned_data[f"serials_{place}"]
            if repeated := first_repeat(own):
                self.add_error(f"serials_{place}", f"{repeated} is in another leg too.")
                return

    def for_display(self) -> "DealForm":
        """Once validated. An empty leg is left out, but to call it optional would mislead."""
        for leg in self.legs:
            for name in leg.keys() - {"price"}:
                leg[name].field.required = True
        self.fields["match"].required = self.fields["seller"].required = True
        return self

    def offer(self) -> Offer:
        answers, own = self.cleaned_data, self.account.number
        other = answers["counterparty"].number
        return Offer(
            legs=[self._leg(place, own, other) for place in self._filled],
            offerer=own,
            own_reference=answers["client_reference"],
            open_through=answers["open_through"],
            settles_on=answers["settles_on"],
            seller={_WE: own, _THEY: other}.get(answers["seller"]),
            payment_days=answers["payment_days"],
        )

    def _program(self, place: int) -> Program:
        return self.cleaned_data.get(f"program_{place}") or self.programs[0]

    def _leg(self, place: int, own: str, other: str) -> Asked:
        answers = self.cleaned_data
        vintage, quantity, serials, price = (answers[f"{name}_{place}"] for name in _GIVEN)
        parties = (own, other) if answers[f"side_{place}"] == _SELL else (other, own)
        trade = Trade(price=price, trade_date=answers["trade_date"], memo=answers["memo"])
        if serials:
            return Order(self._program(place), *parties, serials, trade)
        return QuantityOrder(self._program(place), *parties, vintage, quantity, trade)


def _leg_fields(place: int, among: Sequence[Program]) -> dict[str, forms.Field]:
    """The later legs' labels have their number, so that an error says which is meant."""
    fields = {
        "side": forms.ChoiceField(
            label="Direction",
            required=False,
            widget=forms.RadioSelect,
            choices=[(_SELL, "We sell, or deliver"), (_BUY, "We buy, or receive")],
            error_messages={"required": "Choose whether you sell or buy."},
        ),
        **({"program": program_choice(among, required=False)} if among[1:] else {}),
        "vintage": WholeNumberField(
            label="Vintage",
            required=False,
            min_value=FIRST_YEAR,
            max_value=LAST_YEAR,
            error_messages={"required": "Give the vintage's year, or name serials."},
        ),
        "quantity": WholeNumberField(
            label="Quantity",
            required=False,
            min_value=1,
            error_messages={"required": "Give a quantity, or name serials."},
        ),
        "serials": SerialRangesField(
            label="Serials",
            required=False,
            help_text="One serial or range to a line, as YYYY-00000001..YYYY-00000040.",
        ),
        "price": PriceField(
            label="Price",
            required=False,
            help_text="Dollars an allowance. It may count towards the month's public average.",
        ),
    }
    if place > 1:
        for each in fields.values():
            each.label = f"{each.label}, leg {place}"
    return fields
