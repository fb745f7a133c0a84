"""The questions that several pages ask."""

from collections.abc import Iterable
from typing import Any

from django import forms

from hgats.pages.fields import TextField
from hgats.program.parameters import Program
from hgats.registry.state import program_named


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


class ReasonForm(forms.Form):
    reason = TextField(max_length=2000, error_messages={"required": "Give a reason."})

    def __init__(self, *, readers: str, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.fields["reason"].help_text = readers
