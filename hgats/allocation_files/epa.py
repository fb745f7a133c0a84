"""The EPA's annual emissions and facility downloads, as columns and as facts about a unit."""

import re
from collections.abc import Iterable
from dataclasses import replace

from hgats.allocation_files import columns
from hgats.allocation_files.years_across import years_across
from hgats.errors import quoted
from hgats.tabular import epa_names as names
from hgats.tabular.cells import Cell, Unreadable, keyword
from hgats.tabular.columns import Column, Header
from hgats.tabular.epa_downloads import is_download, require_emissions
from hgats.tabular.kinds import Day, Spelling, Text
from hgats.tabular.reading import Row


class _AnyState:
    """A download may have Puerto Rico in it, which has no budget but is no fault of the file."""

    def parse(self, cell: Cell, spelling: Spelling) -> str:
        code = keyword(str(cell)).upper()
        if not re.fullmatch("[A-Z]{2}|NAVAJO|UTE", code):
            raise Unreadable(f"{quoted(cell)} is not a State's code")
        return code


def _text(spellings: tuple[str, ...]) -> Column[str]:
    return Column(spellings[0], Text(), required=False, aliases=spellings[1:])


STATE = Column("state", _AnyState(), aliases=names.STATE)
HEAT_INPUT = replace(columns.HEAT_INPUT, may_be_empty=True)
PRIMARY_FUEL, SECONDARY_FUEL = _text(names.PRIMARY_FUEL), _text(names.SECONDARY_FUEL)
COMMERCIAL_OPERATION = Column(
    names.COMMERCIAL_OPERATION[0], Day(assume_month_first=True), False, names.COMMERCIAL_OPERATION
)
SOURCE_CATEGORY, OPERATING_STATUS = _text(names.SOURCE_CATEGORY), _text(names.OPERATING_STATUS)
# Read as text, since only whether they are above zero matters.
STEAM_LOAD = _text(names.STEAM_LOAD)
SIGNS_OF_RUNNING = (STEAM_LOAD, _text((*names.OPERATING_TIME_SUM, *names.OPERATING_TIME)))

FACILITY_COLUMNS = (
    *(STATE, columns.FACILITY_ID, columns.UNIT_ID, columns.YEAR, columns.FACILITY_NAME),
    *(PRIMARY_FUEL, SECONDARY_FUEL, COMMERCIAL_OPERATION, SOURCE_CATEGORY, OPERATING_STATUS),
)
ANNUAL_COLUMNS = (
    *dict.fromkeys((*FACILITY_COLUMNS, HEAT_INPUT, *columns.OPTIONAL_OF_UNITS)),
    *(columns.MONTHS, *SIGNS_OF_RUNNING),
)

_COALS = ("coal", "lignite", "bituminous", "anthracite")


def download_columns(header: Header) -> tuple[Column[object], ...] | None:
    """The columns to read if this is one of the EPA's downloads; None if it is not."""
    if not is_download(header):
        return None
    if years_across(header, [HEAT_INPUT]):
        return ANNUAL_COLUMNS
    if header.has(*COMMERCIAL_OPERATION.names) and not header.has(*HEAT_INPUT.names):
        return FACILITY_COLUMNS
    require_emissions(header, "year")
    return ANNUAL_COLUMNS


def fuels(rows: Iterable[Row]) -> tuple[str, ...]:
    """Every fuel that the rows name, primary ones first."""
    cells = (row.get(column) or "" for row in rows for column in (PRIMARY_FUEL, SECONDARY_FUEL))
    names = (name.strip() for cell in cells for name in cell.replace("<br>", ",").split(","))
    return tuple(dict.fromkeys(filter(None, names)))


def shows_running(row: Row) -> bool:
    """By its output or its hours, whatever its heat input says."""
    if row.get(columns.GROSS_OUTPUT) or row.get(columns.STEAM):
        return True
    return any(is_above_zero(row, column) for column in SIGNS_OF_RUNNING)


def is_above_zero(row: Row, column: Column[str]) -> bool:
    return bool(re.search("[1-9]", row.get(column) or ""))


def year_retired(row: Row) -> int | None:
    """A status reads `Operating (Retired 09/19/2018)`, and in later years `Retired`."""
    found = re.search(r"retired(?:.{0,12}?(\d{4}))?", row.get(OPERATING_STATUS) or "", re.I)
    return int(found[1] or row[columns.YEAR]) if found else None


def is_coal(fuel: str) -> bool:
    """Coal refuse and fuels made from coal count (§60.4102); petroleum coke does not."""
    return any(coal in keyword(fuel) for coal in _COALS)
