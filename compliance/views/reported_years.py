"""The years that a State's plants have reported, and the drafts that start from them."""

from itertools import takewhile
from typing import Any

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from allocations.models import Pool
from allocations.queries.dates import states_submit
from allocations.views.access import download, person_for, program_for
from allocations.views.upload_forms import YearsForm
from allocations.views.uploads import years_due_next
from compliance.queries.reported_years import (
    ReportedYear,
    most_baseline_years,
    past_years,
    reported_years,
    unit_data_csv,
)
from compliance.services.reported_years import start_from_reported_years
from hgats.pages.fields import WholeNumberField
from hgats.pages.formats import state_name
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import file_prefix
from hgats.program.parameters import Program
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.registry import clock

YEARS = Listing(
    "Reported years",
    [
        Column("Year", "year"),
        Column("Units", lambda year: len(year.mmbtu), numeric=True),
        Column("Heat input (mmBtu)", "total", numeric=True, is_key=True),
        Column("Units that lack a quarter", lambda year: len(year.lacking), numeric=True),
    ],
)


class BaselineYearsForm(YearsForm):
    first_baseline_year = WholeNumberField(min_value=FIRST_YEAR, max_value=LAST_YEAR)
    last_baseline_year = WholeNumberField(
        min_value=FIRST_YEAR,
        max_value=LAST_YEAR,
        help_text="A unit that commenced operation after the first is left to the set-aside.",
    )
    field_order = ["first_baseline_year", "last_baseline_year"]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.fields["first_year"].label = "First year to allocate"
        self.fields["last_year"].label = "Last year to allocate"

    @property
    def baseline_years(self) -> range:
        answers = self.cleaned_data
        return range(answers["first_baseline_year"], answers["last_baseline_year"] + 1)


def _program(request: HttpRequest, state: str) -> Program:
    program = program_for(request, state)
    if not states_submit(program, Pool.MAIN):
        raise Http404
    return program


def start(request: HttpRequest, state: str) -> HttpResponse:
    person, now = person_for(request, state), clock.now()
    program = _program(request, state)
    reported = reported_years(program, state, past_years(program, clock.local_date(now)))
    initial = years_due_next(program, state, now) | _latest_complete(program, reported)
    form = form_for(request, BaselineYearsForm, initial=initial)
    if form.is_valid():
        with showing_refusals(form):
            upload = start_from_reported_years(
                actor=person,
                program=program,
                state=state,
                baseline_years=form.baseline_years,
                years=form.years,
                now=now,
            )
            return redirect(upload)
    context = {
        "form": form,
        "state": state,
        "name": state_name(state),
        "rule": program.baseline,
        "years": YEARS.of(request, reported) if reported else None,
        "cancel": reverse("state_allocations", args=[state]),
    }
    return render(request, "compliance/reported_years.html", context)


def unit_data(request: HttpRequest, state: str) -> FileResponse:
    person_for(request, state)
    program = _program(request, state)
    reported = reported_years(program, state, past_years(program, clock.local_date(clock.now())))
    return download(
        unit_data_csv(program, state, reported), f"{file_prefix(request)}{state}-reported.csv"
    )


def _latest_complete(program: Program, reported: list[ReportedYear]) -> dict[str, int]:
    complete = {each.year for each in reported if not each.lacking}
    if not complete:
        return {}
    last, most = max(complete), most_baseline_years(program)
    *_, first = takewhile(complete.__contains__, range(last, last - most, -1))
    return {"first_baseline_year": first, "last_baseline_year": last}
