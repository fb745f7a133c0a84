"""The statements about a unit."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.models import Submission, Unit, UnitStatement
from accounts.queries.participation import programs_of_unit
from accounts.rights import Right, accounts_with, oversees, require, require_overseer
from accounts.signing.documents import Signature
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.sources.forms import ApplicabilityForm, answers_of
from accounts.sources.queries import may_be_voided, testing_program
from accounts.sources.services import unit_statements as services
from accounts.views.access import signed_in, unit_for
from hgats.pages.fields import DateField, TextField
from hgats.pages.formats import day
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.listing import Column, Filter, Listing, Table
from hgats.pages.programs import page_is_of, prefer_programs
from hgats.pages.sections import form_with_rows
from hgats.program.applicability import determine
from hgats.program.parameters import NotInProgram
from hgats.program.steps import Step
from hgats.registry import clock

STATEMENTS = Listing(
    "Statements",
    [
        Column("Statement", "get_kind_display", link="get_absolute_url", sort="kind"),
        Column("Unit", "unit.identifier", hint="unit.source.account.name", sort=True),
        Column("Submitted", "submitted_at", format=day, sort=True),
        Column("Status", "get_status_display", tag="tone", sort="status"),
    ],
    filters=[Filter("Status", "status", UnitStatement.Status)],
    empty="No statement about a unit has been made.",
)


class DayForm(forms.Form):
    day = DateField()

    def __init__(self, *, label: str, **options: Any) -> None:
        super().__init__(**options)
        self.fields["day"].label = label


class DecisionForm(forms.Form):
    reason = TextField(label="Reason", help_text="The representatives are sent this.")


def _statement_url(submission: Submission) -> str:
    return submission.unit_statement.get_absolute_url() + "?signed"


def _review(
    request: HttpRequest,
    form: forms.Form,
    draft: services.Draft,
    act: Callable[[Signature, datetime], object],
    **context: Any,
) -> HttpResponse:
    return review_and_sign(
        request,
        form=form,
        document=draft.document,
        act=act,
        template="accounts/filings/statement_review.html",
        context={"effect": draft.outlook, **context},
    )


def _ask(request: HttpRequest, form: forms.Form, unit: Unit, **page: Any) -> HttpResponse:
    account = unit.source.account
    caption, back = f"{account.name}, unit {unit.identifier}", reverse("units", args=[account.pk])
    return form_page(request, form, caption=caption, cancel=back, **page)


@signing_page(then=_statement_url)
def applicability(request: HttpRequest, pk: int) -> HttpResponse:
    unit = unit_for(request, pk, Right.SIGN)
    try:
        program = page_is_of(request, testing_program(unit))
    except NotInProgram as error:
        raise Http404(str(error)) from None
    last = unit.statements.filter(kind=UnitStatement.Kind.APPLICABILITY).order_by("pk").last()
    form = form_with_rows(
        request, ApplicabilityForm, initial=answers_of(last.facts) if last else {}
    )
    if is_ready_for_review(request, form):
        with showing_refusals(form):
            return _review(
                request,
                form,
                services.draft_applicability(unit, form.facts, clock.now()),
                lambda signature, now: services.state_applicability(
                    signature=signature, unit=unit, facts=form.facts, now=now
                ),
                steps=determine(program.applicability, form.facts).steps,
            )
    intro = "The next page shows the result and its working, before you sign anything."
    title = "Is this unit in the program?"
    return _ask(
        request, form, unit, title=title, intro=intro, section=program.cite("applicability")
    )


@signing_page(then=_statement_url)
def retire(request: HttpRequest, pk: int) -> HttpResponse:
    unit = unit_for(request, pk, Right.SIGN)
    own = programs_of_unit(unit)
    days = min(program.permits.retirement_statement_days for program in own)
    return _state_a_day(
        request,
        unit,
        services.draft_retirement,
        services.state_retirement,
        label="Day on which it was permanently retired",
        title="Retire the unit",
        intro=f"State a permanent retirement within {days} days. It goes to the permitting "
        "authority, with a copy to the Administrator.",
        section=own[0].cite("retirement_exemption"),
    )


@signing_page(then=_statement_url)
def resume(request: HttpRequest, pk: int) -> HttpResponse:
    unit, intro = unit_for(request, pk, Right.SIGN), "Use this once a retired unit has run again."
    own = programs_of_unit(unit)
    if unit.source.needs_title_v and any(program.has_permits for program in own):
        intro += " If you only plan to restart it, apply for a permit that covers it first."
    return _state_a_day(
        request,
        unit,
        services.draft_resumption,
        services.state_resumption,
        label="Day on which it resumed operation",
        title="Report a restart",
        intro=intro,
        section=own[0].cite("retired_units"),
    )


def _state_a_day(
    request: HttpRequest,
    unit: Unit,
    draft: Callable[[Unit, date, datetime], services.Draft],
    state: Callable[..., UnitStatement],
    *,
    label: str,
    **page: str,
) -> HttpResponse:
    form = form_for(request, DayForm, label=label)
    if is_ready_for_review(request, form):
        with showing_refusals(form, "day"):
            on = form.cleaned_data["day"]
            return _review(
                request,
                form,
                draft(unit, on, clock.now()),
                lambda signature, now: state(signature=signature, unit=unit, on=on, now=now),
            )
    return _ask(request, form, unit, **page)


def statements_table(request: HttpRequest) -> Table:
    readable = accounts_with(signed_in(request), Right.READ)
    rows = UnitStatement.objects.filter(unit__source__account__in=readable).order_by(
        "-status", "-pk"
    )
    return STATEMENTS.of(request, rows.select_related("unit__source__account"))


def statement_list(request: HttpRequest) -> HttpResponse:
    context = {"statements": statements_table(request)}
    return render(request, "accounts/filings/statements.html", context)


def statement_page(request: HttpRequest, pk: int) -> HttpResponse:
    person = signed_in(request)
    rows = UnitStatement.objects.select_related("unit__source__account", "submission")
    statement = get_object_or_404(rows, pk=pk)
    source = statement.unit.source
    require(person, source.account, Right.READ)
    prefer_programs(request, programs_of_unit(statement.unit))
    form = form_for(request, DecisionForm)
    if "decision" in request.POST:
        require_overseer(person, source.state)
        if form.is_valid():
            with showing_refusals(form):
                services.decide_statement(
                    actor=person,
                    statement=statement,
                    is_confirmed=request.POST["decision"] == "confirm",
                    reason=form.cleaned_data["reason"],
                    now=clock.now(),
                )
                messages.success(request, "The representatives are told of your decision.")
                return redirect(statement)
    is_overseer = oversees(person, source.state)
    steps: Sequence[Step] = ()
    if statement.kind == UnitStatement.Kind.APPLICABILITY:
        program = page_is_of(request, testing_program(statement.unit))
        steps = determine(program.applicability, statement.facts).steps
    context = {
        "statement": statement,
        "account": source.account,
        "document": statement.submission.record if statement.submission else None,
        "steps": steps,
        "form": form,
        "may_decide": is_overseer and statement.status == UnitStatement.Status.WAITING,
        "may_void": is_overseer and may_be_voided(statement),
    }
    return render(request, "accounts/filings/statement.html", context)
