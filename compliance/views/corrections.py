"""Closed years that no longer fit the reports, and correcting one (§60.4154(f))."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from compliance.counting import SourceTotal
from compliance.models import AccountCorrection, Correction
from compliance.position_wording import year_name
from compliance.queries.corrections import (
    Difference,
    all_differences,
    plan_correction,
)
from compliance.queries.deductions import final_outcomes
from compliance.queries.readiness import next_year_to_close
from compliance.services.corrections import correct_year
from compliance.views.outcome_parts import administrator, figure_labels, program_of_year
from hgats.ledger.queries import year_being_run
from hgats.pages import formats
from hgats.pages.fields import TextField
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import program_of, url_in
from hgats.program.calendar import transfer_deadline
from hgats.program.parameters import Program
from hgats.program.serials import count
from hgats.registry import clock
from hgats.registry.naming import title_in


def _review_url(difference: Difference) -> str:
    outcome = difference.outcome
    return url_in(outcome.program, "correct_year", outcome.control_period, outcome.account_id)


def _why_listed(difference: Difference) -> str:
    if difference.has_other_quarters:
        return "Its quarters differ"
    return "Allowances now cover some excess"


def _differences(program: Program) -> Listing:
    return Listing(
        "Differences",
        [
            Column("Source", "outcome.account.name", hint="outcome.account_id", sort=True),
            Column("Year", "outcome.control_period", sort=True),
            Column(f"Closed at ({program.symbol})", "outcome.emissions", numeric=True),
            Column(f"Reports now ({program.symbol})", "emissions", numeric=True),
            Column(
                "Change",
                "change",
                numeric=True,
                is_key=True,
                format=formats.signed,
                hint=lambda each: None if each.change else _why_listed(each),
                sort=True,
            ),
            Column("Correction", lambda _: "Review", link=_review_url),
        ],
        empty="Every closed year agrees with the present reports.",
        per_page=25,
    )


def _corrected_years(program: Program) -> Listing:
    return Listing(
        title_in(program, "Corrected years"),
        [
            Column("Made", "entry.at", sort=True),
            Column("Source", "outcome.account.name", link="outcome.get_absolute_url", sort=True),
            Column("Year", "outcome.control_period"),
            Column(f"Before ({program.symbol})", "before.emissions", numeric=True),
            Column(f"After ({program.symbol})", "after.emissions", numeric=True, is_key=True),
            Column("Reason", "reason"),
        ],
        empty="No year has been corrected.",
        per_page=10,
        download=True,
    )


def _corrected_accounts(program: Program) -> Listing:
    return Listing(
        title_in(program, "Corrected accounts"),
        [
            Column("Correction", "reference", link="get_absolute_url", hint="transfer.reference"),
            Column("Made", "entry.at", sort=True),
            Column("From", "holder.name", hint="holder_id"),
            Column("To", "receiver.name", hint="receiver_id"),
            Column("Allowances", "quantity", numeric=True),
            Column("Reason", "reason"),
        ],
        empty="No account error has been corrected.",
        per_page=10,
        download=True,
    )


class CorrectionForm(forms.Form):
    reason = TextField(
        label="Reason", help_text="The source's representatives get it. It is not published."
    )


def corrections(request: HttpRequest) -> HttpResponse:
    administrator(request)
    program = program_of(request)
    years = Correction.objects.of(program).select_related("entry", "outcome__account")
    errors = AccountCorrection.objects.of(program).select_related(
        "entry", "holder", "receiver", "transfer"
    )
    context = {
        "years": _corrected_years(program).of(request, years.order_by("-pk")),
        "errors": _corrected_accounts(program).of(request, errors.order_by("-pk")),
        "differences": _differences(program).of(request, all_differences(program)),
    }
    return render(request, "compliance/corrections.html", context)


def correct(request: HttpRequest, year: int, number: str) -> HttpResponse:
    person, program, now = administrator(request), program_of_year(request), clock.now()
    outcomes = final_outcomes(program).select_related("account")
    outcome = get_object_or_404(outcomes, account=number, control_period=year)
    form = form_for(request, CorrectionForm)
    if form.is_valid():
        with showing_refusals(form):
            correction = correct_year(
                actor=person,
                program=program,
                account=number,
                year=year,
                reason=form.cleaned_data["reason"],
                reviewed=request.POST.get("reviewed", ""),
                now=now,
            )
            messages.success(
                request,
                f"{year} is corrected, by journal entry {correction.entry.link.number}. "
                "The source's representatives have been told.",
            )
            return redirect(outcome)
    plan = plan_correction(outcome)
    open_year = next_year_to_close(program)
    is_too_late_to_buy = now >= transfer_deadline(program, open_year)
    context = {
        "year": year,
        "year_name": year_name(program, year),
        "outcome": outcome,
        "plan": plan,
        "form": form,
        "running": year_being_run(program),
        "figures": [
            (label, old, new, new - old)
            for label, old, new in zip(figure_labels(program), plan.before, plan.after, strict=True)
        ],
        "quarters": plan.total.changed_quarters(SourceTotal.read(program, outcome.quarters)),
        "movements": [
            ("Given back from the penalty", plan.give_back_of_penalty),
            ("Given back", plan.give_back),
            ("Deducted", plan.deduct),
            ("Deducted as penalty", plan.deduct_as_penalty),
        ],
        "taken": count(plan.deduct + plan.deduct_as_penalty),
        "returned": count(plan.give_back + plan.give_back_of_penalty),
        "frozen_year": open_year if is_too_late_to_buy else None,
    }
    return render(request, "compliance/correct_year.html", context)
