"""Which of the EPA's downloads a header belongs to, and which to fetch if it is the wrong one."""

from dataclasses import replace
from typing import Literal

from hgats.errors import BadInput
from hgats.tabular import epa_names as names
from hgats.tabular.cells import keyword
from hgats.tabular.columns import Header
from hgats.tabular.grids import Grid

NOTHING = frozenset({"NA", "N/A", "n/a", "NULL", "null"})
"""What R and databases write in an empty cell."""

# Heat input alone does not tell: its heading differs from ours only in punctuation.
_ONLY_IN_DOWNLOADS = (
    *(*names.PRIMARY_FUEL, *names.SECONDARY_FUEL, *names.COMMERCIAL_OPERATION, *names.STACKS),
    *(*names.OPERATING_TIME, *names.OPERATING_TIME_SUM, *names.OPERATING_TIME_COUNT),
    *("Facility ID (ORISPL)", "ORISPL_CODE", "Program(s)", "Program Code", "programCodeInfo"),
    "Gross Load (MWh)",
)
_SUMMED = (
    *(*names.GROSS_LOAD_MWH, *names.GROSS_LOAD_MW, *names.SO2_TONS, *names.SO2_POUNDS),
    *(*names.NOX_TONS, *names.NOX_POUNDS),
)
_UNITS = (*names.UNIT_ID, "Unit", "Boiler ID")
_SUBJECTS = {
    "transactions": (*names.TRANSACTION_ID, *names.TRANSACTION_TYPE, *names.TRANSACTION_DATE),
    "holdings": (*names.FIRST_SERIAL, *names.LAST_SERIAL, *names.VINTAGE),
    "compliance": (*names.EMITTED, *names.HELD, *names.DEDUCTED, *names.UNITS_AFFECTED),
    "emissions": (*names.HEAT_INPUT, *names.MATS_HEAT_INPUT, *names.HG_POUNDS, *_SUMMED),
    "facilities": (*names.COMMERCIAL_OPERATION, *names.OWNER_OPERATOR, *names.OWNER),
}
_PERIODS = {
    **{"hour": names.HOUR, "day": names.DATE, "month": names.MONTH},
    **{"quarter": names.QUARTER, "year": names.YEAR},
}
_IN_CAMPD = {"hour": "Hourly Emissions", "year": "Annual Emissions"}


def is_download(header: Header) -> bool:
    """Whether it has a heading that only the EPA uses, or the EPA's sums with no unit."""
    return header.has(*_ONLY_IN_DOWNLOADS) or (header.has(*_SUMMED) and not header.has(*_UNITS))


def subject_of(header: Header) -> str:
    """Transactions, holdings, compliance, facilities or emissions."""
    return next((each for each, signs in _SUBJECTS.items() if header.has(*signs)), "emissions")


def require_emissions(header: Header, by: Literal["hour", "year"]) -> None:
    """Raises for a download that is not of each unit's emissions by that period."""
    source = f'in CAMPD, "{_IN_CAMPD[by]}" with no aggregation'
    if (subject := subject_of(header)) != "emissions":
        raise wrong_download(header, f"of {subject}", f"each unit's emissions by {by} ({source})")
    given, wanted = [], []
    if (period := next((p for p, signs in _PERIODS.items() if header.has(*signs)), by)) != by:
        given.append(f"by {period}")
        wanted.append(f"by {by}")
    if not header.has(*_UNITS):
        given.append(f"summed {_summed_by(header)}")
        wanted.append("by unit")
    if given:
        raise wrong_download(header, " and ".join(given), f"it {' and '.join(wanted)} ({source})")


def wrong_download(header: Header, given: str, wanted: str) -> BadInput:
    return header.refusal(f"this download is {given}; download {wanted}")


def _summed_by(header: Header) -> str:
    if header.has(*names.FACILITY_ID, *names.FACILITY_NAME):
        return "by facility"
    return "by State" if header.has(*names.STATE) else "for the nation"


def as_published(grid: Grid) -> Grid:
    """Without the EPA's internal number for a unit, and with `NA` empty, unless it is a unit ID."""
    header = grid.header
    ids = [at for at, heading in enumerate(header.headings) if keyword(heading) == "unitid"]
    if any(header.headings[at].isalnum() for at in ids):
        headings = ("" if each.lower() == "unit_id" else each for each in header.headings)
        header = replace(header, headings=tuple(headings))
    kept = {at for at, each in enumerate(header.headings) if keyword(each) in map(keyword, _UNITS)}
    lines = [
        (line, cells)
        if NOTHING.isdisjoint(cells)
        else (line, ["" if c in NOTHING and at not in kept else c for at, c in enumerate(cells)])
        for line, cells in grid.lines
        if not NOTHING.issuperset(filter(None, cells))
    ]
    return replace(grid, header=header, lines=[*lines])
