"""The acts of this app that a history carries."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool, field_validator

from accounts.rights import OPERATOR
from allocations.models import Pool
from allocations.services.elsewhere import record_elsewhere
from allocations.services.plans import set_state_plan
from allocations.services.recordation import record_allocation
from hgats.ledger.events import (
    Event,
    FacilityId,
    Quantity,
    State,
    UnitId,
    Year,
    refuse_repeats,
)
from hgats.program.identifiers import UnitKey
from hgats.program.serials import LAST_NUMBER
from hgats.program.validation import Record


class UnitShare(Record):
    facility_id: FacilityId
    unit_id: UnitId
    allowances: Quantity

    @property
    def key(self) -> UnitKey:
        return UnitKey(self.facility_id, self.unit_id)


class RecordAllocation(Event):
    do = "record_allocation"

    state: State
    vintage: Year
    pool: Literal["main", "set_aside"]
    units: list[UnitShare]
    may_wait: StrictBool = False

    @field_validator("units")
    @classmethod
    def _each_once(cls, units: list[UnitShare]) -> list[UnitShare]:
        refuse_repeats(unit.key for unit in units)
        return units

    def apply(self) -> None:
        record_allocation(
            actor=OPERATOR,
            program=self.program,
            state=self.state,
            vintage=self.vintage,
            pool=Pool(self.pool),
            allowances={unit.key: unit.allowances for unit in self.units},
            may_wait=self.may_wait,
            now=self.now,
        )


class SourceTotal(Record):
    facility_id: FacilityId
    allowances: Annotated[Quantity, Field(le=LAST_NUMBER)]


class RecordElsewhere(Event):
    do = "record_elsewhere"

    vintage: Year
    states: list[State] | None = None
    to_come: list[Pool] | None = []
    sources: list[SourceTotal] = []

    @field_validator("sources")
    @classmethod
    def _each_once(cls, sources: list[SourceTotal]) -> list[SourceTotal]:
        refuse_repeats(f"facility {source.facility_id}" for source in sources)
        return sources

    def apply(self) -> None:
        record_elsewhere(
            actor=OPERATOR,
            program=self.program,
            vintage=self.vintage,
            states=self.states,
            to_come=self.to_come,
            allocated={source.facility_id: source.allowances for source in self.sources},
            now=self.now,
        )


class SetStatePlan(Event):
    do = "set_state_plan"

    state: State
    from_year: Year
    trades: StrictBool

    def apply(self) -> None:
        set_state_plan(
            actor=OPERATOR,
            program=self.program,
            state=self.state,
            from_year=self.from_year,
            trades=self.trades,
            now=self.now,
        )
