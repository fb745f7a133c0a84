"""The pool that a history works out again from its reports."""

from pydantic import field_validator

from accounts.rights import OPERATOR
from compliance.services.supplemental_pool import allocate_supplemental
from hgats.ledger.events import Event, FacilityId, Name, Quantity, Year, refuse_repeats
from hgats.program.validation import Record


class Affiliation(Record):
    facility_id: FacilityId
    group: Name


class AllocateSupplemental(Event):
    do = "allocate_supplemental"

    control_period: Year
    carried_over: Quantity | None = None
    groups: list[Affiliation] = []

    @field_validator("groups")
    @classmethod
    def _each_once(cls, groups: list[Affiliation]) -> list[Affiliation]:
        refuse_repeats(f"facility {each.facility_id}" for each in groups)
        return groups

    def apply(self) -> None:
        allocate_supplemental(
            actor=OPERATOR,
            program=self.program,
            year=self.control_period,
            carried_over=self.carried_over,
            groups={each.facility_id: each.group for each in self.groups},
            now=self.now,
        )
