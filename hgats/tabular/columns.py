"""Declared columns, and how they are found among a file's headings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Generic

from hgats.errors import BadInput, Fault, quoted
from hgats.tabular.cells import keyword
from hgats.tabular.kinds import Kind, T_co

MAX_TITLE_ROWS = 50


@dataclass(frozen=True, eq=False)
class Column(Generic[T_co]):
    """A required column must be in the file, and filled in every row unless it `may_be_empty`."""

    name: str
    kind: Kind[T_co]
    required: bool = True
    aliases: tuple[str, ...] = ()
    may_be_empty: bool = False
    blanks: frozenset[str] = frozenset()
    """What else stands for an empty cell."""

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, *self.aliases)


Columns = Sequence[Column[object]]


@dataclass(frozen=True)
class Header:
    file: str
    line: int
    headings: tuple[str, ...]

    def places_of(self, column: Column[object]) -> list[int]:
        """Where the column may be, from 0. Its name wins over an alias, as exact spelling does."""
        keywords = [keyword(heading) for heading in self.headings]
        for name in column.names:
            alike = [at for at, word in enumerate(keywords) if word == keyword(name)]
            if alike:
                spelled = (
                    [at for at in alike if self.headings[at].lower() == each.lower()]
                    for each in column.names
                )
                return next(filter(None, spelled), alike)
        return []

    def has(self, *names: str) -> bool:
        """Whether any of these is a heading."""
        return not set(map(keyword, names)).isdisjoint(map(keyword, self.headings))

    def refusal(self, cause: str, column: str | None = None) -> BadInput:
        return BadInput([Fault(cause, self.line, column, self.file)])

    def positions(self, columns: Columns) -> dict[Column[object], int]:
        """Where each column is. Raises for those that are missing or are there twice."""
        found = {column: self.places_of(column) for column in columns}
        faults = [
            Fault(cause, self.line, column.name, self.file)
            for column, places in found.items()
            if (cause := _misplacement(column, places))
        ]
        if faults:
            raise BadInput(faults)
        return {column: places[0] for column, places in found.items() if places}


def likeness(headings: Iterable[object], columns: Columns) -> int:
    """How many of the columns a row names: the header is the row that names most."""
    words = {keyword(str(heading)[:200]) for heading in headings}
    return sum(not words.isdisjoint(map(keyword, column.names)) for column in columns)


def no_header(file: str, first_row: str, columns: Columns) -> BadInput:
    if not first_row:
        return BadInput([Fault("the file is empty", file=file)])
    names = ", ".join(column.name for column in columns if column.required)
    cause = f"no row near the top names the columns {names}; the file starts {quoted(first_row)}"
    return BadInput([Fault(cause, file=file)])


def _misplacement(column: Column[object], places: list[int]) -> str | None:
    if len(places) > 1:
        return f"heads both column {places[0] + 1} and column {places[1] + 1}; keep one"
    return "this column is missing" if column.required and not places else None
