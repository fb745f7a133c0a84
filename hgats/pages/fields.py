"""Form fields that say plainly what is wrong, and have a limit."""

import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.template.defaultfilters import filesizeformat

from hgats.characters import hidden_character
from hgats.program.serials import (
    MAX_RANGES,
    BadSerial,
    SerialRange,
    first_repeat,
    parse_range_of,
    range_texts,
)
from hgats.registry.state import state_names
from hgats.tabular.cells import Unreadable
from hgats.tabular.dates import parse_date
from hgats.tabular.files import File, Limits
from hgats.tabular.guides import Guide
from hgats.wording import listed

_NUMBER = re.compile(r"[-+]?(?=\.?\d)(\d{1,3}(,\d{3})+|\d*)(\.\d*)?", re.ASCII)
_LONGEST_NUMBER = 40
_MOST_BAD_LINES = 20


def _refuse_controls(text: str, allowed: str = "") -> None:
    if hidden := hidden_character(text, allowed):
        raise ValidationError(f"Remove the line break or hidden character ({hidden}).", "control")


class LineField(forms.CharField):
    """One line of text, fit for a heading or a mail's subject."""

    def __init__(self, *, max_length: int = 200, **options: Any) -> None:
        super().__init__(max_length=max_length, **options)

    def validate(self, value: str) -> None:
        super().validate(value)
        _refuse_controls(value)


class TextField(forms.CharField):
    """A few paragraphs, such as a reason."""

    widget = forms.Textarea(attrs={"rows": 5})

    def __init__(self, *, max_length: int = 5000, **options: Any) -> None:
        super().__init__(max_length=max_length, **options)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")

    def validate(self, value: str) -> None:
        super().validate(value)
        _refuse_controls(value, allowed="\n\t")


class DateField(forms.DateField):
    widget = forms.DateInput(format="%Y-%m-%d", attrs={"type": "date", "max": "2999-12-31"})
    default_error_messages = {"invalid": "Enter a real date, with its month, day and year."}

    def to_python(self, value: Any) -> date | None:
        if not (isinstance(value, str) and value.strip()):
            return super().to_python(None if isinstance(value, str) else value)
        try:
            return parse_date(" ".join(value[:80].split()), month_first=True)
        except Unreadable:
            raise ValidationError(self.error_messages["invalid"], "invalid") from None

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and not 1900 <= value.year <= 2999:
            raise ValidationError("Enter a year from 1900 to 2999.", "year")


def _plain_number(value: Any, problem: Any) -> str:
    """Without its commas, which must stand between thousands: 1,5 is never read as 15."""
    text = "" if value is None else f"{value:f}" if isinstance(value, Decimal) else str(value)
    text = text.strip().replace("−", "-")
    if text and (len(text) > _LONGEST_NUMBER or not _NUMBER.fullmatch(text)):
        raise ValidationError(problem, "invalid")
    return text.replace(",", "")


class DecimalField(forms.DecimalField):
    """An exact decimal, not negative unless `min_value` allows it."""

    widget = forms.TextInput(attrs={"inputmode": "decimal", "class": "short"})
    default_error_messages = {"invalid": "Enter a number, like 1,250 or 12.5."}

    def __init__(self, *, min_value: Decimal | int | None = 0, **options: Any) -> None:
        super().__init__(min_value=min_value, **options)

    def to_python(self, value: Any) -> Any:
        return super().to_python(_plain_number(value, self.error_messages["invalid"]))


class WholeNumberField(forms.IntegerField):
    """A count or a year. The default limits fit a database's integer."""

    widget = forms.TextInput(attrs={"inputmode": "numeric", "class": "short"})

    def __init__(self, *, min_value: int = 0, max_value: int = 999_999_999, **options: Any) -> None:
        super().__init__(min_value=min_value, max_value=max_value, **options)

    def to_python(self, value: Any) -> int | None:
        return super().to_python(_plain_number(value, self.error_messages["invalid"]))


class _WithPercentSign(forms.Field):
    def to_python(self, value: Any) -> Any:
        return super().to_python(
            value.strip().removesuffix("%") if isinstance(value, str) else value
        )


class PercentField(_WithPercentSign, DecimalField):
    """It may be typed with its sign: 12.5%."""


class WholePercentField(_WithPercentSign, WholeNumberField):
    pass


