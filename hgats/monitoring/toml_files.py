"""Reading monitoring's TOML files, and the kinds of value that they share."""

from datetime import datetime
from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, NaiveDatetime

from hgats.monitoring.clock import FIRST_YEAR, LAST_YEAR
from hgats.monitoring.letter_case import GivenTwice, respelling, with_lower_case_headers
from hgats.program.identifiers import MAX_FACILITY_ID, MAX_UNIT_ID_LENGTH
from hgats.program.toml_files import parse_toml
from hgats.program.validation import R, checked
from hgats.tabular.files import File, Limits

TOML_LIMITS = Limits(file_bytes=5_000_000)


def _in_quotes(value: object) -> object:
    if not isinstance(value, str):
        raise ValueError("should be in quotation marks, since 1 and 01 are different IDs")
    return value.strip()


def _in_range(value: datetime) -> datetime:
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise ValueError(f"should be in a year from {FIRST_YEAR} to {LAST_YEAR}")
    return value


FacilityId = Annotated[int, Field(ge=1, le=MAX_FACILITY_ID)]
Id = Annotated[str, Field(min_length=1, max_length=MAX_UNIT_ID_LENGTH), BeforeValidator(_in_quotes)]
Quantity = Annotated[Decimal, Field(ge=0, max_digits=24, decimal_places=12)]
Positive = Annotated[Decimal, Field(gt=0, max_digits=24, decimal_places=12)]
Moment = Annotated[NaiveDatetime, AfterValidator(_in_range)]
"""In standard time, with no offset. A date alone is its first hour."""


def read_toml(file: File, record: type[R]) -> R:
    values = parse_toml(with_lower_case_headers(file.text()), file.name)
    try:
        values = respelling(record)(values)
    except GivenTwice as error:
        raise file.refusal(str(error)) from None
    return checked(record, values, file.name)
