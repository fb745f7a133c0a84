"""Tables with a column for each year, read as if they had a row for each."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from hgats.errors import Findings
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.tabular.cells import keyword
from hgats.tabular.columns import Column, Columns, Header
from hgats.tabular.grids import Grid
from hgats.tabular.kinds import NUMERIC
from hgats.tabular.reading import Row, parse_grid

Across = Mapping[int, Mapping[Column[object], Column[object]]]
"""For each year, the file's own column in place of each of ours."""

_YEAR = re.compile(r"(?<![0-9])(?:19|2[0-9])[0-9]{2}(?![0-9])")
_BARE = ("", "x", "year", "cy", "vintage")  # R puts an X before a heading that starts with a digit.


def years_across(header: Header, columns: Columns, bare: Column[object] | None = None) -> Across:
    """The headings such as `2003 Heat input`. A year alone is that year's `bare`."""
    named = {
        keyword(name): column
        for column in columns
        if isinstance(column.kind, NUMERIC)
        for name in column.names
    }
    named |= dict.fromkeys(_BARE, bare) if bare else {}
    found: dict[int, dict[Column[object], Column[object]]] = defaultdict(dict)
    for heading in header.headings:
        years, rest = _YEAR.findall(heading), keyword(_YEAR.sub("", heading))
        column = named.get(rest) or named.get(rest.removeprefix("x"))
        if column and len(years) == 1 and FIRST_YEAR <= (year := int(years[0])) <= LAST_YEAR:
            if column in found[year]:
                raise header.refusal(f"is for the same year as {found[year][column].name}", heading)
            found[year][column] = Column(heading, column.kind, may_be_empty=True)
    return dict(found)


def rows_across(
    grid: Grid, columns: Columns, across: Across, year: Column[int], findings: Findings
) -> list[Row]:
    """A row for each year in which a line has a value. `year` gets the year."""
    varying = {ours for each in across.values() for ours in each}
    fixed = [column for column in columns if column is not year and column not in varying]
    needed = [c for c in columns if c in varying and c.required and not c.may_be_empty]
    own = [column for each in across.values() for column in each.values()]
    rows: list[Row] = []
    for line in parse_grid(grid, [*fixed, *own], findings):
        rows += (found := list(_years_of(line, fixed, across, year)))
        if not line.sound:
            continue
        for row in found:
            lacking = (across[row[year]].get(c, c) for c in needed if c not in row.values)
            findings.refuse(*(row.fault(c, f"has no value for {row[year]}") for c in lacking))
        if not found:
            findings.refuse(line.fault(None, "has no value for any year; give one, or 0"))
        elif empty := sorted(across.keys() - {row[year] for row in found}):
            years = ", ".join(map(str, empty))
            findings.warn(line.fault(None, f"has no value for {years}; such a year counts as zero"))
    return rows


def _years_of(line: Row, fixed: Columns, across: Across, year: Column[int]) -> Iterator[Row]:
    same = {column: line.values[column] for column in fixed if column in line.values}
    for each, own in across.items():
        if values := {ours: line.values[its] for ours, its in own.items() if its in line.values}:
            yield replace(line, values={**same, **values, year: each})
