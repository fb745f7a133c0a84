"""Turns a column's cells into values: plain numbers at once, and each other spelling just once."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from hgats.tabular.cells import Unreadable, tidied
from hgats.tabular.columns import Column
from hgats.tabular.kinds import Day, Remarked, Scaled, Spelling, Whole, YesOrNo
from hgats.tabular.large.numbers import plain_counts
from hgats.tabular.reading import parse_cell

_PROBED = 200
_MOST_REMEMBERED = 200_000
_EMPTY = Unreadable("is empty")


@dataclass
class Converted:
    """The causes, where there are any, are as long as the values, and mostly null."""

    values: pl.Series
    faults: pl.Series | None = None
    warnings: pl.Series | None = None


@dataclass
class Converter:
    column: Column[object]
    spelling: Spelling
    longest: int
    _known: dict[str | None, object] = field(default_factory=dict)

    def convert(self, cells: pl.Series) -> Converted:
        kind = self.column.kind
        if isinstance(kind, YesOrNo):
            yes = cells == "yes"
            if (yes | (cells == "no")).sum() == (len(cells) if self._needed else cells.count()):
                return Converted(yes)
        if not is_counted(self.column):
            return self._by_runs(cells)
        assert isinstance(kind, Scaled | Whole)
        counts, sure = plain_counts(cells, kind, self.spelling)
        values = pl.Series(cells.name, counts)
        if cells.null_count() and not self._needed:
            empty = cells.is_null()
            values = values.set(empty, None)
            sure |= empty.to_numpy()
        if sure.all():
            return Converted(values)
        rows = np.flatnonzero(~sure)
        rest = self._by_distinct(cells.gather(rows).cast(pl.String))
        faults, warnings = (
            None if causes is None else causes.clear(len(cells)).scatter(rows, causes)
            for causes in (rest.faults, rest.warnings)
        )
        return Converted(values.scatter(rows, rest.values), faults, warnings)

    @property
    def _needed(self) -> bool:
        return self.column.required and not self.column.may_be_empty

    def _by_runs(self, cells: pl.Series) -> Converted:
        """Where rows mostly repeat the one above, comparing with it is cheaper than looking up."""
        if len(cells) < _PROBED or cells.head(_PROBED).rle().len() > _PROBED // 4:
            return self._by_distinct(cells)
        lengths, firsts = cells.rle().struct.unnest().get_columns()
        runs = np.repeat(np.arange(len(firsts), dtype=np.uint32), lengths.to_numpy())
        return _gathered(self._by_distinct(firsts.alias(cells.name)), pl.Series(runs))

    def _by_distinct(self, cells: pl.Series) -> Converted:
        categories = pl.Categories.random()
        coded = cells.cast(pl.Categorical(categories))
        texts = [*categories.to_series().to_list(), *[None] * bool(cells.null_count())]
        results = [
            self._known[text] if text in self._known else self._parse(text) for text in texts
        ]
        table = Converted(pl.Series(cells.name, list(map(_value, results)), dtype_of(self.column)))
        if any(isinstance(each, Unreadable) for each in results):
            table.faults = pl.Series(
                [str(r) if isinstance(r, Unreadable) else None for r in results]
            )
        if any(isinstance(each, Remarked) for each in results):
            table.warnings = pl.Series([getattr(each, "warning", None) for each in results])
        codes = coded.to_physical()
        return _gathered(table, codes.fill_null(len(texts) - 1) if cells.null_count() else codes)

    def _parse(self, text: str | None) -> object:
        result: object = _EMPTY if self._needed else None
        if (cell := tidied(text or "")) and cell not in self.column.blanks:
            try:
                result = parse_cell(cell, self.column, self.spelling, self.longest)
            except Unreadable as error:
                result = Unreadable(str(error))
        if len(self._known) < _MOST_REMEMBERED:
            self._known[text] = result
        return result


def is_counted(column: Column[object]) -> bool:
    """Whether its plain cells can be read without asking its kind."""
    return isinstance(column.kind, Whole) or type(column.kind) is Scaled


def dtype_of(column: Column[object]) -> pl.DataType:
    if isinstance(column.kind, Scaled | Whole):
        return pl.Int32()
    if isinstance(column.kind, YesOrNo):
        return pl.Boolean()
    return pl.Date() if isinstance(column.kind, Day) else pl.Categorical()


def _value(result: object) -> object:
    if isinstance(result, Unreadable):
        return None
    return result.value if isinstance(result, Remarked) else result


def _gathered(table: Converted, rows: pl.Series) -> Converted:
    faults, warnings = (
        None if causes is None else causes.gather(rows) for causes in (table.faults, table.warnings)
    )
    return Converted(table.values.gather(rows), faults, warnings)
