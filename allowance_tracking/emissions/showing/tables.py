"""A result's hours as CSV, in the columns of `hgats emissions`."""

from allowance_tracking.certification.queries.programs import has_mercury
from allowance_tracking.emissions.models import Result
from hgats.files import stored_content
from hgats.monitoring.files.parquet import from_parquet
from hgats.monitoring.files.results import hourly_csv, totals_table
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.totals import Total
from hgats.tabular.writing import csv_lines


def hours_csv(result: Result, field: str) -> bytes:
    hours = from_parquet(stored_content(result, field))
    return b"".join(hourly_csv(hours, mercury=has_mercury(result.source)))


def totals_csv(result: Result) -> bytes:
    totals = [
        Total(LocationKey(result.source_id, each.id), *result.period, each.figures)
        for each in result.summary.locations
    ]
    return "".join(csv_lines(*totals_table(totals, mercury=has_mercury(result.source)))).encode()
