"""Closing a year: is it ready, what would the run do, and how far has it come."""

from dataclasses import replace
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.models import Unit
from accounts.views.access import in_order
from compliance import hooks
from compliance.position_wording import year_name
from compliance.queries.dry_run import dry_run
from compliance.queries.emissions import missing_reports
from compliance.queries.readiness import (
    next_year_to_close,
    require_ready_to_ask,
    run_jobs_of,
    shortfalls,
    transfers_to_settle,
)
from compliance.services.closing import ask_to_close_year
from compliance.views.outcome_parts import (
    SOURCE_COLUMNS,
    Result,
    administrator,
    compliance_accounts,
    program_of_year,
    results_listing,
    totals_of,
    worst_first,
)
from hgats.errors import Refused
from hgats.jobs.models import Job
from hgats.jobs.progress import progress_of
from hgats.ledger.queries import year_being_run
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import in_program, url_in
from hgats.program.calendar import transfer_deadline, transfer_deadline_day
from hgats.program.parameters import Program
from hgats.registry import clock
from hgats.registry.naming import title_in
from transfers.models import Transfer
from transfers.queries.transfers import transfers_to_release

MISSING = Listing(
    "Missing reports",
    [
        Column("Source", "unit.source.account.name", hint="unit.source.account_id", sort=True),
        Column("State", "unit.source.state", sort=True),
        Column("Unit", "unit.identifier"),
        Column("Quarter", "quarter", sort=True),
        Column("Remedy", "remedy", link="url", download_label="In its place"),
    ],
    search=["unit.source.account.name", "unit.source.account_id"],
    per_page=15,
    download=True,
)
_TRANSFER_COLUMNS = [
    Column("Transfer", "reference", link="get_absolute_url"),
    Column("From", "transferor.name", hint="transferor_id"),
    Column("To", "transferee.name", hint="transferee_number"),
    Column("Allowances", "quantity", numeric=True),
    Column("Submitted", "submitted_at"),
]
UNSETTLED = Listing(
    "Unsettled transfers",
    [*_TRANSFER_COLUMNS, Column("Status", "get_status_display", hint="get_stay_display")],
    per_page=15,
)
RELEASES = Listing(
    "Held transfers",
    [
        *_TRANSFER_COLUMNS,
        Column("Will be", "fate", tag={"Recorded": "success", "Rejected": "danger"}),
    ],
    empty="No transfer is waiting for this run.",
    per_page=15,
)


class RunForm(forms.Form):
    reviewed = forms.CharField(widget=forms.HiddenInput, max_length=64, required=False)


def readiness(request: HttpRequest, year: int) -> HttpResponse:
    administrator(request)
    program = program_of_year(request)
    job = run_jobs_of(program, year).last()
    if (job and job.state in Job.UNFINISHED) or year_being_run(program) == year:
        is_going = job is not None and job.state in Job.UNFINISHED
        running = {
            "year": year,
            "year_name": year_name(program, year),
            "job": job,
            "is_going": is_going,
            "done": job and progress_of(job),
        }
        return render(request, "compliance/run_progress.html", running)
    if _is_closed(program, year):
        return redirect("year_results", year)
    accounts = compliance_accounts()
    waiting = transfers_to_settle(program, year).select_related("transferor", "transferee")
    short = (
        Result(accounts[number], year, figures, accounts[number].get_absolute_url())
        for number, figures in shortfalls(program, year).items()
    )
    held = transfers_to_release(program, year)
    missing = replace(MISSING, title=title_in(program, MISSING.title))
    context = {
        "year": year,
        "year_name": year_name(program, year),
        "job": job,
        "deadline": transfer_deadline_day(program, year),
        "is_past_deadline": clock.now() >= transfer_deadline(program, year),
        "obstacle": _obstacle(program, year),
        "missing": missing.of(request, _missing(request, program, year)),
        "unsettled": UNSETTLED.of(request, waiting),
        "short": _short(program).of(request, worst_first(short)),
        "held": held.count(),
        "penalty_vintages": program.penalty_vintages(year),
        "panels": _panels(request, program, year),
    }
    return render(request, "compliance/readiness.html", context)


def dry_run_page(request: HttpRequest, year: int) -> HttpResponse:
    """It is also the review step of the real run."""
    person, program = administrator(request), program_of_year(request)
    if _is_closed(program, year):
        return redirect("year_readiness", year)
    form = form_for(request, RunForm)
    if form.is_valid():
        with showing_refusals(form):
            reviewed = form.cleaned_data["reviewed"]
            ask_to_close_year(
                actor=person, program=program, year=year, reviewed=reviewed, now=clock.now()
            )
            return redirect("year_readiness", year)
    found, accounts = dry_run(program, year), compliance_accounts()
    # Asked afterwards: a run that began in the meantime has already taken some of the serials.
    if year_being_run(program) == year or _is_closed(program, year):
        return redirect("year_readiness", year)
    results = [
        Result(accounts[number], year, figures, accounts[number].get_absolute_url())
        for number, figures in found.figures.items()
    ]
    for transfer, status in found.releases:
        vars(transfer)["fate"] = "Still held" if status == Transfer.Status.HELD else status.label
    context = {
        "year": year,
        "year_name": year_name(program, year),
        "form": form,
        "digest": found.digest,
        "panels": _panels(request, program, year),
        "obstacle": _obstacle(program, year),
        "results": results_listing(program).of(request, worst_first(results)),
        "releases": RELEASES.of(request, [transfer for transfer, _ in found.releases]),
        **totals_of(results),
    }
    return render(request, "compliance/dry_run.html", context)


def _short(program: Program) -> Listing:
    return Listing(
        title_in(program, "Short sources"),
        [
            *SOURCE_COLUMNS,
            Column(f"Reported ({program.symbol})", "figures.emissions", numeric=True, sort=True),
            Column("Available", "figures.deducted", numeric=True, sort=True),
            Column("Short by", "figures.excess", numeric=True, is_key=True, sort=True),
            Column("Penalty", "figures.penalty", numeric=True, sort=True),
        ],
        empty="No source is short, by the reports that are in.",
        per_page=15,
        download=True,
    )


def _panels(request: HttpRequest, program: Program, year: int) -> list[str]:
    return [panel.html(request) for panel in in_order(hooks.run_panels(program=program, year=year))]


def _is_closed(program: Program, year: int) -> bool:
    """Only the next year to close has these pages: a later one depends on how that comes out."""
    next_year = next_year_to_close(program)
    if not program.first_control_period <= year <= next_year:
        raise Http404
    return year < next_year


def _obstacle(program: Program, year: int) -> str:
    try:
        require_ready_to_ask(program, year, clock.now())
    except Refused as refusal:
        return str(refusal)
    return ""


def _missing(request: HttpRequest, program: Program, year: int) -> list[dict[str, Any]]:
    units = {unit.key: unit for unit in Unit.objects.select_related("source__account")}
    back = in_program(program, request.path)
    return [
        {
            "unit": units[key],
            "quarter": quarter,
            "remedy": "Disowned: uphold or determine" if is_disowned else "Determine a value",
            "url": url_in(program, "determine_value", units[key].pk, year, quarter, next=back),
        }
        for key, quarter, is_disowned in missing_reports(program, year)
    ]
