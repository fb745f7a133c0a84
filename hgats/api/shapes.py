"""What bodies and answers are made of. Input is strict: nothing is guessed, or ignored."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, ClassVar

from django import forms
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from hgats.api.bodies import LARGEST_NUMBER
from hgats.api.problems import MOST_ERRORS
from hgats.pages import fields as page_fields
from hgats.program.parameters import Program
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.program.serials import MAX_RANGES, RANGE_PATTERN, BadSerial, SerialRange, parse_range
from hgats.registry.state import UnknownProgram, program_named

_DECIMAL = r"^[0-9]{1,30}(\.[0-9]{1,30})?$"
_SERIALS = rf"^\s*{RANGE_PATTERN}\s*$"

Field = serializers.Field[Any, Any, Any, Any]


class Shape(serializers.Serializer[Any]):
    """A JSON object. A member named `from_` is written `from`."""

    example: ClassVar[Mapping[str, Any] | None] = None

    def get_fields(self) -> dict[str, Field]:
        return {name.removesuffix("_"): field for name, field in super().get_fields().items()}


class Input(Shape):
    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := [n for n in data if n not in self.fields]):
            cause = f"Unknown. Use {', '.join(self.fields) or 'none'}."
            raise serializers.ValidationError({n[:40]: cause for n in unknown[:MOST_ERRORS]})
        return super().to_internal_value(data)


class Whole(serializers.IntegerField):
    """In a body, where "5", 5.5 and true are no whole numbers."""

    def __init__(self, *, min_value: int, max_value: int = LARGEST_NUMBER, **more: Any) -> None:
        super().__init__(min_value=min_value, max_value=max_value, **more)

    def to_internal_value(self, data: Any) -> int:
        if type(data) is not int:
            self.fail("invalid")
        return data


class Flag(serializers.BooleanField):
    """In a body, where "no" and 0 are not false."""

    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            self.fail("invalid")
        return data


class Year(Whole):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=FIRST_YEAR, max_value=LAST_YEAR, **options)


def year_parameter(help_text: str = "") -> serializers.IntegerField:
    return serializers.IntegerField(
        min_value=FIRST_YEAR, max_value=LAST_YEAR, required=False, help_text=help_text
    )


@extend_schema_field({"type": "string", "pattern": "^[A-Za-z0-9]{1,12}$"})
class ProgramCode(Field):
    """A `Program`, by its code."""

    def to_internal_value(self, data: Any) -> Program:
        if not (isinstance(data, str) and data.strip()):
            raise serializers.ValidationError("Give a program's code in a string.")
        try:
            return program_named(data)
        except UnknownProgram as error:
            raise serializers.ValidationError(str(error)) from None

    def to_representation(self, value: Program) -> str:
        return value.code


class InProgram(Input):
    """A query or a body that is about one program. Its checked `program` is always there."""

    program = ProgramCode(required=False, help_text="Its code. By default, the registry's first.")

    def to_internal_value(self, data: Any) -> Any:
        return {"program": program_named(None)} | super().to_internal_value(data)


class Line(serializers.CharField):
    """Text, under the pages' rule for hidden characters."""

    page_field: ClassVar[forms.Field] = page_fields.LineField(required=False)

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            self.fail("invalid")
        text = str(self.page_field.to_python(data))
        self.page_field.validate(text)
        return text


class Code(Line):
    """An account's number or a State, in any letter case."""

    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(data).upper()


class Paragraphs(Line):
    page_field = page_fields.TextField(required=False)


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> Any:
        day = super().to_internal_value(value)
        page_fields.DateField().validate(day)
        return day


@extend_schema_field({"type": "string", "pattern": _DECIMAL})
class Exact(Field):
    """A decimal, as text, so that no client's binary float changes a digit."""

    def to_internal_value(self, data: Any) -> Decimal:
        if not (isinstance(data, str) and re.fullmatch(_DECIMAL, data)):
            raise serializers.ValidationError('Give a decimal in a string, like "12.5".')
        return Decimal(data)

    def to_representation(self, value: Decimal | str) -> str:
        return f"{Decimal(value):f}"


@extend_schema_field({"type": "string", "pattern": _SERIALS})
class Range(Field):
    def to_internal_value(self, data: Any) -> SerialRange:
        if not isinstance(data, str):
            raise serializers.ValidationError("Give a serial or a range in a string.")
        try:
            return parse_range(data)
        except BadSerial as error:
            raise serializers.ValidationError(f"{error}.") from None

    def to_representation(self, value: SerialRange) -> str:
        return str(value)


class Ranges(serializers.ListField):
    child = Range()

    def __init__(self, **options: Any) -> None:
        options.setdefault("help_text", "Serials, or ranges with both ends included.")
        super().__init__(max_length=MAX_RANGES, **options)

    def to_internal_value(self, data: Any) -> list[Any]:
        if isinstance(data, list) and len(data) > MAX_RANGES:
            raise serializers.ValidationError(f"Give at most {MAX_RANGES:,} ranges.")
        return super().to_internal_value(data)


@extend_schema_field({"type": "boolean", "enum": [True]})
class Certify(Field):
    def __init__(self) -> None:
        super().__init__(help_text="You make the statements that `GET certifications/` gives.")

    def to_internal_value(self, data: Any) -> bool:
        if data is not True:
            raise serializers.ValidationError("Must be true: nothing is signed without it.")
        return True


class Certified(Input):
    example = {"certify": True}

    certify = Certify()


def texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)
