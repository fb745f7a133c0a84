"""The record of appeals."""

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.models import Appeal, Person
from accounts.permits.services import appeals as services
from accounts.queries.participation import main_program, programs_of
from accounts.rights import Right, accounts_with, require_administrator
from accounts.views.access import signed_in
from accounts.views.account_field import AccountField
from hgats.pages.fields import DateField, LineField, TextField
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import prefer_programs
from hgats.registry import clock

APPEALS = Listing(
    "Appeals",
    [
        Column("Docket", "docket", link="get_absolute_url", sort=True),
        Column("Appellant", "appellant", hint="account.name", sort=True),
        Column("Against", "against"),
        Column("Filed", "filed_on", sort=True),
        Column("Decided", "decided_on", sort=True),
    ],
    search=["docket", "appellant"],
    empty="No appeal is on record.",
)


class AppealForm(forms.Form):
    docket = LineField(label="Docket number", max_length=64)
    appellant = LineField(label="Appellant")
    number = AccountField(
        "Account concerned",
        "Its name or number. Its people can then see this record.",
        required=False,
    )
    decision = forms.TypedChoiceField(
        label="What is appealed",
        choices=lambda: [Appeal.wording(each) for each in Appeal.Decision],
        coerce=lambda name: next(d for d in Appeal.Decision if Appeal.wording(d)[0] == name),
        widget=forms.RadioSelect,
    )
    matter = TextField(label="Which decision, and what is disputed")
    filed_on = DateField(label="Filed on")

    def clean_number(self) -> str:
        return str(account.number) if (account := self.cleaned_data["number"]) else ""


class OutcomeForm(forms.Form):
    decided_on = DateField(label="Decided on")
    outcome = TextField(label="Outcome")


def appeals_for(person: Person) -> QuerySet[Appeal]:
    appeals = Appeal.objects.select_related("account").order_by("-pk")
    if person.is_administrator:
        return appeals
    return appeals.filter(account__in=accounts_with(person, Right.READ))


def new_appeal(request: HttpRequest) -> HttpResponse:
    person = signed_in(request)
    require_administrator(person)
    form = form_for(request, AppealForm)
    if form.is_valid():
        with showing_refusals(form):
            appeal = services.record_appeal(actor=person, now=clock.now(), **form.cleaned_data)
            messages.success(request, "The appeal is on record.")
            return redirect(appeal)
    return form_page(
        request,
        form,
        title="Record an appeal",
        intro="Appeals are heard under 40 CFR part 78. This record changes nothing in any account.",
        section=main_program(None).cite("appeals"),
        submit="Record",
        cancel=reverse("petitions"),
    )


def appeal_page(request: HttpRequest, pk: int) -> HttpResponse:
    person = signed_in(request)
    appeal, form = get_object_or_404(appeals_for(person), pk=pk), form_for(request, OutcomeForm)
    if appeal.account:
        prefer_programs(request, programs_of(appeal.account))
    if form.is_valid():
        with showing_refusals(form):
            services.record_appeal_outcome(
                actor=person, appeal=appeal, now=clock.now(), **form.cleaned_data
            )
            messages.success(request, "The outcome is on record.")
            return redirect(appeal)
    return render(request, "accounts/filings/appeal.html", {"appeal": appeal, "form": form})
