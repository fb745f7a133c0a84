"""The columns of the EPA's hourly downloads, under the names of any generation."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from hgats.errors import BadInput, Fault, quoted
from hgats.monitoring.files.days import ClockDay
from hgats.monitoring.files.large import KEYS, Keys
from hgats.monitoring.hours import PLACES
from hgats.tabular import epa_downloads
from hgats.tabular import epa_names as names
from hgats.tabular.cells import Cell, keyword
from hgats.tabular.columns import Column, Header
from hgats.tabular.files import File
from hgats.tabular.kinds import Kind, Remarked, Scaled, Spelling, Text
from hgats.tabular.large.reading import read_header

SUBSTITUTE, MISSING = "substitute", "missing"
"""Two of an hour's sources. A download does not say which procedure gave a substitute."""
OUNCES_IN_A_POUND = 16
POUNDS, POUND_PLACES = "hg_reported_lb", 8
"""The mercury before it is rounded to ounces."""

_PLACEHOLDER = -1
_SOURCES = {
    "measured": ("Measured", "MEASURE"),
    SUBSTITUTE: ("Substitute", "SUB", "Measured and Substitute", "MEASSUB"),
    "calculated": ("Calculated", "CALC", "Manually Calculated"),
    "default": ("LME",),
    "startup_shutdown": ("Startup or Shutdown", "UPDOWN"),
    "other": ("Other", "Unavailable", "UNAVAIL", "Not Applicable", "Undetermined"),
}
_SOURCE_OF = {keyword(flag): source for source, flags in _SOURCES.items() for flag in flags}


class _MeasureFlag:
    def parse(self, cell: Cell, spelling: Spelling) -> Any:
        cause = f"{quoted(cell)} is not a known flag; such hours are not counted as substituted"
        return _SOURCE_OF.get(keyword(str(cell))) or Remarked("other", cause)


class Figure(NamedTuple):
    """What a download gives for a column of computed hours."""

    words: str
    names: tuple[str, ...]
    kind: Scaled
    source: str = ""
    flags: tuple[str, ...] = ()
    is_amount: bool = False
    """It is the hour's mmBtu, pounds or tons, where ours is a rate."""


def _kind(places: int, most: int | None = None, times: int = 1) -> Scaled:
    return Scaled(places, most, times=times, placeholder=_PLACEHOLDER)


_MASS = _kind(3, 10**6)
FIGURES = {
    "hg_oz": Figure(
        "mercury mass",
        names.HG_POUNDS,
        _kind(PLACES["hg_oz"], 1000, OUNCES_IN_A_POUND),
        "hg_source",
        names.HG_FLAG,
    ),
    "gross_load_mw": Figure(
        "load",
        (*names.MATS_GROSS_LOAD, *names.GROSS_LOAD_MW),
        _kind(PLACES["gross_load_mw"], 100_000),
    ),
    "heat_input_mmbtu_hr": Figure(
        "heat input",
        (*names.MATS_HEAT_INPUT, *names.HEAT_INPUT),
        _kind(4),
        "heat_input_source",
        names.HEAT_INPUT_FLAG,
        True,
    ),
    "so2_lb_hr": Figure("SO₂ mass", names.SO2_POUNDS, _MASS, "so2_source", names.SO2_FLAG, True),
    "nox_lb_hr": Figure(
        "NOₓ mass", names.NOX_POUNDS, _MASS, "nox_mass_source", names.NOX_FLAG, True
    ),
    "co2_tons_hr": Figure("CO₂ mass", names.CO2_TONS, _MASS, "co2_source", names.CO2_FLAG, True),
    "nox_lb_mmbtu": Figure(
        "NOₓ rate", names.NOX_RATE, _kind(PLACES["nox_lb_mmbtu"]), "nox_source", names.NOX_RATE_FLAG
    ),
}
MASSES = ("hg_oz", "so2_lb_hr", "nox_lb_hr", "co2_tons_hr")

_KEY_NAMES = (names.FACILITY_ID, names.UNIT_ID, names.DATE, names.HOUR, names.OPERATING_TIME)


@dataclass(frozen=True)
class Layout:
    """Each column has the file's own heading, which its faults then name."""

    keys: Keys
    columns: dict[str, Column[Any]]
    """Those that the file has, by our name for them."""

    @classmethod
    def of(cls, file: File) -> Self:
        """Raises `BadInput` for a download that is not of each unit's hours."""
        header = header_of(file)
        epa_downloads.require_emissions(header, "hour")
        kinds = (*(key.kind for key in KEYS[:2]), ClockDay(True), *(key.kind for key in KEYS[3:]))
        facility, unit, day, hour, time = map(_column, [header] * len(KEYS), _KEY_NAMES, kinds)
        if header.has("ORISPL_CODE") and "_" in unit.name:
            cause = (
                "this column is missing; UNIT_ID is the EPA's internal number, not the unit's ID"
            )
            raise BadInput([Fault(cause, header.line, "UNITID", file.name)])
        columns: dict[str, Column[Any]] = {}
        for name, figure in FIGURES.items():
            if header.has(*figure.names):
                columns[name] = _column(header, figure.names, figure.kind, may_be_empty=True)
                if header.has(*figure.flags):
                    flag = _column(header, figure.flags, _MeasureFlag(), may_be_empty=True)
                    columns[figure.source] = flag
        if columns.keys().isdisjoint(MASSES):
            wanted = "it with the mass of mercury, SO₂, NOₓ or CO₂"
            raise epa_downloads.wrong_download(header, "without any mass", wanted)
        if mass := columns.get("hg_oz"):
            columns[POUNDS] = replace(
                mass, name=POUNDS, aliases=(mass.name,), kind=Scaled(POUND_PLACES)
            )
        unit, time = replace(unit, blanks=frozenset()), replace(time, may_be_empty=True)
        return cls(Keys(facility, unit, day, hour, time), columns)


def header_of(file: File) -> Header:
    others = (*_KEY_NAMES, names.STATE, names.YEAR, names.ACCOUNT)
    return read_header(file, [*KEYS, *(Column(n[0], Text(), False, n[1:]) for n in others)])


def _column(
    header: Header, known_as: tuple[str, ...], kind: Kind[Any], *, may_be_empty: bool = False
) -> Column[Any]:
    column = Column(known_as[0], kind, True, known_as[1:], may_be_empty, epa_downloads.NOTHING)
    if len(places := header.places_of(column)) == 1:
        return replace(column, name=header.headings[places[0]], aliases=())
    return column
