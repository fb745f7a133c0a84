"""Model fields that mean the same on SQLite and PostgreSQL."""

from decimal import Decimal
from typing import Any, TypeVar

from django.db import models

from hgats.program.serials import SerialRange, parse_range

_Set = TypeVar("_Set", contravariant=True)
_Get = TypeVar("_Get", covariant=True)


class ExactDecimalField(models.Field[_Set, _Get]):
    """A decimal kept as text, since SQLite would keep it as a binary float. Sum it in Python."""

    _pyi_private_set_type: Decimal
    _pyi_private_get_type: Decimal

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *_context: Any) -> Decimal | None:
        return self.to_python(value)

    def to_python(self, value: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else f"{Decimal(value):f}"


def stored_ranges(column: str) -> list[SerialRange]:
    return [parse_range(text) for text in column.split()]


class SerialRangesField(models.Field[list[SerialRange], list[SerialRange]]):
    """Ranges of serials, in the order in which they were named."""

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *_context: Any) -> list[SerialRange]:
        # An outer join gives None, though the column never does.
        return stored_ranges(value or "")

    def get_prep_value(self, value: Any) -> str:
        return " ".join(map(str, value))
