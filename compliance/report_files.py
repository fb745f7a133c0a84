"""Quarterly totals as a table: reading one, and writing one to fill in."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from accounts.models import Unit
from compliance.figure_checks import amount_fault
from compliance.figures import Figures, not_in_ounces
from compliance.queries.reports import DueReport
from hgats.allocation_files.columns import (
    FACILITY_ID,
    FACILITY_NAME,
    UNIT_ID,
    YEAR,
    repeat_hint,
    unit_of,
)
from hgats.errors import BadInput, Fault, Findings, quoted
from hgats.program.identifiers import UnitKey
from hgats.program.obligations import control_period
from hgats.program.parameters import Program
from hgats.registry.naming import tag_of
from hgats.registry.state import UnknownProgram, program_named, programs
from hgats.tabular.cells import Cell, Unreadable
from hgats.tabular.columns import Column, Header
from hgats.tabular.files import File, Limits
from hgats.tabular.guides import Cells, Guide, table_guide
from hgats.tabular.kinds import Number, Spelling, Text, Whole
from hgats.tabular.reading import Row, parse_grid, read_grid
from hgats.tabular.writing import csv_lines

LIMITS = Limits(file_bytes=2_000_000, unzipped_bytes=20_000_000, rows=6_000)


class Quarter:
    """3, or Q3."""

    def parse(self, cell: Cell, spelling: Spelling) -> int:
        number = cell.lstrip("Qq ") or cell if isinstance(cell, str) else cell
        return Whole(1, 4).parse(number, spelling)


class ProgramKind:
    def parse(self, cell: Cell, spelling: Spelling) -> Program:
        try:
            return program_named(str(cell))
        except UnknownProgram:
            codes = ", ".join(each.code for each in programs())
            raise Unreadable(f"{quoted(cell)} is not a program here; use {codes}") from None


class MassColumns(NamedTuple):
    whole: Column[Decimal]
    before: Column[Decimal]


PROGRAM = Column("program", ProgramKind(), aliases=("Program code",))
QUARTER = Column("quarter", Quarter(), aliases=("Qtr",))
HEAT_INPUT = Column("heat_input_mmbtu", Number(), aliases=("Heat input",), may_be_empty=True)
MEASURE = Column("measure", Text(), required=False)
OUNCES = MassColumns(
    Column("ounces", Number(), aliases=("Mercury (oz)", "Hg mass (oz)"), may_be_empty=True),
    Column("ounces_before", Number(), required=False),
)
QUANTITY = MassColumns(
    Column("quantity", Number(), may_be_empty=True),
    Column("quantity_before", Number(), required=False),
)
_PLACE = (FACILITY_ID, UNIT_ID, YEAR, QUARTER)


def usual_mass() -> MassColumns:
    return OUNCES if [each.unit for each in programs()] == ["ounce"] else QUANTITY


def meanings() -> dict[Column[object], str]:
    """The template's columns."""
    (first, *others), mass = programs(), usual_mass()
    what = f"All the {first.pollutant} of that quarter, in {first.units}"
    units, heat = first.units, "All the heat input of that quarter, in mmBtu."
    if others:
        each = "; ".join(f"{one.code}: {one.units} of {one.pollutant}" for one in programs())
        what = f"The quarter's emissions, in the program's unit ({each})"
        units = " or ".join(dict.fromkeys(one.units for one in programs()))
    seasons = "".join(
        f" For {one.code}, only the days from {control_period(one, 2001)}."
        for one in programs()
        if one.is_seasonal
    )
    found: dict[Column[object], str] = {
        FACILITY_ID: "The plant's ORIS code.",
        UNIT_ID: "Text: 1, 01 and 001 are three different units.",
        PROGRAM: "Its code. A unit has a row for each of its programs.",
        YEAR: "The calendar year.",
        QUARTER: "1 to 4.",
        MEASURE: "What the row's figure is of, and for which days. It is not read.",
        mass.whole: f"{what}.{seasons} Do not round it to whole {units}.",
        HEAT_INPUT: heat + seasons,
        mass.before: "Only for the quarter in which a new or restarted unit's emissions begin to "
        f"count: the {units} from before that day.",
        FACILITY_NAME: "For your own use. It is not read.",
    }
    if not others:
        del found[PROGRAM]
    if not others and mass is OUNCES:
        del found[MEASURE]
    return found


