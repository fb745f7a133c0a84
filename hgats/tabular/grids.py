"""A file's header and cells, whatever its format, before any column's kind is applied."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from io import BytesIO, TextIOWrapper
from itertools import islice

from hgats.tabular.cells import Cell, tidied
from hgats.tabular.columns import Columns, Header
from hgats.tabular.files import File
from hgats.tabular.sniffing import Layout, sniff

Line = tuple[int, Sequence[Cell]]

_REMEMBERED = 2**16


@dataclass(frozen=True)
class Grid:
    """The rows under the header that are not empty, each with its line. No delimiter: a sheet."""

    file: File
    header: Header
    lines: list[Line]
    delimiter: str | None = None


def text_grid(file: File, columns: Columns) -> Grid:
    layout = sniff(file, columns)
    if len(layout.header.headings) > file.limits.columns:
        raise file.too_many_columns(layout.header.line)
    text = file.text().encode()
    # Twice the limit leaves room for empty lines, and spares parsing what is plainly too long.
    if max(text.count(b"\n"), text.count(b"\r")) > 2 * file.limits.rows + layout.header.line:
        raise file.too_many_rows()
    # `StringIO` would take four bytes a character.
    body = islice(TextIOWrapper(BytesIO(text), "utf-8", newline=""), layout.header.line, None)
    rows = split_lines(file, body, layout, layout.header.line + 1)
    lines = list(islice(rows, file.limits.rows + 1))
    if len(lines) > file.limits.rows:
        raise file.too_many_rows()
    return Grid(file, layout.header, lines, layout.delimiter)


def split_lines(file: File, text: Iterable[str], layout: Layout, first: int) -> Iterator[Line]:
    """The rows that are not empty, from the lines of text that start at line `first`."""
    ended = False

    def body() -> Iterator[str]:
        nonlocal ended
        yield from text
        ended = True

    # Rows repeat most of their cells, and so share them.
    tidy = lru_cache(_REMEMBERED)(tidied)
    reader = csv.reader(body(), delimiter=layout.delimiter, skipinitialspace=True)
    line = first
    try:
        for row in reader:
            if ended:
                raise file.refusal("a quotation mark is opened and never closed", line)
            if len(row) > file.limits.columns:
                raise file.too_many_columns(line)
            if any(_holds_rows(cell, layout) for cell in row if "\n" in cell or "\r" in cell):
                raise file.refusal("a stray quotation mark joins this row to later ones", line)
            cells = list(map(tidy, row))
            if any(cells):
                yield line, cells
            line = first + reader.line_num
    except csv.Error:
        cause = f"a cell is longer than the limit of {file.limits.cell_length:,} characters"
        raise file.refusal(f"{cause}, or a quotation mark is never closed", line) from None


def _holds_rows(cell: str, layout: Layout) -> bool:
    return cell.count(layout.delimiter) >= max(2, len(layout.header.headings) - 1)
