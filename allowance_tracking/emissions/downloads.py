"""The files that a result offers."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from allowance_tracking.emissions import sheets
from allowance_tracking.emissions.models import Result
from hgats.files import stored_content
from hgats.tabular.writing import csv_lines


class Offer(NamedTuple):
    name: str
    """In its URL."""
    label: str
    field: str
    saved_as: str
    hash: str = ""
    is_upload: bool = False


_UPLOADS = {
    "hours": ("upload", "Hours as uploaded"),
    "traps": ("traps", "Trap results as uploaded"),
    "flows": ("flows", "Fuel flows as uploaded"),
    "samples": ("samples", "Fuel samples as uploaded"),
}
_OF_STACKS = [
    ("totals.csv", "Totals by location", "hours"),
    ("hours.csv", "Computed hours", "hours"),
    ("unit-hours.csv", "Each unit's hours", "unit_hours"),
    ("hours.parquet", "Computed hours, as kept", "hours"),
    ("unit-hours.parquet", "Each unit's hours, as kept", "unit_hours"),
    ("readings.parquet", "Readings, as kept", "readings"),
]
FUEL_PREFIX = "fuel-"
_OF_FUEL = [
    ("fuel-totals.csv", "Totals of metered fuel", "fuel"),
    ("fuel-hours.csv", "Computed hours of metered fuel", "fuel"),
    ("fuel-fuels.csv", "Each fuel's values and their sources", "fuel"),
    ("fuel-units.csv", "Each metered unit's heat input", "fuel"),
    ("fuel.zip", "The working of the fuel, as kept", "fuel"),
]
_REPORTS = ("reports.csv", "Each program's figures", "hours")
_REPORT_COLUMNS = (
    *("program", "facility_id", "unit_id", "year", "quarter", "first_day", "last_day"),
    *("location", "quantity", "measure"),
)


def offers(result: Result) -> dict[str, Offer]:
    upload = result.upload
    found = [
        Offer(name, label, role, upload.name_of(role), upload.hash_of(role), is_upload=True)
        for role, (name, label) in _UPLOADS.items()
        if upload.hash_of(role)
    ]
    computed = [*[_REPORTS] * result.summary.has_gases, *_OF_STACKS * bool(upload.hours), *_OF_FUEL]
    for name, label, field in computed:
        if result.has_hours and getattr(result, field):
            digest = "" if name.endswith(".csv") else getattr(result, f"{field}_hash")
            saved_as = f"{result.source_id}-{result.year}-q{result.quarter}-{name}"
            found.append(Offer(name, label, field, saved_as, digest))
    return {offer.name: offer for offer in found}


def content_of(result: Result, offer: Offer) -> bytes:
    if offer.hash:
        return stored_content(result.upload if offer.is_upload else result, offer.field)
    if offer.field == "fuel":
        name = offer.name.removeprefix(FUEL_PREFIX)
        return sheets.file_in(stored_content(result, "fuel"), name) or b""
    if offer.name == _REPORTS[0]:
        return "".join(csv_lines(_REPORT_COLUMNS, _report_rows(result))).encode()
    from allowance_tracking.emissions.showing import tables

    if offer.name == "totals.csv":
        return tables.totals_csv(result)
    return tables.hours_csv(result, offer.field)


def _report_rows(result: Result) -> Iterator[tuple[object, ...]]:
    """One for each part of a location. A unit with none has one, with its zero or with nothing."""
    for totals in result.summary.programs:
        program = totals.program
        for unit in totals.units:
            lead = (program.code, result.source_id, unit.id, *result.period)
            parts: Mapping[str, Decimal | None] = unit.locations or {"": unit.quantity}
            for location, part in parts.items():
                known = None if result.summary.obstacles else part
                yield *lead, *(unit.days or result.period.days), location, known, program.units
