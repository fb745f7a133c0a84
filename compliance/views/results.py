"""Closed years, for the Administrator and, within its State, for an authority."""

from collections.abc import Sequence

from django.db.models import Count, Q, QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.models import Person
from accounts.rights import NotPermitted
from accounts.views.access import signed_in
from allocations.models import Recordation
from compliance.models import Outcome
from compliance.position_wording import year_name
from compliance.queries.corrections import all_differences
from compliance.queries.deductions import final_outcomes
from compliance.queries.readiness import next_year_to_close, run_jobs_of
from compliance.views.outcome_parts import (
    Result,
    figure_labels,
    program_of_year,
    results_listing,
    totals_of,
    worst_first,
)
from hgats.ledger.models import ControlPeriod
from hgats.ledger.queries import year_being_run
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import prefer_programs, url_in
from hgats.program.calendar import transfer_deadline, transfer_deadline_day
from hgats.program.deductions import Figures
from hgats.program.parameters import Program
from hgats.registry import clock
from hgats.registry.naming import title_in
from hgats.registry.state import programs
from transfers.models import Transfer


def year_end(request: HttpRequest) -> HttpResponse:
    """Every program at once, each with its own deadline and unit."""
    person = signed_in(request)
    parts = [_part(request, person, program) for program in _programs_for(person)]
    context = {"parts": parts, "names_programs": len(programs()) > 1}
    return render(request, "compliance/year_end.html", context)


def _part(request: HttpRequest, person: Person, program: Program) -> dict[str, object]:
    years = (
        _outcomes_for(program, person)
        .values("control_period")
        .annotate(sources=Count("pk"), short=Count("pk", filter=Q(excess__gt=0)))
        .annotate(**{f"total_{name}": Sum(name) for name in Figures._fields})
    )
    year = next_year_to_close(program)
    return {
        "program": program,
        "years": _years(program).of(request, list(years.order_by("-control_period"))),
        "year": year,
        "year_name": year_name(program, year),
        "deadline": transfer_deadline_day(program, year),
        "is_past_deadline": clock.now() >= transfer_deadline(program, year),
        "is_running": year_being_run(program) == year,
        "differences": len(all_differences(program)) if person.is_administrator else 0,
    }


def _years(program: Program) -> Listing:
    return Listing(
        title_in(program, "Closed years"),
        [
            Column(
                "Year",
                "control_period",
                link=lambda row: url_in(program, "year_results", row["control_period"]),
            ),
            Column("Sources", "sources", numeric=True),
            Column("With an excess", "short", numeric=True, is_key=True),
            *(
                Column(label, f"total_{name}", numeric=True)
                for label, name in zip(figure_labels(program), Figures._fields, strict=True)
            ),
        ],
        empty="No year has been closed yet.",
        download=True,
    )


def year_results(request: HttpRequest, year: int) -> HttpResponse:
    person = signed_in(request)
    prefer_programs(request, _programs_for(person))
    program = program_of_year(request)
    outcomes = _outcomes_for(program, person)
    if year == next_year_to_close(program):
        return redirect("year_readiness", year) if person.is_administrator else redirect("year_end")
    period = get_object_or_404(
        ControlPeriod.objects.of(program).exclude(completed_at=None), year=year
    )
    rows = outcomes.filter(control_period=year).select_related("account__source")
    results = [
        Result.of(each)
        for each in rows.defer("quarters").annotate(times_corrected=Count("corrections"))
    ]
    context = {
        "period": period,
        "year_name": year_name(program, year),
        "results": results_listing(program).of(request, worst_first(results)),
    }
    if person.is_administrator:
        fates = Transfer.objects.of(program).filter(held_for=year).values_list("status")
        context |= {
            "job": run_jobs_of(program, year).last(),
            "fates": dict(fates.annotate(Count("pk"))),
        }
    if person.is_administrator and program.allocations.method == "formula":
        vintage = year + program.allocations.years_ahead
        pools = Recordation.objects.of(program).filter(vintage=vintage, pool="main")
        context |= {
            "vintage": vintage,
            "pools": pools.aggregate(states=Count("pk"), allowances=Sum("allowances")),
        }
    return render(request, "compliance/results.html", context | totals_of(results))


def _programs_for(person: Person) -> Sequence[Program]:
    if person.is_administrator:
        return programs()
    if person.is_authority:
        return [each for each in programs() if person.state in each.budgets]
    raise NotPermitted("Each plant's results are on its Position tab, under Yearly statements.")


def _outcomes_for(program: Program, person: Person) -> QuerySet[Outcome]:
    outcomes = final_outcomes(program)
    if person.is_administrator:
        return outcomes
    return outcomes.filter(account__source__state=person.state)
