from collections.abc import Callable
from typing import Annotated, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from accounts.people.services.people import Contact
from accounts.queries.participation import units_in
from accounts.representation.services.establishment import (
    certify_source,
    change_general_account,
    open_general_account,
)
from accounts.rights import OPERATOR
from accounts.sources.services.listing import Part, UnitFacts
from hgats.ledger.events import (
    Day,
    Email,
    Event,
    FacilityId,
    Instant,
    Name,
    ProgramCode,
    State,
    UnitId,
    refuse_repeats,
)
from hgats.program.identifiers import GENERAL_ACCOUNT
from hgats.program.parameters import MAX_PROGRAMS
from hgats.program.validation import Record


def _is_general(number: str) -> str:
    if not GENERAL_ACCOUNT.fullmatch(number):
        raise ValueError("a general account's number is 9999 and eight digits")
    return number


GeneralNumber = Annotated[Name, AfterValidator(_is_general)]


class Somebody(Record):
    name: Name
    email: Email

    @property
    def contact(self) -> Contact:
        return Contact(self.name, self.email)


class ListedPart(Record):
    program: ProgramCode
    first_day: Day | None = None
    last_day: Day | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_a_code(cls, given: object) -> object:
        return {"program": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise ValueError("last_day is before first_day")
        return self


class ListedUnit(Record):
    unit_id: UnitId
    commenced_operation: Day | None = None
    commenced_commercial_operation: Day | None = None
    programs: Annotated[list[ListedPart], Field(max_length=MAX_PROGRAMS)] = []

    @field_validator("programs")
    @classmethod
    def _each_once(cls, parts: list[ListedPart]) -> list[ListedPart]:
        refuse_repeats(part.program for part in parts)
        return parts

    def facts(self, default: str | None) -> UnitFacts:
        """`default` is the program to join if it names none."""
        parts = tuple(Part(each.program, each.first_day, each.last_day) for each in self.programs)
        if default and not parts:
            parts = (Part(default),)
        return UnitFacts(
            self.unit_id, self.commenced_operation, self.commenced_commercial_operation, parts
        )


def _each_once(units: list[ListedUnit]) -> list[ListedUnit]:
    refuse_repeats(f"unit {unit.unit_id}" for unit in units)
    return units


Units = Annotated[list[ListedUnit], Field(max_length=1000), AfterValidator(_each_once)]


class CertifySource(Event):
    do = "certify_source"

    facility_id: FacilityId
    name: Name
    state: State
    representative: Somebody
    alternate: Somebody | None = None
    units: Annotated[Units, Field(min_length=1)]
    effective_at: Instant | None = None
    """When the certificate was received. Its people's terms run from then."""

    def apply(self) -> None:
        # A unit that is in the event's program already keeps its days there.
        known = units_in(self.program).filter(source=self.facility_id)
        code = self.program_code
        joined = set(known.values_list("identifier", flat=True)) if code else set()
        certify_source(
            actor=OPERATOR,
            facility_id=self.facility_id,
            name=self.name,
            state=self.state,
            units=[unit.facts(None if unit.unit_id in joined else code) for unit in self.units],
            representative=self.representative.contact,
            alternate=self.alternate.contact if self.alternate else None,
            effective_at=self.effective_at,
            now=self.now,
        )


class OpenGeneralAccount(Event):
    do = "open_general_account"

    account: GeneralNumber
    name: Name
    representative: Somebody
    alternate: Somebody | None = None
    effective_at: Instant | None = None

    def apply(self) -> None:
        self._call(open_general_account)

    def _call(self, service: Callable[..., object]) -> None:
        service(
            actor=OPERATOR,
            number=self.account,
            name=self.name,
            representative=self.representative.contact,
            alternate=self.alternate.contact if self.alternate else None,
            effective_at=self.effective_at,
            now=self.now,
        )


class ChangeGeneralAccount(OpenGeneralAccount):
    do = "change_general_account"

    def apply(self) -> None:
        self._call(change_general_account)
