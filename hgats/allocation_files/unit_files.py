"""From files of unit data to rows, whichever kind and layout each file has."""

from collections.abc import Sequence

from hgats.allocation_files import columns, epa
from hgats.allocation_files.years_across import rows_across, years_across
from hgats.errors import BadInput, Fault, Findings
from hgats.tabular.columns import Column, Columns
from hgats.tabular.epa_downloads import as_published
from hgats.tabular.files import File
from hgats.tabular.grids import Grid
from hgats.tabular.reading import Row, parse_grid, read_grid

_BY_YEAR = (
    *(columns.HEAT_INPUT, epa.HEAT_INPUT, columns.LIGNITE, columns.SUBBITUMINOUS),
    *(columns.GROSS_OUTPUT, columns.STEAM, columns.MONTHS),
)


def read_files(
    files: Sequence[File], state: Column[str], findings: Findings
) -> tuple[list[Row], list[Row]]:
    """The rows with a year's heat input, and those of facility downloads."""
    ours = (state, *columns.REQUIRED_OF_UNITS, *columns.OPTIONAL_OF_UNITS, columns.MONTHS)
    annual: list[Row] = []
    facility: list[Row] = []
    for file in files:
        before = len(findings.faults)
        try:
            grid = read_grid(file, ours)
            wanted = epa.download_columns(grid.header)
            rows = _rows(as_published(grid) if wanted else grid, wanted or ours, findings)
        except BadInput as error:
            if len(findings.faults) > before:
                raise  # There are too many to read on.
            findings.refuse(*error.faults)
            continue
        (facility if wanted is epa.FACILITY_COLUMNS else annual).extend(rows)
    if not (annual or facility or findings.faults):
        findings.refuse(Fault("has no row of data", file=files[0].name))
    return annual, facility


def _rows(grid: Grid, wanted: Columns, findings: Findings) -> list[Row]:
    header, rows = grid.header, None
    if not header.has(*columns.YEAR.names, *columns.HEAT_INPUT.names):
        if across := years_across(header, [each for each in _BY_YEAR if each in wanted]):
            rows = rows_across(grid, wanted, across, columns.YEAR, findings)
        elif bare := years_across(header, [], columns.HEAT_INPUT):
            raise header.refusal(
                "a year alone does not say what its column holds; "
                f"head it {min(bare)} heat input, and the others likewise"
            )
    if rows is None:
        rows = parse_grid(grid, wanted, findings)
    if not grid.lines:
        raise grid.file.refusal("has a header but no rows", header.line)
    return rows
