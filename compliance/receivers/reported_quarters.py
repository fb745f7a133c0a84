from collections.abc import Collection, Iterator

from allocations import hooks
from compliance.models import Report
from program.identifiers import UnitKey


@hooks.reported_quarters.connect
def reported_quarters(
    *, states: Collection[str], years: Collection[int]
) -> Iterator[hooks.ReportedQuarter]:
    reports = Report.objects.filter(
        replaced_at=None, year__in=years, unit__source__state__in=states
    )
    for state, facility_id, unit_id, year, ounces in reports.values_list(
        "unit__source__state", "unit__source", "unit__identifier", "year", "ounces"
    ):
        yield hooks.ReportedQuarter(state, UnitKey(facility_id, unit_id), year, ounces)
