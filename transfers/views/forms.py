"""The questions that several pages ask."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from accounts.models import Account
from hgats.pages.fields import LineField, TextField
from hgats.program.parameters import Program
from hgats.registry.state import program_named
from transfers.queries.transferees import find_accounts

MOST_SUGGESTIONS = 3000


def account_field(label: str, help_text: str) -> LineField:
    """The page includes transfers/suggestions.html."""
    widget = forms.TextInput(attrs={"list": "accounts", "autocomplete": "off"})
    return LineField(label=label, help_text=help_text, max_length=220, widget=widget)


def program_choice(choices: Iterable[Program], *, required: bool = True) -> forms.Field:
    """None is chosen at first, since the same serials are in each."""
    options = [("", "Choose"), *((each.code, f"{each.name} ({each.code})") for each in choices)]
    return forms.TypedChoiceField(
        label="Program",
        choices=options,
        coerce=program_named,
        required=required,
        error_messages={"required": "Choose the program."},
    )


def suggestions() -> list[str]:
    accounts = Account.objects.filter(closed_at=None).order_by("name")
    return [str(account) for account in accounts[:MOST_SUGGESTIONS]]


def one_account(text: str) -> Account:
    found = find_accounts(text)
    if len(found) == 1:
        return found[0]
    if not found:
        raise ValidationError(f"No account matches “{text}”. Check the name or the number.")
    some = ", ".join(map(str, found[:3]))
    raise ValidationError(f"Several accounts match “{text}”, such as {some}. Give its number.")


class ReasonForm(forms.Form):
    reason = TextField(max_length=2000, error_messages={"required": "Give a reason."})

    def __init__(self, *, readers: str, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.fields["reason"].help_text = readers
