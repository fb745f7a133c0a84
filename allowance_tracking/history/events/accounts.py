from typing import Annotated

from pydantic import Field, field_validator

from accounts.rights import OPERATOR
from accounts.services.establishment import UnitFacts, certify_source, open_general_account
from allowance_tracking.history.event import (
    Day,
    Event,
    FacilityId,
    Name,
    Somebody,
    State,
    UnitId,
    refuse_repeats,
)
from program.identifiers import GENERAL_ACCOUNT
from program.validation import Record


class ListedUnit(Record):
    unit_id: UnitId
    commenced_operation: Day | None = None
    commenced_commercial_operation: Day | None = None


class CertifySource(Event):
    do = "certify_source"

    facility_id: FacilityId
    name: Name
    state: State
    representative: Somebody
    alternate: Somebody | None = None
    units: Annotated[list[ListedUnit], Field(min_length=1, max_length=1000)]

    @field_validator("units")
    @classmethod
    def _each_once(cls, units: list[ListedUnit]) -> list[ListedUnit]:
        refuse_repeats(f"unit {unit.unit_id}" for unit in units)
        return units

    def apply(self) -> None:
        certify_source(
            actor=OPERATOR,
            facility_id=self.facility_id,
            name=self.name,
            state=self.state,
            units=[UnitFacts(**dict(unit)) for unit in self.units],
            representative=self.representative.contact,
            alternate=self.alternate.contact if self.alternate else None,
            now=self.now,
        )


class OpenGeneralAccount(Event):
    do = "open_general_account"

    account: Name
    name: Name
    representative: Somebody
    alternate: Somebody | None = None

    @field_validator("account")
    @classmethod
    def _is_general(cls, number: str) -> str:
        if not GENERAL_ACCOUNT.fullmatch(number):
            raise ValueError("a general account's number is 9999 and eight digits")
        return number

    def apply(self) -> None:
        open_general_account(
            actor=OPERATOR,
            number=self.account,
            name=self.name,
            representative=self.representative.contact,
            alternate=self.alternate.contact if self.alternate else None,
            now=self.now,
        )
