"""Petitions. Their list also has the appeals."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.models import Account, Petition
from accounts.permits.services import petitions as services
from accounts.permits.views.appeals import APPEALS, appeals_for
from accounts.queries.participation import main_program, programs_of
from accounts.representation.queries import units_of
from accounts.rights import Right, accounts_with, require
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import plant_for, signed_in
from hgats.pages.fields import LineField, TextField
from hgats.pages.formats import day
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.listing import Column, Filter, Listing
from hgats.pages.programs import prefer_programs
from hgats.registry import clock

PETITIONS = Listing(
    "Petitions",
    [
        Column("Reference", "reference", link="get_absolute_url", sort="pk"),
        Column("Plant", "account.name", sort=True),
        Column("Requirement", "requirement"),
        Column("Submitted", "submission.signed_at", format=day, sort=True),
        Column("Status", "get_status_display", tag="tone", sort="status"),
    ],
    search=["account.name", "requirement"],
    filters=[Filter("Status", "status", Petition.Status)],
    empty="No petition has been made.",
)


class PetitionForm(forms.Form):
    units = forms.MultipleChoiceField(label="Units", widget=forms.CheckboxSelectMultiple)
    requirement = LineField(label="The requirement", help_text="Its section, and a few words.")
    alternative = TextField(label="The alternative that you propose")
    grounds = TextField(
        label="Grounds", help_text="Why it is needed, and why it serves the requirement's purpose."
    )

    def __init__(self, *, account: Account, **options: Any) -> None:
        super().__init__(**options)
        if all(program.is_mercury for program in programs_of(account)):
            self.fields[
                "requirement"
            ].help_text = "Its section, from §§60.4170 to 60.4174 or §60.4176, and a few words."
        field: Any = self.fields["units"]
        field.choices = [(unit.unit_id, f"Unit {unit.unit_id}") for unit in units_of(account)]


class DecisionForm(forms.Form):
    status = forms.ChoiceField(
        label="The petition is", choices=Petition.Status.choices[1:], widget=forms.RadioSelect
    )
    decision = TextField(label="Written decision", help_text="Say just what is approved, and why.")
    consultation = TextField(label="How the permitting authority was consulted")


def petition_list(request: HttpRequest) -> HttpResponse:
    person = signed_in(request)
    rows = Petition.objects.filter(account__in=accounts_with(person, Right.READ)).order_by("-pk")
    context = {
        "petitions": PETITIONS.of(request, rows.select_related("account", "submission")),
        "appeals": APPEALS.of(request, appeals_for(person)),
    }
    return render(request, "accounts/filings/petitions.html", context)


@signing_page(then=lambda submission: f"{submission.petition.get_absolute_url()}?signed")
def new_petition(request: HttpRequest, number: str) -> HttpResponse:
    account = plant_for(request, number, Right.SIGN)
    form = form_for(request, PetitionForm, account=account)
    if is_ready_for_review(request, form):
        answers = form.cleaned_data
        effect = (
            "The Administrator decides, in consultation with the permitting authority. Until it "
            "is approved in writing, the requirement applies as it stands."
        )
        return review_and_sign(
            request,
            form=form,
            document=services.petition_document(account=account, **answers),
            act=lambda signature, now: services.submit_petition(
                signature=signature, account=account, now=now, **answers
            ),
            context={"effect": effect},
        )
    return form_page(
        request,
        form,
        title="Petition for an alternative",
        caption=str(account),
        intro="Ask the Administrator to approve another way of monitoring or reporting.",
        section=main_program(account).cite("petitions"),
        cancel=reverse("units", args=[number]),
    )


def petition_page(request: HttpRequest, pk: int) -> HttpResponse:
    person = signed_in(request)
    petition = get_object_or_404(Petition.objects.select_related("account", "submission"), pk=pk)
    require(person, petition.account, Right.READ)
    prefer_programs(request, programs_of(petition.account))
    form = form_for(request, DecisionForm)
    if form.is_valid():
        with showing_refusals(form):
            services.decide_petition(
                actor=person, petition=petition, now=clock.now(), **form.cleaned_data
            )
            messages.success(request, "The representatives and the authority are told.")
            return redirect(petition)
    context = {"petition": petition, "document": petition.submission.record, "form": form}
    return render(request, "accounts/filings/petition.html", context)
