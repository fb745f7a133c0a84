"""Files to start from."""

from django.http import HttpRequest, HttpResponse

from allowance_tracking.certification.plan_template import template_for
from allowance_tracking.certification.queries.standings import standings_of
from allowance_tracking.certification.views.parts import source_for, today
from allowance_tracking.certification.views.uploads import download
from hgats.tabular.writing import csv_lines

_COLUMNS = (
    *("facility_id", "location", "parameter", "kind", "level"),
    *("name", "date", "time", "span", "reference", "response", "monitor"),
)


def plan_template(request: HttpRequest, number: str) -> HttpResponse:
    source = source_for(request, number)
    return download(f"plan-{source.facility_id}.toml", template_for(source).encode())


def results_template(request: HttpRequest, number: str) -> HttpResponse:
    """The two rows of a daily calibration, for each monitor that has them."""
    source = source_for(request, number)
    found = standings_of(source, today())
    rows = (
        (source.pk, each.system.location, each.system.parameter, "daily_calibration", level)
        for each in found
        if "seven_day_calibration" in each.required
        for level in ("zero", "high")
    )
    lines = csv_lines(_COLUMNS, ([*row, *[""] * (len(_COLUMNS) - len(row))] for row in rows))
    return download(f"tests-{source.facility_id}.csv", "".join(lines).encode())
