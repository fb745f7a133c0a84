"""Submitting a plant's quarter by form, and what follows any report."""

from collections.abc import Sequence

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts.models import Submission, Unit
from accounts.queries.participation import programs_of
from accounts.rights import Right, accounts_with
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import in_order, plant_for, signed_in
from compliance import hooks
from compliance.figures import Figures
from compliance.models import Report
from compliance.queries.emissions import counted_quarters
from compliance.queries.positions import positions
from compliance.queries.report_review import Review, doubts_of, run_years
from compliance.queries.reports import is_program_quarter
from compliance.services.reports import check_quarter_is_over, reviewed_document, submit_reports
from compliance.views.positions import in_words
from compliance.views.report_form import Entry, QuarterForm
from compliance.views.report_parts import confirmed_in
from hgats.pages import formats
from hgats.pages.forms import form_for
from hgats.pages.programs import shown_program, url_in
from hgats.program.calendar import report_due
from hgats.program.obligations import Period, season_of
from hgats.registry import clock
from hgats.registry.naming import tag_of
from hgats.registry.state import programs

MOST_POSITIONS_SHOWN = 10


def received_url(submission: Submission) -> str:
    return reverse("reports_received", args=[submission.pk])


def review_reports(
    request: HttpRequest,
    form: forms.BaseForm,
    figures: Sequence[Figures],
    warnings: Sequence[str] = (),
    **context: object,
) -> HttpResponse:
    review, doubts, confirmed = Review(figures), doubts_of(figures), confirmed_in(request)
    return review_and_sign(
        request,
        form=form,
        document=reviewed_document(figures, doubts, review),
        act=lambda signature, now: submit_reports(
            signature=signature, figures=figures, confirmed=confirmed, now=now
        ),
        template="compliance/report_review.html",
        context={
            "warnings": [*warnings, *review.warnings(figures)],
            "doubts": doubts,
            "confirmed": confirmed,
            "effects": list(review.effects(figures)),
            **context,
        },
    )


@signing_page(then=received_url)
def report_quarter(request: HttpRequest, number: str, year: int, quarter: int) -> HttpResponse:
    account = plant_for(request, number, Right.SIGN)
    own = [each for each in programs_of(account) if is_program_quarter(each, year, quarter)]
    if not own:
        raise Http404("No program of this plant has such a quarter.")
    period = Period(year, quarter)
    check_quarter_is_over(period, clock.now())
    known = Unit.objects.filter(source__account=account).select_related("source__account").in_bulk()
    entries = [
        Entry(program, known[each.unit.pk], each)
        for program in own
        for each in counted_quarters(program, year, [number])[number]
        if each.quarter == quarter and each.owed.is_reportable and (each.is_missing or each.report)
    ]
    form = form_for(request, QuarterForm, entries=entries)
    due = {each.id: report_due(each, year, quarter, account.source.state) for each in own}
    if is_ready_for_review(request, form):
        given = {(each.program.id, each.unit) for each in form.figures}
        left_out = [
            f"Unit {each.unit.identifier} is left out. "
            f"Its {tag_of(each.program)}report is due on {formats.day(due[each.program.id])}."
            for each in entries
            if each.quarter.is_missing and (each.program.id, each.unit) not in given
        ]
        return review_reports(request, form, form.figures, left_out)
    panels = in_order(hooks.quarter_panels(account=account, period=period))
    context = {
        "form": form,
        "account": account,
        "period": period,
        "parts": [
            (each, season_of(each, period), due[each.id], fields)
            for each in own
            if (fields := list(form.fields_of(each)))
        ],
        "names_programs": len(programs()) > 1,
        "cancel": url_in(shown_program(request), "account_reports", number, year=year),
        "panels": [panel.html(request) for panel in panels],
    }
    return render(request, "compliance/report_quarter.html", context)


def reports_received(request: HttpRequest, pk: int) -> HttpResponse:
    person = signed_in(request)
    submission = get_object_or_404(Submission, pk=pk, signer=person)
    reports = list(Report.all_programs.filter(submission=submission).select_related("unit__source"))
    numbers = {each.unit.source.account_id for each in reports}
    accounts, touched = accounts_with(person, Right.READ).filter(pk__in=numbers), []
    for program in programs():
        if years := {each.year for each in reports if each.program_id == program.id}:
            found = positions(program, accounts, clock.now()).values()
            touched += [each for own in found for each in own if each.year in years]
    worst = sorted(touched, key=lambda each: each.standing.gap)[:MOST_POSITIONS_SHOWN]
    context = {
        "submission": submission,
        "count": len(reports),
        "overruled": sum(each.is_overruled for each in reports),
        "run": [f"{tag_of(program)}{year}" for program, year in run_years(reports)],
        "lines": [in_words(each) for each in worst],
    }
    return render(request, "compliance/reports_received.html", context)
