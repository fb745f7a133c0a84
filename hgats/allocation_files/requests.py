"""Reads the requests for a new unit set-aside."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal

from hgats.allocation_files.columns import (
    ALLOWANCE_COUNT,
    FACILITY_ID,
    UNIT_ID,
    repeat_hint,
    unit_of,
)
from hgats.errors import Fault, Findings
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.program.set_aside import Request
from hgats.tabular.columns import Column
from hgats.tabular.files import File
from hgats.tabular.kinds import Number
from hgats.tabular.reading import Row, read_table

REQUESTED = Column("requested", ALLOWANCE_COUNT, aliases=("Allowances requested",))


@dataclass(frozen=True)
class RequestData:
    requests: list[Request]
    warnings: list[Fault]


def emitted_column(program: Program) -> Column[Decimal]:
    """A heading that names a unit must name the program's."""
    names = [f"prior_year_{program.units}", "prior_year_emissions", "prior_year_quantity"]
    name = names.pop(0 if program.unit == "ounce" else 1)
    return Column(name, Number(), aliases=tuple(names))


def read_requests(
    program: Program, file: File, units: Collection[UnitKey], facilities: Mapping[int, str]
) -> RequestData:
    """The requests of `units`. Those of the other `facilities` are other States', and left alone.

    A facility that is not known may be another State's too, so it is only a warning.
    """
    findings, emitted = Findings(), emitted_column(program)
    own = {unit.facility_id for unit in units}
    seen: dict[UnitKey, Row] = {}
    for row in read_table(file, (FACILITY_ID, UNIT_ID, REQUESTED, emitted), findings):
        if not (unit := unit_of(row)):
            continue
        first = seen.setdefault(unit, row)
        if first is not row:
            cause = f"{unit} is repeated: see line {first.line}{repeat_hint(unit)}"
            findings.refuse(row.fault(UNIT_ID, cause))
        elif unit.facility_id in own and unit not in units:
            known = ", ".join(sorted(u.unit_id for u in units if u.facility_id == unit.facility_id))
            cause = f"{unit} is not in the unit data, where the facility has {known}"
            findings.refuse(row.fault(UNIT_ID, cause))
        elif unit.facility_id not in facilities:
            cause = (
                f"facility {unit.facility_id} is not in the unit data; its request is left alone"
            )
            findings.warn(row.fault(FACILITY_ID, cause))
    findings.raise_faults()
    requests = [
        Request(unit, row[REQUESTED], row[emitted]) for unit, row in seen.items() if unit in units
    ]
    return RequestData(requests, findings.warnings)
