"""A stored section, as the kit's charts and lists."""

from collections.abc import Callable

from django.http import HttpRequest

from allowance_tracking.emissions.sheets import Plot, Row, Section, Table
from hgats.pages.charts import BarChart, HourlyChart, Level, LineChart, Series
from hgats.pages.listing import Column, Listing

Address = Callable[[str], str]
"""Of a sheet or a file, by its name."""


def drawn(
    request: HttpRequest, section: Section, sheet: Address, file: Address
) -> dict[str, object]:
    return dict(section) | {
        "plots": list(map(_chart, section.plots)),
        "tables": [_listing(sheet, each).of(request, each.rows) for each in section.tables],
        "files": [(each.label, file(each.to)) for each in section.files],
    }


def _chart(plot: Plot) -> object:
    series = [Series(name, values, name == plot.dashed) for name, values in plot.series.items()]
    parts = plot.title, plot.labels, series
    if plot.kind == "lines":
        level = None if plot.limit is None else Level("Limit", plot.limit)
        return LineChart(*parts, level=level, description=plot.description, table=False)
    chart = HourlyChart if plot.kind == "hours" else BarChart
    return chart(*parts, description=plot.description, table=False)


def _listing(sheet: Address, table: Table) -> Listing:
    def url(row: Row) -> str:
        return row.to and sheet(row.to)

    def column(position: int, label: str) -> Column:
        is_verdict = position == 1 and any(row.tone for row in table.rows)
        return Column(
            label,
            lambda row: row.cells[position],
            link=None if position else url,
            tag="tone" if is_verdict else None,
            hint="hint" if is_verdict else None,
            numeric=label in table.figures,
        )

    columns = [column(*each) for each in enumerate(table.columns)]
    return Listing(table.title, columns, per_page=table.per_page)