class SerialRangesField(forms.Field):
    """Pasted serials and ranges, in the order given: one to a line, or between commas."""

    widget = forms.Textarea(attrs={"rows": 6, "class": "serials", "spellcheck": "false"})
    code = ""
    """Of their program, which may then stand before each, as it does in the journal."""

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(map(str, value)) if isinstance(value, list | tuple) else value

    def to_python(self, value: Any) -> list[SerialRange]:
        ranges: list[SerialRange] = []
        problems: list[str] = []
        for line_number, line in enumerate((self.prepare_value(value) or "").splitlines(), 1):
            for text in range_texts(line):
                try:
                    ranges.append(parse_range_of(self.code, text))
                except BadSerial as error:
                    problems.append(f"Line {line_number}: {error}.")
                if len(ranges) > MAX_RANGES:
                    raise ValidationError(f"Give at most {MAX_RANGES:,} ranges.", "too_many")
                if len(problems) == _MOST_BAD_LINES:
                    raise ValidationError([*problems, "Later lines were not checked."])
        if problems:
            raise ValidationError(list(problems))
        if repeat := first_repeat(ranges):
            raise ValidationError(f"{repeat} is named twice.", "repeat")
        return ranges


def serials_are_of(code: str, field: forms.Field) -> None:
    assert isinstance(field, SerialRangesField)
    field.code = code


class _BoundUpload(forms.BoundField):
    field: "UploadField"

    @property
    def lost(self) -> str:
        """The names of sound files that were sent with a form that is now shown again."""
        if not self.form.is_bound or self.errors or self.field.kept:
            return ""
        sent = self.data if isinstance(self.data, list) else [self.data]
        return listed(names) if (names := [each.name for each in sent if each]) else ""

    def build_widget_attrs(self, attrs: Any, widget: Any = None) -> Any:
        built = super().build_widget_attrs(attrs, widget)
        return built | {"required": False} if self.field.kept else built


class UploadField(forms.FileField):
    """A file of limited size. `accept` lists the endings that it may have, like ".csv".

    The page shows its `guides`, and `form_for` answers for their templates.
    """

    widget = forms.FileInput
    bound_field_class = _BoundUpload
    kept = ""
    """The name of what was given before, and stands unless another file is chosen."""
    query = ""
    """Of the page's address."""

    def __init__(
        self,
        *,
        guides: Sequence[Guide] = (),
        max_bytes: int = 20 * 2**20,
        accept: tuple[str, ...] = (),
        **options: Any,
    ) -> None:
        self.guides, self.max_bytes, self.accept = guides, max_bytes, accept
        super().__init__(max_length=200, **options)
        if accept:
            self.widget.attrs["accept"] = ",".join(accept)

    def validate(self, value: "UploadedFile[bytes] | None") -> None:
        if not self.kept:
            super().validate(value)
        if not value:
            return
        if (value.size or 0) > self.max_bytes:
            limit = filesizeformat(self.max_bytes)
            raise ValidationError(f"The file must be no larger than {limit}.", "too_large")
        if self.accept and not (value.name or "").lower().endswith(self.accept):
            endings = " or ".join(self.accept)
            raise ValidationError(f"The file's name must end in {endings}.", "ending")


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(UploadField):
    """One or more tables."""

    widget = _FilesInput

    def __init__(self, *, limits: Limits, **options: Any) -> None:
        self.limits = limits
        super().__init__(max_bytes=limits.file_bytes, **options)

    def clean(self, data: Any, initial: Any = None) -> list[File]:
        given = filter(None, map(super().clean, data or [None]))
        return [File.from_stream(each.name, each, self.limits) for each in given]


class KeepingForm(forms.Form):
    """For uploading again: an earlier file stays unless another is chosen, or its box cleared."""

    def add_upload(self, name: str, field: UploadField, kept: str) -> None:
        self.fields[name] = field
        if field.required:
            field.kept = kept
        elif kept:
            self.fields[f"keep_{name}"] = forms.BooleanField(
                label=f"Keep {kept}, unless another is chosen", required=False, initial=True
            )

    def keeps(self, name: str) -> bool:
        given = self.cleaned_data
        return not given[name] and given.get(f"keep_{name}", self.fields[name].required)


def state_choices() -> list[tuple[str, str]]:
    """The States of every program, in the order of their names."""
    return sorted(state_names().items(), key=lambda state: state[1])


def yes_or_no(label: str, **options: Any) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label,
        choices=[(True, "Yes"), (False, "No")],
        coerce=lambda answer: answer == "True",
        widget=forms.RadioSelect,
        **options,
    )
