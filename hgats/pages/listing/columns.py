"""The parts of a listing's declaration."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Expression
from django.utils.html import format_html
from django.utils.text import slugify

from hgats.pages import formats
from hgats.pages.fields import DateField
from hgats.pages.programs import in_program
from hgats.program.parameters import Program

Getter = str | Callable[[Any], Any]
"""A function of the row, or a path such as "account.name" through attributes, keys and methods."""


def read(row: Any, getter: Getter) -> Any:
    if callable(getter):
        return getter(row)
    if isinstance(row, Mapping) and getter in row:
        return row[getter]
    for step in getter.replace("__", ".").split("."):
        if row is None:
            break
        row = row[step] if isinstance(row, Mapping) else getattr(row, step)
        if callable(row):
            row = row()
    return row


@dataclass(frozen=True)
class Column:
    label: str
    value: Getter
    _: KW_ONLY
    link: Getter | None = None
    """Gives the cell's URL, if it has one."""
    tag: Getter | Mapping[Any, str] | None = None
    """Makes the cell a status tag: gives its tone, or maps the cell's value to one."""
    hint: Getter | None = None
    """Gives a second, quieter line."""
    numeric: bool = False
    serials: bool = False
    format: Callable[[Any], object] | None = None
    """Writes the value for the page, as `formats.ounces` does. Downloads keep the value."""
    sort: bool | Getter | Expression = False
    """True sorts by `value`. A queryset needs a field's path or an expression."""
    is_download_only: bool = False
    download_label: str = ""
    """Its heading in a download, where programs know it by another than the page's."""
    is_key: bool = False
    """On a phone it stands at the head of the row's card. A lone numeric column does anyway."""

    @property
    def key(self) -> str:
        return slugify(self.download_label or self.label)

    @property
    def sort_by(self) -> Any:
        return self.value if self.sort is True else self.sort

    @property
    def heading_style(self) -> str:
        return " ".join(["numeric"] * self.numeric + ["key"] * self.is_key)

    def cell(self, row: Any, program: Program | None = None) -> dict[str, object]:
        value = read(row, self.value)
        content = self._written(value)
        if self.tag and value:
            tone = self.tag.get(value) if isinstance(self.tag, Mapping) else read(row, self.tag)
            content = format_html('<span class="tag {}">{}</span>', tone or "neutral", content)
        if self.link and value not in (None, "") and (url := read(row, self.link)):
            content = format_html('<a href="{}">{}</a>', in_program(program, url), content)
        styles = {"numeric": self.numeric, "serials": self.serials, "when": isinstance(value, date)}
        return {
            "content": content,
            "hint": self.hint and read(row, self.hint),
            "style": " ".join(style for style, applies in styles.items() if applies),
        }

    def _written(self, value: Any) -> object:
        if self.format and value is not None:
            return self.format(value)
        if self.numeric and isinstance(value, int | Decimal | Fraction):
            return formats.number(value)
        return formats.shown(value)


@dataclass(frozen=True)
class Filter:
    label: str
    field: str | Callable[[Any, Any], Any]
    """A path, or a function of the rows and the chosen value that gives those that match."""
    choices: Iterable[Any] | Callable[[], Iterable[Any]]
    """Values, or pairs of a value and its label, or a function that gives either."""

    @property
    def key(self) -> str:
        return slugify(self.label)

    def options(self) -> dict[str, tuple[Any, Any]]:
        """Each value and its label, by the value's text in a query string."""
        choices: Any = getattr(self.choices, "choices", self.choices)
        pairs = (
            choice if isinstance(choice, tuple) else (choice, choice)
            for choice in (choices() if callable(choices) else choices)
        )
        return {str(value): (value, label) for value, label in pairs}


@dataclass(frozen=True)
class DayFilter(Filter):
    """Its value is any day, typed or picked."""

    choices: Iterable[Any] = ()

    @staticmethod
    def day_in(text: str) -> date | None:
        try:
            day: date | None = DateField().clean(text)
        except ValidationError:
            return None
        return day
