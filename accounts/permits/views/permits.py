"""Permits: the list, the application, the authority's acts and the printable permit."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.models import Permit, Source
from accounts.permits.queries import PermitStatus, standing_of, standings, with_permits
from accounts.permits.services import permits as services
from accounts.queries.participation import programs_of
from accounts.rights import Right, accounts_with, require, require_permitting
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.sources.views import statements_table
from accounts.views.access import plant_for, signed_in
from accounts.views.returning import returning
from hgats.pages.fields import DateField, LineField, TextField, WholeNumberField, yes_or_no
from hgats.pages.formats import day, state_name
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.listing import Column, Filter, Listing
from hgats.pages.programs import page_is_of
from hgats.program.parameters import Program
from hgats.program.standard_requirements import budget_name
from hgats.registry import clock
from hgats.registry.state import programs

TONES = {
    "Applied": "info",
    "To amend": "warning",
    "To apply": "warning",
    "Overdue": "danger",
    "Expired": "danger",
    "Issued": "success",
    "None needed": "neutral",
}
PERMITS = Listing(
    "Permits",
    [
        Column("Plant", "name", link="url", hint="number", sort=True),
        Column("State", "state", sort=True),
        Column("Status", "status", tag=TONES, sort=True),
        Column("Application due", "due", sort=True),
        Column("Permit ends", "ends_on", sort=True),
    ],
    search=["name", "number", "state"],
    filters=[Filter("Status", "status", list(TONES))],
    empty="There is no plant to show.",
    download=True,
)
VERBS = {"issued": "Issue", "revised": "Revise", "renewed": "Renew"}


class ApplicationForm(forms.Form):
    is_renewal = forms.TypedChoiceField(
        label="What is it for?",
        choices=[(True, "To renew the permit"), (False, "To revise it, such as for another unit")],
        coerce=lambda answer: answer == "True",
        widget=forms.RadioSelect,
    )
    restart = forms.ChoiceField(
        label="A retired unit that is to restart",
        help_text="Applying for it ends its exemption.",
        required=False,
    )
    resumes_on = DateField(label="Day on which it is to resume operation", required=False)
    remarks = TextField(label="Anything more that the authority should know", required=False)

    def __init__(self, *, standing: PermitStatus, **options: Any) -> None:
        super().__init__(**options)
        if standing.permit is None:
            del self.fields["is_renewal"]
        if standing.exempt:
            restart: Any = self.fields["restart"]
            restart.choices = [("", "None"), *((unit, f"Unit {unit}") for unit in standing.exempt)]
        else:
            del self.fields["restart"], self.fields["resumes_on"]

    def clean(self) -> None:
        unit, when = self.cleaned_data.get("restart"), self.cleaned_data.get("resumes_on")
        if bool(unit) != bool(when) and not self.errors:
            self.add_error("resumes_on" if unit else "restart", "Give both the unit and the day.")

    def request(self) -> services.Request:
        answers = self.cleaned_data
        unit = answers.get("restart")
        return services.Request(
            is_renewal=answers.get("is_renewal", False),
            restart=services.Restart(unit, answers["resumes_on"]) if unit else None,
            remarks=answers["remarks"],
        )


class TermsForm(forms.Form):
    title_v_number = LineField(label="Number of the title V permit", max_length=100, required=False)
    begins_on = DateField(label="First day of the term")
    ends_on = DateField(label="Last day of the term", help_text="Usually the title V permit's.")
    renewal_due = DateField(
        label="Last day to apply for renewal",
        help_text="By your title V rules. A weekend or a holiday moves it to a business day.",
    )
    conditions = TextField(label="Further conditions", required=False)


class DutyForm(forms.Form):
    needs_title_v = yes_or_no("Must the plant have a title V operating permit?")
    months = WholeNumberField(
        label="A lesser time for its applications, in months before operation", required=False
    )
    reason = TextField(label="Reason", help_text="The representatives are sent this.")


def _tab(number: str | None) -> str:
    return reverse("units", args=[number])


def _permit_program(request: HttpRequest, among: Sequence[Program]) -> Program:
    for program in with_permits(among):
        return page_is_of(request, program)
    raise Http404("There are no permits in this program.")


def permit_list(request: HttpRequest) -> HttpResponse:
    program = _permit_program(request, programs())
    readable = accounts_with(signed_in(request), Right.READ)
    sources, today = Source.objects.filter(account__in=readable), clock.local_date(clock.now())
    rows = [
        {
            "name": each.source.account.name,
            "number": each.source.account_id,
            "url": _tab(each.source.account_id),
            "state": state_name(each.source.state),
            "status": each.status(today),
            "due": each.due,
            "ends_on": each.permit and each.permit.ends_on,
        }
        for each in standings(sources)
    ]
    rows.sort(key=lambda row: list(TONES).index(str(row["status"])))
    context = {
        "permits": PERMITS.of(request, rows),
        "statements": statements_table(request),
        "budget_name": budget_name(program),
    }
    return render(request, "accounts/filings/permits.html", context)


@signing_page(then=lambda submission: f"{_tab(submission.account_id)}?applied")
def apply(request: HttpRequest, number: str) -> HttpResponse:
    account = plant_for(request, number, Right.SIGN)
    program = _permit_program(request, programs_of(account))
    standing = standing_of(account.source)
    form = form_for(request, ApplicationForm, standing=standing)
    if is_ready_for_review(request, form):
        with showing_refusals(form):
            asked = form.request()
            draft, document = services.draft_application(standing, asked)
            effect = ["It goes to the permitting authority."]
            if draft.due_on:
                is_late = draft.due_on < clock.local_date(clock.now())
                effect.append(f"It {'was' if is_late else 'is'} due by {day(draft.due_on)}.")
            if standing.application:
                effect.append("It takes the place of the application that the authority has now.")
            if asked.restart:
                effect.append(f"Unit {asked.restart.unit_id} loses its exemption.")
            return review_and_sign(
                request,
                form=form,
                document=document,
                act=lambda signature, now: services.apply_for_permit(
                    signature=signature, source=account.source, request=asked, now=now
                ),
                context={"effect": " ".join(effect)},
            )
    return form_page(
        request,
        form,
        title="Apply for a permit",
        caption=str(account),
        intro=f"The application names the plant and each of its {budget_name(program)} units, and "
        "accepts the standard requirements. These are filled in for you on the next page.",
        section=program.cite("permit_application_contents"),
        cancel=_tab(number),
    )


def _source_to_permit(request: HttpRequest, number: str) -> Source:
    source = plant_for(request, number).source
    require_permitting(signed_in(request), source.state)
    _permit_program(request, programs_of(source.account))
    return source


def issue(request: HttpRequest, number: str) -> HttpResponse:
    source = _source_to_permit(request, number)
    standing = standing_of(source)
    action = services.next_action(standing)
    kept = (
        TermsForm.base_fields
        if action == Permit.Action.REVISED
        else ["title_v_number", "conditions"]
    )
    initial = {name: getattr(standing.permit, name) for name in kept} if standing.permit else {}
    form = form_for(request, TermsForm, initial=initial)
    if form.is_valid():
        with showing_refusals(form):
            permit = services.issue_permit(
                actor=signed_in(request),
                source=source,
                terms=services.Terms(**form.cleaned_data),
                reviewed=request.POST.get("reviewed", ""),
                now=clock.now(),
            )
            messages.success(request, f"Permit {permit.reference} is {permit.action}.")
            return redirect(permit)
    context = {
        "form": form,
        "title": f"{VERBS[action]} the permit",
        "submit": f"{VERBS[action]} the permit",
        "caption": str(source.account),
        "cancel": _tab(number),
        "standing": standing,
        "units": services.units_to_cover(standing),
        "basis": services.basis_of(standing),
    }
    return render(request, "accounts/filings/permit_issue.html", context)


def send_back(request: HttpRequest, number: str) -> HttpResponse:
    source = _source_to_permit(request, number)
    return returning(
        request,
        what=f"Permit application of {source.account}",
        then=_tab(number),
        act=lambda reason: services.return_application(
            actor=signed_in(request), source=source, reason=reason, now=clock.now()
        ),
    )


def duty(request: HttpRequest, number: str) -> HttpResponse:
    source = _source_to_permit(request, number)
    initial = {"needs_title_v": source.needs_title_v, "months": source.application_months}
    form = form_for(request, DutyForm, initial=initial)
    if form.is_valid():
        with showing_refusals(form):
            actor = signed_in(request)
            services.set_permit_duty(
                actor=actor, source=source, now=clock.now(), **form.cleaned_data
            )
            messages.success(request, "Saved. The representatives are told.")
            return redirect(_tab(number))
    program = standing_of(source).program
    months = program.application_months
    return form_page(
        request,
        form,
        title="The duty to apply",
        caption=str(source.account),
        intro=f"A plant that must have a title V permit applies {months} months before a unit "
        "operates under the program, unless you allow a lesser time.",
        section=program.cite("permit_application_due"),
        submit="Save",
        cancel=_tab(number),
    )


def permit_page(request: HttpRequest, pk: int) -> HttpResponse:
    permit = get_object_or_404(Permit.objects.select_related("source__account", "issued_by"), pk=pk)
    require(signed_in(request), permit.source.account, Right.READ)
    context = {
        "permit": permit,
        "later": permit.source.permits.filter(version__gt=permit.version)
        .order_by("version")
        .last(),
        "exempt": {
            unit: date.fromisoformat(when) for unit, when in permit.exempt_units.items()
        }.items(),
        "budget_name": budget_name(_permit_program(request, programs_of(permit.source.account))),
    }
    return render(request, "accounts/filings/permit.html", context)
