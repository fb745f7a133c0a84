"""Pages of working that a job writes into one archive. A page reads one sheet of it."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from io import BytesIO
from typing import Literal, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from pydantic import BaseModel

from hgats.errors import BadInput
from hgats.pages import formats
from hgats.program.steps import Step
from hgats.tabular.writing import csv_lines

FIRST = "overview"
MOST_MEMBERS, MOST_BYTES = 50_000, 500_000_000
"""Of an archive, before it is compressed. A few rows far apart can ask for many large sheets."""


class Link(NamedTuple):
    label: str
    to: str
    """The name of a sheet, or of a file."""


class Plot(BaseModel):
    kind: Literal["hours", "lines", "bars"]
    title: str
    labels: list[str]
    series: dict[str, list[Decimal | None]]
    dashed: str = ""
    """The name of a series that is not the one judged."""
    limit: Decimal | None = None
    description: str = ""


class Row(BaseModel):
    """The first cell links to a sheet. With a tone the second is a tag, where a phone shows it."""

    cells: list[str]
    to: str = ""
    tone: str = ""
    hint: str = ""
    """Under the tag."""


class Table(BaseModel):
    title: str
    columns: list[str]
    figures: list[str] = []
    """The columns that hold numbers."""
    rows: list[Row]
    per_page: int = 31


class Section(BaseModel):
    title: str = ""
    text: str = ""
    plots: list[Plot] = []
    tables: list[Table] = []
    steps: list[Step] = []
    folded: dict[str, list[Step]] = {}
    """Workings that open on a click, by their titles."""
    files: list[Link] = []


class Sheet(BaseModel):
    title: str = ""
    parent: Link | None = None
    sections: list[Section]


def row(*values: object, to: str = "", tone: str = "", hint: str = "") -> Row:
    return Row(cells=list(map(_written, values)), to=to, tone=tone, hint=hint)


def _written(value: object) -> str:
    if isinstance(value, int | Decimal):
        return formats.number(value)
    return value.isoformat() if isinstance(value, date) else str(formats.shown(value))


class Writer:
    """Each sheet is compressed as it comes, since a year of hours has much working."""

    def __init__(self) -> None:
        self._content = BytesIO()
        self._archive = ZipFile(self._content, "w", ZIP_DEFLATED)
        self._bytes = 0

    def sheet(self, name: str, sheet: Sheet) -> str:
        self._add(f"sheets/{name}.json", sheet.model_dump_json(exclude_defaults=True))
        return name

    def file(self, name: str, lines: Iterable[str]) -> str:
        self._add(f"files/{name}", "".join(lines))
        return name

    def table(self, name: str, columns: Iterable[str], rows: Iterable[tuple[object, ...]]) -> str:
        return self.file(name, csv_lines(list(columns), rows))

    def finish(self) -> bytes:
        self._archive.close()
        return self._content.getvalue()

    def _add(self, path: str, text: str) -> None:
        content = text.encode()
        self._bytes += len(content)
        if self._bytes > MOST_BYTES or len(self._archive.filelist) >= MOST_MEMBERS:
            raise BadInput(
                f"the working passes the limit of {MOST_MEMBERS:,} pages or {MOST_BYTES:,} bytes; "
                "assess a shorter time, or fewer units"
            )
        self._archive.writestr(path, content)


def sheet_in(archive: bytes, name: str) -> Sheet | None:
    content = _member(archive, f"sheets/{name}.json")
    return Sheet.model_validate_json(content) if content else None


def file_in(archive: bytes, name: str) -> bytes | None:
    return _member(archive, f"files/{name}")


def _member(archive: bytes, path: str) -> bytes | None:
    with ZipFile(BytesIO(archive)) as opened:
        return opened.read(path) if path in opened.namelist() else None