def read_reports(
    file: File, units: Mapping[UnitKey, Unit], usual: Program, findings: Findings
) -> tuple[list[tuple[Row, Figures]], MassColumns]:
    """`units` are those that the person may report. The caller raises the faults found.

    A file with no column of programs is of the `usual` one.
    """
    grid = read_grid(file, (*_PLACE, usual_mass().whole, HEAT_INPUT))
    mass = _mass_in(grid.header)
    named = [PROGRAM] if grid.header.places_of(PROGRAM) else []
    rows = parse_grid(grid, (*_PLACE, *named, mass.whole, HEAT_INPUT, mass.before), findings)
    facilities = {key.facility_id for key in units}
    seen: dict[tuple[int, UnitKey, int, int], Row] = {}
    found = []
    for row in rows:
        if not (row.sound and (key := unit_of(row))):
            continue
        program = row.get(PROGRAM) or usual
        first = seen.setdefault((program.id, key, row[YEAR], row[QUARTER]), row)
        if key.facility_id not in facilities:
            cause = f"{key.facility_id} is not a plant that you may sign for"
            findings.refuse(row.fault(FACILITY_ID, cause))
        elif key not in units:
            known = ", ".join(each.unit_id for each in units if each.facility_id == key.facility_id)
            findings.refuse(row.fault(UNIT_ID, f"there is no {key}; the plant has {known}"))
        elif first is not row:
            cause = f"this {tag_of(program)}quarter of {key} is also on line {first.line}"
            findings.refuse(row.fault(UNIT_ID, cause + repeat_hint(key)))
        elif mass is OUNCES and program.unit != "ounce":
            findings.refuse(
                row.fault(mass.whole, not_in_ounces(program, "a column named quantity"))
            )
        elif figures := _figures(row, program, units[key], mass, findings):
            found.append((row, figures))
    if not named and mass is QUANTITY and len(programs()) > 1:
        cause = f"it has no column named program, so every row is taken for {usual.code}"
        findings.warn(Fault(cause, file=file.name))
    return found, mass


def _mass_in(header: Header) -> MassColumns:
    """A figure under the other name must not be passed over."""
    found = [each for each in (OUNCES, QUANTITY) if any(map(header.places_of, each))]
    if len(found) > 1:
        cause = "it has columns for both ounces and quantity; keep those of one"
        raise BadInput([Fault(cause, header.line, file=header.file)])
    return found[0] if found else usual_mass()


def _figures(
    row: Row, program: Program, unit: Unit, mass: MassColumns, findings: Findings
) -> Figures | None:
    amounts: dict[Column[Decimal], Decimal | None] = {
        column: row.get(column) for column in (mass.whole, HEAT_INPUT, mass.before)
    }
    if all(amount is None for amount in amounts.values()):
        findings.warn(row.fault(None, f"{unit} has no {tag_of(program)}figures, and is left out"))
        return None
    faults = []
    for column, amount in amounts.items():
        if amount is None and column.required:
            faults.append(row.fault(column, "is empty; enter 0 if there was none"))
        elif amount is not None and (cause := amount_fault(amount)):
            faults.append(row.fault(column, cause))
    findings.refuse(*faults)
    if faults:
        return None
    return Figures(
        program=program,
        unit=unit,
        year=row[YEAR],
        quarter=row[QUARTER],
        quantity=row[mass.whole],
        heat_input_mmbtu=row[HEAT_INPUT],
        quantity_before=amounts[mass.before],
    )


def as_csv(figures: Sequence[Figures]) -> str:
    columns = (PROGRAM, *_PLACE, QUANTITY.whole, HEAT_INPUT, QUANTITY.before)
    rows = (
        [
            *(each.program.code, *each.unit.key, *each.period),
            *(each.quantity, each.heat_input_mmbtu, each.quantity_before),
        ]
        for each in figures
    )
    return "".join(csv_lines([column.name for column in columns], rows))


def guide(due: Sequence[DueReport]) -> Guide:
    """The template has a row for each report that is `due`, and the example is of the first."""
    rows, each = _rows(due), "unit, program" if len(programs()) > 1 else "unit"
    first = programs()[0]
    made_up = {"facility_id": 9001, "unit_id": "1", "program": first.code, "quarter": 3}
    place = rows[0] if rows else made_up | {"year": first.first_control_period}
    example = {**place, usual_mass().whole.name: "52.125", HEAT_INPUT.name: 900_000}
    note = f"A row for each {each} and quarter. A row with no figures is left out."
    return table_guide("reports", "Reports", note, meanings(), [example], rows=lambda: rows)


def _rows(due: Sequence[DueReport]) -> list[Cells]:
    rows: list[Cells] = []
    for each in due:
        program = each.program
        for unit, days in zip(each.units, each.days, strict=True):
            cells: dict[Column[object], object] = {
                FACILITY_ID: each.account.source.facility_id,
                UNIT_ID: unit,
                PROGRAM: program.code,
                YEAR: each.period.year,
                QUARTER: each.period.quarter,
                MEASURE: f"{program.units} of {program.pollutant} from {days}",
                FACILITY_NAME: each.account.name,
            }
            rows.append({column.name: cell for column, cell in cells.items()})
    return rows[: LIMITS.rows - 1]
