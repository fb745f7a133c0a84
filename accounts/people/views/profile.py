"""A person's own pages: their profile, and getting ready to sign."""

from typing import Any

from allauth.mfa.utils import is_mfa_enabled
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.models import Person
from accounts.people.forms import PasswordForm
from accounts.people.queries.people import enrolment_of
from accounts.people.services.enrolment import accept_agreement
from accounts.views.access import signed_in
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.listing import Column, Listing, Table
from hgats.program.digests import digest
from hgats.registry import clock
from hgats.registry.state import account_certifications

ROLES = Listing(
    "Roles",
    [
        Column(
            "Account",
            "account.name",
            link="account.get_absolute_url",
            hint="account.number",
            sort=True,
        ),
        Column("Role", "role", sort=True),
        Column("Since", "since", sort=True),
    ],
    empty="No role for any account.",
    per_page=15,
)


class AgreementForm(PasswordForm):
    shown = forms.CharField(widget=forms.HiddenInput)
    accept = forms.BooleanField(
        label="I have read this agreement, and I accept it",
        error_messages={"required": "Tick the box to accept the agreement."},
    )
    field_order = ["shown", "accept"]


def facts_about(request: HttpRequest, person: Person) -> dict[str, Any]:
    """What the person's profile and the Administrator's page about them both show."""
    return {
        "person": person,
        "enrolment": enrolment_of(person),
        "has_second_factor": is_mfa_enabled(person),
        "roles": _roles_table(request, person),
    }


def profile(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/people/profile.html", facts_about(request, signed_in(request)))


def signature_agreement(request: HttpRequest) -> HttpResponse:
    person = signed_in(request)
    statement = account_certifications().signature_agreement
    initial = {"shown": digest(statement.text)}
    form = form_for(request, AgreementForm, http_request=request, initial=initial)
    if form.is_valid():
        with showing_refusals(form):
            accept_agreement(person=person, shown=form.cleaned_data["shown"], now=clock.now())
            return redirect("signature_agreement")
        form.data = {"shown": initial["shown"]}
    context = {
        "form": form,
        "statement": statement,
        "enrolment": enrolment_of(person),
    }
    return render(request, "accounts/people/agreement.html", context)


def _roles_table(request: HttpRequest, person: Person) -> Table:
    terms = person.representations.filter(ended_at=None).select_related("account")
    delegations = person.delegations.filter(ended_at=None).select_related("account")
    roles = [(term, term.get_role_display()) for term in terms]
    delegated = [(each, f"Agent: {each.get_extent_display().lower()}") for each in delegations]
    rows = [
        {"account": each.account, "role": role, "since": clock.local_date(each.began_at)}
        for held in (roles, delegated)
        for each, role in held
    ]
    return ROLES.of(request, rows)
