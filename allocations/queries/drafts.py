"""Who sees a draft, what it was worked out from, and how it differs from another."""

from dataclasses import dataclass

from django.db.models import Q, QuerySet
from pydantic import TypeAdapter

from accounts.models import Person
from accounts.queries.participation import units_in
from allocations.models import Draft, Line
from allocations.queries.pools import Allowances, plant_names
from hgats.program import baselines
from hgats.program.allocation import Allocation, allocate, varied
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program

UNIT_DATA = TypeAdapter(list[baselines.Unit])


def drafts_seen_by(person: Person) -> QuerySet[Draft]:
    """Of every program. A draft is its maker's own until it is submitted or recorded."""
    drafts, administrators = Draft.all_programs, Q(method=Draft.Method.TABLE, submitted_at=None)
    if person.is_administrator:
        return drafts.filter(administrators | Q(submitted_at__isnull=False))
    return (
        drafts.filter(~administrators, state=person.state) if person.is_authority else drafts.none()
    )


def allocation_of(draft: Draft) -> Allocation:
    """A draft by the formula, from the data and the program that its upload keeps."""
    assert draft.upload, "the formula works on an upload"
    program = varied(
        draft.upload.rule,
        lignite_factor=draft.lignite_factor,
        subbituminous_factor=draft.subbituminous_factor,
        set_aside_percent=draft.set_aside_percent,
    )
    return allocate(program, draft.state, draft.year, UNIT_DATA.validate_json(draft.upload.units))


def certified_units(program: Program, state: str) -> set[UnitKey]:
    units = units_in(program).filter(source__state=state).values_list("source", "identifier")
    return {UnitKey(*unit) for unit in units}


@dataclass(frozen=True)
class Change:
    """A unit in a draft, in what that is compared with, or in both."""

    unit: UnitKey
    plant: str
    line: Line | None
    before: int
    waits_for: str

    @property
    def allowances(self) -> int:
        return self.line.allowances if self.line else 0

    @property
    def change(self) -> int:
        return self.allowances - self.before


def changes(draft: Draft, before: Allowances) -> list[Change]:
    lines = {line.key: line for line in draft.lines.defer("working")}
    certified, names = certified_units(draft.program, draft.state), plant_names(draft.state)
    rows = []
    for unit in sorted({*lines, *(unit for unit in before if before[unit])}):
        line, name = lines.get(unit), names.get(unit.facility_id)
        waits_for = ""
        if line and line.allowances and unit.unit_id and unit not in certified:
            waits_for = "Not on its plant's certificate" if name else "No account yet"
        plant = (line and line.facility_name) or name or f"Facility {unit.facility_id}"
        rows.append(Change(unit, plant, line, before.get(unit, 0), waits_for))
    return rows
