"""To whom a transfer goes, and which allowances."""

from datetime import datetime
from typing import Any, Self

from django import forms

from accounts.models import Account
from accounts.queries.finding import MOST_MATCHES, described, find_accounts
from accounts.views.account_field import AccountText
from compliance.queries.choosing import orders_for
from compliance.queries.claims import claims_on
from hgats.ledger.queries import balances, holdings
from hgats.pages.fields import SerialRangesField, TextField, WholeNumberField, serials_are_of
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange, count, subtract
from hgats.wording import counted
from transfers.orders import Order, QuantityOrder
from transfers.views.trade_forms import TradeForm

MOST_BLOCKS = 200


class BlocksField(SerialRangesField):
    """Ticked ranges. One that has left the account meanwhile is caught by the review."""

    def prepare_value(self, value: Any) -> Any:
        return value

    def to_python(self, value: Any) -> list[SerialRange]:
        return SerialRangesField().to_python(value)


class OtherPartyForm(forms.Form):
    """It finds the account that its field `other_party` names, and asks which if several match."""

    account: Account
    other_party: str
    has_matches = False

    match = forms.CharField(label="Which account?", required=False, max_length=12)

    def clean(self) -> None:
        name, answers = self.other_party, self.cleaned_data
        if name not in answers:
            return
        found = self.offer_matches(answers[name])
        if len(found) > MOST_MATCHES:
            self.add_error(name, "Too many accounts match. Give more of the name.")
        elif not found:
            self.add_error(name, "No account matches. Check the name or the number.")
        elif len(found) == 1:
            answers[name] = found[0]
        elif chosen := next((each for each in found if each.number == answers.get("match")), None):
            answers[name] = chosen
        else:
            self.add_error("match", "Several accounts match. Choose one.")

    def offer_matches(self, text: str) -> list[Account]:
        found = find_accounts(text)
        if len(found) > MOST_MATCHES:
            return found
        others = [each for each in found if each != self.account] or found
        if len(others) > 1:
            self.has_matches = True
            self.fields["match"].widget = forms.RadioSelect(
                choices=[(each.number, described(each)) for each in others]
            )
        return others


class TransferForm(OtherPartyForm, TradeForm):
    use_required_attribute = False
    other_party = "transferee"
    field_order = ["transferee", "match"]

    transferee = AccountText("To account")
    vintage = WholeNumberField(required=False, max_value=9999)
    quantity = WholeNumberField(
        required=False,
        min_value=1,
        help_text="It takes serials that no other transfer names, and no deal reserves.",
    )
    blocks = BlocksField(label="Blocks", required=False)
    serials = SerialRangesField(
        label="Serials",
        required=False,
        help_text="One serial or range to a line, as YYYY-00000001..YYYY-00000040.",
    )
    note = TextField(
        label="Note for the signer",
        required=False,
        max_length=1000,
        widget=forms.Textarea(attrs={"rows": 2}),
    )

    def __init__(
        self,
        *,
        program: Program,
        account: Account,
        is_preparing: bool,
        now: datetime,
        **arguments: Any,
    ) -> None:
        super().__init__(**arguments)
        self.program, self.account, self.now = program, account, now
        serials_are_of(program.code, self.fields["serials"])
        self.held = balances(program, [account.number])[account.number]
        blocks = holdings(program, account.number)
        claims = claims_on(program, [account.number], now=now)[account.number]
        free = subtract(blocks, claims.barred)
        vintages = [(year, _vintage_label(year, held, free)) for year, held in self.held.items()]
        self.fields["vintage"].widget = forms.Select(choices=[("", "Choose"), *vintages])
        self.blocks_left_out = max(0, len(blocks) - MOST_BLOCKS)
        self.fields["blocks"].widget = forms.CheckboxSelectMultiple(
            choices=[
                (str(each), f"{each} ({counted(each.quantity, 'allowance')})")
                for each in blocks[:MOST_BLOCKS]
            ]
        )
        if not is_preparing:
            del self.fields["note"]

    def clean(self) -> None:
        super().clean()
        answers = self.cleaned_data
        if not self.errors.keys() & {"vintage", "quantity", "blocks", "serials"}:
            ways = [name for name in ("quantity", "blocks", "serials") if answers[name]]
            if not ways:
                self.add_error("quantity", "Give a quantity, pick blocks, or paste serials.")
            elif len(ways) > 1:
                self.add_error(
                    ways[1], "Use only one way: a quantity, picked blocks, or pasted serials."
                )
            elif answers["quantity"] and not answers["vintage"]:
                self.add_error("vintage", "Choose the vintage.")

    def for_display(self) -> Self:
        """Once validated. Any one way will do, but to call each optional would mislead."""
        for name in ("match", "vintage", "quantity", "blocks", "serials"):
            self.fields[name].required = True
        return self

    def order(self) -> Order:
        answers = self.cleaned_data
        parties = self.account.number, answers["transferee"].number
        if named := answers["blocks"] or answers["serials"]:
            return Order(self.program, *parties, named, self.trade())
        wanted = answers["vintage"], answers["quantity"]
        asked = QuantityOrder(self.program, *parties, *wanted, self.trade())
        return orders_for([asked], self.now)[0]


def _vintage_label(year: int, held: int, free: list[SerialRange]) -> str:
    left = count(each for each in free if each.vintage == year)
    return f"{year} ({held:,} held{f', {left:,} free' * (left < held)})"
