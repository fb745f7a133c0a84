"""Events: the acts that a history carries. An app declares its own in its `events` module.

The journal can't be mended later, so it takes such an act only in the shape that a replay reads.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Annotated, Any, ClassVar

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, StringConstraints

from hgats.errors import BadInput, Fault
from hgats.program.identifiers import MAX_FACILITY_ID, MAX_UNIT_ID_LENGTH
from hgats.program.parameters import CODE, Program
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.program.serials import MAX_RANGES, SerialRange, parse_range
from hgats.program.validation import Record, checked
from hgats.registry.state import program_named

MAX_REASON_LENGTH = 5000

_AMOUNT = re.compile(r"[0-9]{1,12}(\.[0-9]{1,18})?")
_WHOLE = re.compile(r"([0-9]{1,18})(\.0*)?")
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError("should be text, in quotes")
    return value


def _instant(value: object) -> datetime:
    try:
        instant = datetime.fromisoformat(_text(value))
    except ValueError:
        raise ValueError("should be a time like 2010-06-01T10:00:00-04:00") from None
    if instant.tzinfo is None:
        raise ValueError("has no offset from UTC, such as -05:00 or Z")
    _check_year(instant)
    return instant


def _day(value: object) -> date:
    try:
        day = date.fromisoformat(_text(value))
    except ValueError:
        raise ValueError("should be a date like 2010-06-01") from None
    _check_year(day)
    return day


def _check_year(day: date) -> None:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(f"should be in the years {FIRST_YEAR} to {LAST_YEAR}")


def _amount(value: object) -> Decimal:
    # A JSON number was parsed as a Decimal or an int, never as a float.
    text = str(value)
    if text.startswith("-"):
        raise ValueError("should not be negative")
    if not _AMOUNT.fullmatch(text):
        raise ValueError('should be a decimal like "12.345", of at most 12 digits and 18 places')
    return Decimal(text)


def _whole(value: object) -> object:
    """A spreadsheet's 100.0 or "100" can only mean 100. Anything else is left to be refused."""
    match = _WHOLE.fullmatch(str(value))
    return int(match[1]) if match else value


def _one_line(text: str) -> str:
    if _CONTROL.search(text):
        raise ValueError("should be one line, with no control characters")
    return text


def _name(text: str) -> str:
    _one_line(text.replace("\t", " "))  # A browser keeps a tab that is pasted into a field.
    return text


def _email(address: str) -> str:
    try:
        validate_email(address)
    except ValidationError:
        raise ValueError(f"{address!r} is not an email address") from None
    return address


def refuse_repeats(names: Iterable[Hashable]) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise ValueError(f"{name} is listed {times} times")


Instant = Annotated[datetime, PlainValidator(_instant)]
Day = Annotated[date, PlainValidator(_day)]
Amount = Annotated[Decimal, PlainValidator(_amount)]
Year = Annotated[int, Field(strict=True, ge=FIRST_YEAR, le=LAST_YEAR), BeforeValidator(_whole)]
Quantity = Annotated[int, Field(strict=True, ge=0, le=10**15), BeforeValidator(_whole)]
Quarter = Annotated[int, Field(strict=True, ge=1, le=4), BeforeValidator(_whole)]
FacilityId = Annotated[int, Field(strict=True, ge=1, le=MAX_FACILITY_ID), BeforeValidator(_whole)]


def _line_of(most: int) -> StringConstraints:
    return StringConstraints(strip_whitespace=True, min_length=1, max_length=most)


Name = Annotated[str, _line_of(200), AfterValidator(_name)]
Reason = Annotated[str, _line_of(MAX_REASON_LENGTH), Field(pattern=r"^[^\x00]*$")]
Reference = Annotated[str, _line_of(64), AfterValidator(_one_line)]
AccountNumber = Annotated[str, _line_of(32), AfterValidator(_one_line)]
UnitId = Annotated[str, _line_of(MAX_UNIT_ID_LENGTH), AfterValidator(_one_line)]
Email = Annotated[str, _line_of(254), AfterValidator(_email)]
State = Annotated[Name, AfterValidator(str.upper)]
"""Whether a program has it depends on the events before, so the history's reader checks that."""
ProgramCode = Annotated[
    str, _line_of(12), Field(pattern=f"(?i)^{CODE}$"), AfterValidator(str.upper)
]
Serials = Annotated[
    list[Annotated[SerialRange, PlainValidator(lambda value: parse_range(_text(value)))]],
    Field(max_length=MAX_RANGES),
]


EVENTS: dict[str, type["Event"]] = {}


class Event(Record):
    """One line of a history. `do` is also the kind of its entry in the journal."""

    do: ClassVar[str]

    at: Instant
    received_at: Instant | None = None
    """When the act counts from, if it was entered behind a later one for which it waited."""
    program_code: ProgramCode | None = Field(None, alias="program")

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "do" in vars(cls):
            EVENTS[cls.do] = cls

    @property
    def now(self) -> datetime:
        return self.received_at or self.at

    @property
    def program(self) -> Program:
        """The registry's first, if it names none."""
        return program_named(self.program_code)

    def apply(self) -> None:
        """Call the service that a page would call."""
        raise NotImplementedError


def event_of(name: str, fields: Mapping[str, Any], *, line: int | None = None) -> Event:
    event = checked(EVENTS[name], fields, line=line)
    if event.now > event.at:
        raise BadInput([Fault("is later than at", line, "received_at")])
    return event


def fields_of(kind: str, known: Mapping[str, Any]) -> dict[str, Any]:
    """The part of an entry's public and private details that is its event."""
    return {name: known[name] for name in _names(kind) if name in known}


@cache
def _names(kind: str) -> list[str]:
    return [field.alias or name for name, field in EVENTS[kind].model_fields.items()]
