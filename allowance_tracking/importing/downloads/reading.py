"""From files to rows. Every fault of every file is named at once."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from allowance_tracking.importing.downloads import columns as c
from allowance_tracking.importing.downloads.contradictions import contradictions
from allowance_tracking.importing.downloads.parties import parties_in
from allowance_tracking.importing.downloads.rows import (
    Downloads,
    Holder,
    Holding,
    Place,
    Result,
    UnitRow,
)
from hgats.allocation_files import epa
from hgats.errors import BadInput, Fault, Findings, quoted
from hgats.program.identifiers import UnitKey, compliance_account_number
from hgats.program.serials import SerialRange
from hgats.tabular.cells import Unreadable
from hgats.tabular.columns import Column, Columns
from hgats.tabular.epa_downloads import as_published
from hgats.tabular.files import LIMITS as TABLE_LIMITS
from hgats.tabular.files import File
from hgats.tabular.kinds import Spelling
from hgats.tabular.reading import Row, parse_grid, read_grid

LIMITS = replace(TABLE_LIMITS, cell_length=20_000)

_ANY_ACCOUNT = re.compile("[0-9A-Z]{12}")
_LONGEST_NAME = 200


class _AllFindings(Findings):
    """However many faults there are: nothing loads until each is mended."""

    def refuse(self, *faults: Fault) -> None:
        self.faults += faults


def read_downloads(
    files: Sequence[File], *, known: Collection[str], program: str | None = None
) -> Downloads:
    """`known` has the codes that a row may name. `program` is for the rows that name none."""
    reader = _Reader(known, program)
    seen: dict[bytes, File] = {}
    for file in files:
        if (twin := seen.setdefault(file.saved, file)) is not file:
            reader.findings.warn(Fault(f"is the same as {twin.name}; read once", file=file.name))
            continue
        try:
            reader.read(file)
        except BadInput as error:
            reader.findings.refuse(*error.faults)
    found = reader.found
    reader.findings.refuse(*contradictions(found))
    reader.findings.raise_faults()
    latest = {each.key: each for each in sorted(found.units, key=lambda each: each.year)}
    return replace(found, units=list(latest.values()), warnings=reader.findings.warnings)


class _Reader:
    def __init__(self, known: Collection[str], program: str | None) -> None:
        self.found, self.findings = Downloads(), _AllFindings()
        self._known, self._program = known, program

    def read(self, file: File) -> None:
        grid = as_published(read_grid(file, c.ANY))
        columns, header = c.columns_of(grid.header), grid.header
        headings = {
            each.name: header.headings[at] for each, at in header.positions(columns).items()
        }
        if columns is not c.FACILITIES and not (self._program or c.PROGRAM.name in headings):
            cause = "this column is missing; add it, or say which program the file is of"
            raise BadInput([Fault(cause, header.line, c.PROGRAM.name, file.name)])
        faults, before = self.findings.faults, len(self.findings.faults)
        rows = parse_grid(grid, columns, self.findings)
        if not rows and len(faults) == before:
            raise file.refusal("has no rows under its header")
        self._keep(rows, columns)
        faults[before:] = [
            replace(each, column=headings.get(each.column or "", each.column))
            for each in faults[before:]
        ]

    def _keep(self, rows: Iterable[Row], columns: Columns) -> None:
        found = self.found
        for row in (row for row in rows if row.sound):
            try:
                if columns is c.FACILITIES:
                    found.units.append(_unit(row))
                elif columns is c.HOLDINGS:
                    found.holdings.append(_holding(row, self._code(row)))
                else:
                    found.results.append(_result(row, self._code(row)))
            except BadInput as error:
                self.findings.refuse(*error.faults)

    def _code(self, row: Row) -> str:
        code = (row.get(c.PROGRAM) or self._program or "").upper()
        if code not in self._known:
            cause = f"{quoted(code)} is not one of {', '.join(self._known)}" if code else "is empty"
            raise _bad(row, c.PROGRAM, cause)
        if code not in self.found.programs:
            self.found.programs.append(code)
        return code


def _bad(row: Row, column: Column[object] | None, cause: str) -> BadInput:
    return BadInput([row.fault(column, cause)])


def _holder(row: Row, number: str, state: str | None) -> Holder:
    if not _ANY_ACCOUNT.fullmatch(number):
        cause = f"{quoted(number)} is not an account number, which has 12 digits and letters"
        raise _bad(row, c.ACCOUNT, cause)
    parties = parties_in(*(row.get(each) or "" for each in (c.PARTIES, c.OWNER, c.OPERATOR)))
    for name in (*parties.owners, *parties.operators):
        if len(name) > _LONGEST_NAME:
            cause = f"the name {quoted(name)} has over {_LONGEST_NAME} characters"
            raise _bad(row, None, f"{cause}; put | between two names")
    name = row.get(c.ACCOUNT_NAME) or row.get(c.FACILITY_NAME) or ""
    is_for_surrender = bool(re.search("surrender|retire", row.get(c.ACCOUNT_TYPE) or "", re.I))
    holder = Holder(number, name, state or "", parties, is_for_surrender)
    stated = row.get(c.FACILITY_ID)
    if holder.facility_id is not None and holder.facility_id != (stated or holder.facility_id):
        raise _bad(row, c.FACILITY_ID, f"{stated} is not the facility of account {number}")
    if holder.facility_id == 0:
        raise _bad(row, c.ACCOUNT, "no facility has the ID 0")
    return holder


def _holding(row: Row, code: str) -> Holding:
    serials = SerialRange(row[c.VINTAGE], row[c.FIRST], row[c.LAST])
    if serials.last < serials.first:
        raise _bad(row, c.LAST, f"{serials.last} is before the block's start, {serials.first}")
    if (stated := row.get(c.QUANTITY)) not in (None, serials.quantity):
        cause = f"is {stated}, but {serials.first} to {serials.last} are {serials.quantity} serials"
        raise _bad(row, c.QUANTITY, cause)
    holder = _holder(row, row[c.ACCOUNT].upper(), row.get(c.STATE))
    return Holding(Place(row.file, row.line), code, holder, serials)


def _result(row: Row, code: str) -> Result:
    if row.get(c.OTHER_DEDUCTIONS):
        raise _bad(row, c.OTHER_DEDUCTIONS, "only deductions for emissions can be made here")
    held, banked = _held(row)
    deducted, carried_over, excess = map(row.get, (c.DEDUCTED, c.CARRIED_OVER, c.EXCESS))
    if excess is None and deducted is not None:
        excess = 0  # The EPA leaves it empty for a source that complied.
    return Result(
        place=Place(row.file, row.line),
        program=code,
        holder=_holder(row, row[c.ACCOUNT].upper(), row.get(c.STATE)),
        year=row[c.YEAR],
        units=_unit_ids(row),
        allocated=row.get(c.ALLOCATED),
        held=held,
        banked=banked,
        emitted=row[c.EMITTED],
        deducted=deducted,
        excess=excess,
        carried_over=carried_over,
    )


def _held(row: Row) -> tuple[int | None, int]:
    """All, and the banked part."""
    total, banked, current = map(row.get, (c.HELD, c.BANKED, c.CURRENT))
    if banked is None and current is None:
        return total, 0
    parts = (banked or 0) + (current or 0)
    if total is None:
        return parts, banked or 0
    if parts > total or (parts < total and None not in (banked, current)):
        raise _bad(row, c.HELD, f"is {total}, but the banked and the current ones make {parts}")
    return total, total - (current or 0) if banked is None else banked


def _unit_ids(row: Row) -> tuple[str, ...]:
    named = filter(None, re.split(r"\s*[,;|]\s*", row.get(c.UNITS) or ""))
    try:
        return tuple(dict.fromkeys(c.UNIT_ID.kind.parse(each, Spelling()) for each in named))
    except Unreadable as error:
        raise _bad(row, c.UNITS, str(error)) from None


def _unit(row: Row) -> UnitRow:
    key = UnitKey(row[c.PLANT_ID], row[c.UNIT_ID])
    return UnitRow(
        place=Place(row.file, row.line),
        holder=_holder(row, compliance_account_number(key.facility_id), row[c.PLANT_STATE]),
        key=key,
        year=row[c.YEAR],
        programs=tuple(re.findall("[A-Z0-9]+", (row.get(c.PROGRAMS) or "").upper())),
        commenced=row.get(c.COMMERCIAL_OPERATION),
        burns_coal=any(map(epa.is_coal, epa.fuels([row]))),
        year_retired=epa.year_retired(row),
    )
