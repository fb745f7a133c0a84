"""A source's closed years, and the statement of each."""

from collections.abc import Iterator

from django.db.models import Count
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404

from accounts.models import Account
from accounts.views.access import account_page, plant_for
from compliance.counting import SourceTotal
from compliance.figures import quantity_name
from compliance.models import Outcome
from compliance.position_wording import year_name
from compliance.queries.corrections import differences_of
from compliance.queries.deductions import final_outcomes
from compliance.queries.emissions import disowned_reports
from compliance.queries.statements import Statement, statement_of
from compliance.services.outcome_notices import summary_of
from compliance.views.outcome_parts import Result, figure_columns, figure_labels, program_of_year
from hgats.ledger.books import Kind
from hgats.ledger.queries import movements_of, with_entries, year_being_run
from hgats.pages.downloads import file_headers
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import program_of
from hgats.registry import clock
from hgats.registry.naming import title_in
from hgats.registry.state import programs
from hgats.tabular.writing import csv_lines

_CSV_COLUMNS = [
    "item",
    "unit_id",
    "quarter",
    "quantity",
    "serials",
    "allowances",
    "note",
    "section",
]


def years(request: HttpRequest, number: str) -> HttpResponse:
    account, program = plant_for(request, number), program_of(request)
    outcomes = final_outcomes(program).filter(account=account).select_related("account")
    outcomes = outcomes.annotate(times_corrected=Count("corrections")).order_by("-control_period")
    listing = Listing(
        title_in(program, "Closed years"),
        [Column("Statement", "year", link="url", sort=True), *figure_columns(program)],
        empty="No year has been closed for this source yet.",
        download=True,
    )
    context = {
        "years": listing.of(request, [Result.of(each) for each in outcomes]),
        "owing": [each for each in outcomes if each.penalty_owed],
        "running": year_being_run(program),
    }
    return account_page(request, account, "compliance/account_compliance.html", context)


def statement(request: HttpRequest, number: str, year: int) -> HttpResponse:
    account = plant_for(request, number)
    outcome = _outcome(request, account, year)
    program = outcome.program
    differences = (each for each in differences_of(program, number) if each.outcome == outcome)
    returns = movements_of(program, number).filter(kind=Kind.RETURN, control_period=year)
    context = {
        "year": year,
        "outcome": outcome,
        "figures": outcome.figures,
        "summary": summary_of(program, outcome.figures, year),
        "statement": statement_of(outcome),
        "year_name": year_name(program, year),
        "usable_vintages": program.usable_vintages(year),
        "difference": next(differences, None),
        "disowned": disowned_reports(program)
        .filter(unit__source=account.source, year=year)
        .select_related("unit"),
        "corrections": [
            (
                each,
                zip(figure_labels(program), each.before, each.after, strict=True),
                SourceTotal.read(program, each.quarters_before),
            )
            for each in outcome.corrections.select_related("entry__link").order_by("pk")
        ],
        "returns": with_entries(returns).order_by("pk"),
        "now": clock.now(),
    }
    return account_page(request, account, "compliance/statement.html", context)


def download(request: HttpRequest, number: str, year: int) -> StreamingHttpResponse:
    outcome = _outcome(request, plant_for(request, number), year)
    program, has_several = outcome.program, len(programs()) > 1
    names = ["program"] * has_several + _CSV_COLUMNS
    rows = [
        [({"program": program.code} | row).get(name) for name in names]
        for row in _rows(outcome, statement_of(outcome))
    ]
    header = [quantity_name(program) if name == "quantity" else name for name in names]
    which = f"{program.code}-" * has_several
    headers = file_headers(f"statement-{which}{number}-{year}.csv")
    return StreamingHttpResponse(csv_lines(header, rows), headers=headers)


def _rows(outcome: Outcome, traced: Statement) -> Iterator[dict[str, object]]:
    total, cite = traced.total, outcome.program.cite

    def row(item: str, citation: str, **cells: object) -> dict[str, object]:
        return {"item": item, "section": cite(citation), **cells}

    for each in total.quarters:
        place = {"unit_id": each.unit, "quarter": each.quarter}
        yield row("quarter", "quarterly_reports", **place, quantity=each.counted, note=each.note)
    summed = "sum" if total.imported is None else "imported total"
    yield row(summed, "deductions_for_emissions", quantity=total.exact)
    for location in total.locations:
        yield row("location", "rounding", quantity=location.exact, note=location.name)
        yield row("location, rounded", "rounding", quantity=location.whole, note=location.name)
    yield row("emissions", "definitions", quantity=outcome.emissions)
    for taken in traced.for_compliance + traced.for_penalty:
        yield {
            "item": f"{taken.kind} serials",
            "serials": str(taken.serials),
            "allowances": taken.serials.quantity,
            "note": f"{taken.why} {taken.came_by}".strip(),
            "section": taken.section,
        }
    yield row("deducted", "deductions", allowances=outcome.deducted)
    yield row("excess", "definitions", quantity=outcome.excess)
    yield row("penalty", "penalty", allowances=outcome.penalty)
    yield row("penalty_owed", "penalty", allowances=outcome.penalty_owed)
    for correction in outcome.corrections.select_related("entry").order_by("pk"):
        note = f"{clock.local_date(correction.entry.at)}: {correction.reason}"
        before = correction.before.emissions
        yield row("emissions before a correction", "corrections", quantity=before, note=note)


def _outcome(request: HttpRequest, account: Account, year: int) -> Outcome:
    outcomes = final_outcomes(program_of_year(request))
    return get_object_or_404(outcomes, account=account, control_period=year)
