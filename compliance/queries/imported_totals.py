"""Which sources can take a total that was reported elsewhere."""

from collections.abc import Collection

from django.db.models import Q

from accounts.models import Source
from accounts.queries.participation import units_in
from allocations.queries.plans import non_trading_states
from compliance.models import Outcome, Report
from compliance.queries.emissions import current_imports, disowned_reports
from hgats.ledger.models import ControlPeriod
from hgats.program.parameters import Program


def import_faults(program: Program, year: int, facility_ids: Collection[int]) -> dict[int, str]:
    """Why each of these can't have a total for that year. The others can."""
    states = dict(Source.objects.filter(pk__in=facility_ids).values_list("pk", "state"))
    imported = current_imports(program).filter(year=year, source__in=facility_ids)
    parts = units_in(program, year).filter(source__in=facility_ids)
    taking_part = {
        *parts.values_list("source", flat=True),
        *imported.values_list("source", flat=True),
    }
    reports = Report.objects.of(program).filter(
        Q(replaced_at=None) | Q(pk__in=disowned_reports(program).filter(year=year)),
        year=year,
        unit__source__in=facility_ids,
    )
    reporting = set(reports.values_list("unit__source", flat=True))
    outside = non_trading_states(program, year)
    in_run = set(states)
    if ControlPeriod.objects.of(program).filter(year=year).exists():
        outcomes = Outcome.objects.of(program).filter(control_period=year)
        in_run = set(outcomes.values_list("account__source", flat=True))
    faults = {}
    for each in facility_ids:
        if each not in states:
            faults[each] = "there is no such source"
        elif each not in taking_part:
            faults[each] = f"none of its units takes part in {program.code} in {year}"
        elif states[each] in outside:
            faults[each] = f"{states[each]} takes no part in trading in {year}"
        elif each in reporting:
            faults[each] = f"it has quarterly reports for {year} here, which decide its total"
        elif each not in in_run:
            faults[each] = f"{year} was closed without it"
    return faults
