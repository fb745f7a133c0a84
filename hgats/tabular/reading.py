"""The one reader of tables as people save them: CSV, TSV and XLSX, into declared columns."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TypeVar, cast

from hgats.errors import Fault, Findings, quoted
from hgats.tabular.cells import Cell, Uncomputed, Unreadable, keyword
from hgats.tabular.columns import Column, Columns, Header
from hgats.tabular.files import File
from hgats.tabular.grids import Grid, Line, text_grid
from hgats.tabular.kinds import NUMERIC, Spelling
from hgats.tabular.sniffing import is_workbook
from hgats.tabular.spellings import Sample, has_spelling, spellings_of

T = TypeVar("T")
Positions = dict[Column[object], int]

_TOTAL = re.compile(r"(grand)?totals?|sum")
_UNIT_OF_MEASURE = re.compile(r"[(\[][^0-9]*[)\]]|[-–:%]+")


@dataclass(frozen=True, slots=True)
class Row:
    """A row is `sound` if all its cells could be read. A cell that could not has no value."""

    file: str
    line: int
    values: dict[Column[object], object]
    sound: bool

    def __getitem__(self, column: Column[T]) -> T:
        return cast(T, self.values[column])

    def get(self, column: Column[T]) -> T | None:
        return cast("T | None", self.values.get(column))

    def fault(self, column: Column[object] | None, cause: str) -> Fault:
        return Fault(cause, self.line, column.name if column else None, self.file)


def read_table(file: File, columns: Columns, findings: Findings | None = None) -> list[Row]:
    """The rows, of which there may be none. Raises `BadInput` with every fault.

    A caller with checks of its own passes `findings`, and ends with `findings.raise_faults()`.
    The faults of cells and the warnings then go there, and rows that are not sound come back too.
    """
    gathered = findings or Findings()
    rows = parse_grid(read_grid(file, columns), columns, gathered)
    if not findings:
        gathered.raise_faults()
    return rows


def read_grid(file: File, columns: Columns) -> Grid:
    """The first half of `read_table`, for a caller that picks its columns by the header."""
    if is_workbook(file.content):
        from hgats.tabular.sheets import sheet_grid  # openpyxl is slow to load

        return sheet_grid(file, columns)
    return text_grid(file, columns)


def parse_grid(grid: Grid, columns: Columns, findings: Findings) -> list[Row]:
    positions = grid.header.positions(columns)
    warn_of_misspellings(grid.header, columns, positions, findings)
    lines = list(data_lines(grid, positions, findings))
    file, longest = grid.file.name, grid.file.limits.cell_length
    samples = {
        column: _first_lines(lines, at) for column, at in positions.items() if has_spelling(column)
    }
    spellings = spellings_of(samples, grid.delimiter, file, findings)
    known: dict[Column[object], dict[Cell, object]] = {column: {} for column in positions}
    rows = []
    for line, cells in lines:
        values: dict[Column[object], object] = {}
        faults = []
        for column, at in positions.items():
            cell, seen = cells[at], known[column]
            try:
                if cell and cell not in column.blanks:
                    if cell not in seen:
                        seen[cell] = parse_cell(cell, column, spellings[column], longest)
                    values[column] = seen[cell]
                elif column.required and not column.may_be_empty:
                    raise Unreadable("is empty")
            except Unreadable as error:
                faults.append(Fault(str(error), line, column.name, file))
        findings.refuse(*faults)
        rows.append(Row(file, line, values, sound=not faults))
    return rows


def parse_cell(cell: Cell, column: Column[object], spelling: Spelling, longest: int) -> object:
    if isinstance(cell, Uncomputed):
        raise Unreadable(
            f"the formula {quoted(cell)} was saved without being calculated; "
            "open the workbook in a spreadsheet, recalculate it and save it again"
        )
    if isinstance(cell, str) and len(cell) > longest:
        raise Unreadable(f"is longer than the limit of {longest:,} characters")
    return column.kind.parse(cell, spelling)


def data_lines(grid: Grid, positions: Positions, findings: Findings) -> Iterator[Line]:
    """The lines that hold data, each as wide as the header."""
    file, width = grid.file.name, len(grid.header.headings)
    usual = Counter(len(cells) for _, cells in grid.lines).most_common(1)
    needed = [at for column, at in positions.items() if column.required and not column.may_be_empty]
    last_read = max(positions.values(), default=0)
    for line, given in grid.lines:
        cells = [*given, *[""] * (width - len(given))]
        filled = [cell for cell in cells if cell]
        if tuple(cells[:width]) == grid.header.headings:
            continue
        if line == grid.lines[0][0] and all(_UNIT_OF_MEASURE.fullmatch(str(c)) for c in filled):
            findings.warn(Fault("left out as a row of units of measure", line, file=file))
            continue
        if not all(cells[at] for at in needed) and (what := _not_data(filled)):
            findings.warn(Fault(f"left out as {what}", line, file=file))
            continue
        if grid.delimiter and len(given) > width:
            unusual = len(given) > usual[0][0] or len(grid.lines) == 1
            if any(given[width:]) or (unusual and _splits_a_number(given, positions)):
                cause = f"has {len(given)} cells, but the header has {width}"
                hint = f"put a value with {grid.delimiter!r} in it between quotation marks"
                findings.refuse(Fault(f"{cause}; {hint}", line, file=file))
                continue
        if grid.delimiter and len(given) <= last_read and len(given) < usual[0][0]:
            cause = f"has only {len(given)} of the {width} cells; the rest are taken as empty"
            findings.warn(Fault(cause, line, file=file))
        yield line, cells


def _first_lines(lines: list[Line], at: int) -> Sample:
    return {cells[at]: line for line, cells in reversed(lines)}


def _not_data(filled: list[Cell]) -> str | None:
    if any(_TOTAL.fullmatch(keyword(str(cell))) for cell in filled):
        return "a row of totals"
    first = str(filled[0]).lower()
    if first.startswith(("# ", "```", "note:", "notes:", "source:")):
        return "a note"
    return None


def _splits_a_number(cells: Sequence[Cell], positions: Positions) -> bool:
    """Whether 1,234 without quotation marks may have pushed the later cells along."""
    return any(
        re.fullmatch(r"[0-9]{1,3},[0-9]{3}(\.[0-9]+)?", f"{cells[at]},{cells[at + 1]}")
        for column, at in positions.items()
        if isinstance(column.kind, NUMERIC)
    )


def warn_of_misspellings(
    header: Header, columns: Columns, positions: Positions, findings: Findings
) -> None:
    """An optional column under a mistyped name would otherwise be passed over in silence."""
    absent = {keyword(column.name): column.name for column in columns if column not in positions}
    for at, heading in enumerate(header.headings):
        if at not in positions.values():
            for word in get_close_matches(keyword(heading[:200]), absent, n=1, cutoff=0.8):
                cause = f"column {quoted(heading)} is not read; if it is {absent[word]}, rename it"
                findings.warn(Fault(cause, header.line, file=header.file))
