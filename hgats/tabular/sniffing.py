"""Finds a text table's delimiter and header from its first bytes alone.

A reader of files too large for `hgats.tabular.reading` can use this and parse the rows its own way.
"""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from io import StringIO
from itertools import islice

from hgats.tabular.cells import tidied
from hgats.tabular.columns import MAX_TITLE_ROWS, Columns, Header, likeness, no_header
from hgats.tabular.files import File

DELIMITERS = ",;\t|"

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"%PDF-": "a PDF",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!\x1a": "a RAR archive",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"PAR1": "a Parquet file",
}


@dataclass(frozen=True)
class Layout:
    """The rows start after line `header.line`, counted from 1."""

    delimiter: str
    header: Header


def is_workbook(head: bytes) -> bool:
    return head.startswith(b"PK\x03\x04")


def sniff(file: File, columns: Columns) -> Layout:
    """The layout under which a row near the top names most of the columns."""
    for signature, what in _OTHER_FORMATS.items():
        if file.content.startswith(signature):
            raise file.refusal(f"this is {what}; save the table as CSV or XLSX")
    text = file.head()
    best, layout = 0, None
    for delimiter in DELIMITERS:
        for line, row in _top_rows(text, delimiter):
            if (score := likeness(row, columns)) > best:
                header = Header(file.name, line, tuple(map(tidied, row)))
                best, layout = score, Layout(delimiter, header)
    if not layout:
        raise no_header(file.name, (text.strip().splitlines() or [""])[0], columns)
    return layout


def _top_rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    for row in islice(reader, MAX_TITLE_ROWS + 1):
        yield reader.line_num, row
