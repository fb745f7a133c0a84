"""The one way to ask for an account."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from accounts.models import Account
from accounts.queries.finding import Directory, find_accounts, number_in, some_of
from hgats.pages.fields import LineField

MOST_SUGGESTIONS = 3000


class _Suggesting(forms.BoundField):
    def as_widget(self, *arguments: Any, **options: Any) -> SafeString:
        """A form's first such field brings the list that all of them offer."""
        drawn = super().as_widget(*arguments, **options)
        fields = self.form.fields.values()
        if next(each for each in fields if isinstance(each, AccountText)) is not self.field:
            return drawn
        accounts = Account.objects.filter(closed_at=None).order_by("name")[:MOST_SUGGESTIONS]
        choices = format_html_join("", '<option value="{}">', ([each] for each in accounts))
        return format_html('{}<datalist id="accounts">{}</datalist>', drawn, choices)


class AccountText(LineField):
    """What was typed, for a form that decides itself which account is meant."""

    bound_field_class = _Suggesting

    def __init__(self, label: str, help_text: str = "", **options: Any) -> None:
        super().__init__(
            label=label,
            help_text=help_text or "Its name, or part of it, or its number.",
            max_length=220,
            widget=forms.TextInput(attrs={"list": "accounts", "autocomplete": "off"}),
            **options,
        )


class AccountField(AccountText):
    def clean(self, value: Any) -> Account | None:
        text = super().clean(value)
        return one_account(text) if text else None


def one_account(text: str) -> Account:
    """A whole name or a facility ID wins over the names that only contain it."""
    found = find_accounts(text)
    if [each.number for each in found] != [number_in(text)]:
        found = Directory().named(text) or found
    if len(found) == 1:
        return found[0]
    if not found:
        raise ValidationError(f"No account matches “{text}”. Check the name or the number.")
    raise ValidationError(
        f"Several accounts match “{text}”, such as {some_of(found[:3])}. Give its number."
    )
