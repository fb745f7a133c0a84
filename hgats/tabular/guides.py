"""What a file must hold, told from its reader's own columns: a template, a list and an example."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hgats.tabular.columns import Column
from hgats.tabular.kinds import Choice, Identifier, YesOrNo
from hgats.tabular.workbooks import Sheet, xlsx_bytes
from hgats.tabular.writing import csv_lines

Meanings = Mapping[Column[object], str]
Cells = Mapping[str, object]
"""A row, by its columns' names."""


class Entry(NamedTuple):
    """A column, or a key."""

    name: str
    is_required: bool
    meaning: str


@dataclass(frozen=True)
class Guide:
    title: str
    note: str
    parts: Mapping[str, Sequence[Entry]]
    """By heading: a table's columns, or the keys of each section."""
    example: str
    templates: Mapping[str, Callable[[], bytes]]
    """By file name. One is made only when it is asked for."""
    entries_are: str = "columns"


def table_guide(
    name: str,
    title: str,
    note: str,
    meanings: Meanings,
    example: Sequence[Cells],
    *,
    rows: Callable[[], Iterable[Cells]] = tuple,
    hidden: Collection[str] = (),
) -> Guide:
    """The templates start with `rows`. No column, and no word of a choice, is one of `hidden`."""
    shown = {column: meaning for column, meaning in meanings.items() if column.name not in hidden}
    entries = [
        Entry(c.name, c.required, f"{m} {_words(c, hidden)}".strip()) for c, m in shown.items()
    ]
    names = [column.name for column in shown]

    def workbook() -> bytes:
        ids = [column.name for column in shown if isinstance(column.kind, Identifier)]
        guide = [(e.name, "yes" if e.is_required else "no", e.meaning) for e in entries]
        notes = [f"Fill in the sheet “{title}”. {note}"]
        return xlsx_bytes(
            [
                Sheet(title, names, _lists(names, rows()), text_columns=ids),
                Sheet("How to fill it in", ["Column", "Required", "Meaning"], guide, notes=notes),
            ]
        )

    used = [each for each in names if any(each in row for row in example)]
    templates = {f"{name}.xlsx": workbook, f"{name}.csv": lambda: _csv(names, rows()).encode()}
    return Guide(title, note, {title: entries}, _csv(used, example), templates)


def _words(column: Column[object], hidden: Collection[str]) -> str:
    if isinstance(column.kind, YesOrNo):
        return "Yes or no."
    if isinstance(column.kind, Choice) and column.kind.is_listed:
        return f"One of {', '.join(w for w in column.kind.words if w not in hidden)}."
    return ""


def _lists(names: Sequence[str], rows: Iterable[Cells]) -> list[list[object]]:
    return [[row.get(name) for name in names] for row in rows]


def _csv(names: Sequence[str], rows: Iterable[Cells]) -> str:
    return "".join(csv_lines(names, _lists(names, rows)))
