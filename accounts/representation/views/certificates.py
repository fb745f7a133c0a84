"""The list of filings, one filing's page, and the Administrator's decision on it."""

from collections.abc import Iterator
from datetime import datetime

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts import hooks
from accounts.models import Account, Certificate, Objection, Person
from accounts.queries.accounts import waits
from accounts.representation.mismatches import mismatches_in
from accounts.representation.queries import basis_of, certificates_for, changes_by, rivals_of
from accounts.representation.services.certificates import (
    certificate_document,
    named_in,
    withdraw_certificate,
)
from accounts.representation.services.confirmation import confirm_certificate, return_certificate
from accounts.rights import NotPermitted, Right, has_right, require_administrator
from accounts.views.access import in_order, signed_in
from accounts.views.returning import returning
from hgats.pages.confirming import confirmation
from hgats.pages.fields import TextField
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.listing import Column, Filter, Listing
from hgats.pages.programs import prefer_programs
from hgats.program.calendar import last_period_past_deadline
from hgats.registry import clock
from hgats.registry.naming import title_in

CERTIFICATES = Listing(
    "Certificates and applications",
    [
        Column("Reference", "reference", link="get_absolute_url", hint="noun", sort="pk"),
        Column("For", "name", hint="number", sort=True),
        Column("Representative", "representative.name", sort=True),
        Column("Filed", "filed_at", sort=True),
        Column("Status", "get_status_display", tag="tone", sort="status"),
    ],
    search=["name", "number", "representative.name"],
    filters=[Filter("Status", "status", Certificate.Status), Filter("Kind", "kind", Account.Kind)],
    empty="Nothing has been filed yet.",
)


class ConfirmationForm(forms.Form):
    reviewed = forms.CharField(widget=forms.HiddenInput)
    verification = TextField(
        label="How you checked that it comes from whom it says",
        help_text="Use a contact that you already hold, not one that this filing gives. "
        "Only Administrators see this.",
    )
    is_complete = forms.BooleanField(label="It is complete, and it comes from whom it says")


def filings(request: HttpRequest) -> HttpResponse:
    person = signed_in(request)
    rows = certificates_for(person).select_related("representative").order_by("-pk")
    context = {
        "table": CERTIFICATES.of(request, rows),
        "panels": [
            panel.html(request)
            for panel in in_order(hooks.filing_panels(person=person, now=clock.now()))
        ],
    }
    return render(request, "accounts/filings/filings.html", context)


def certificate_page(request: HttpRequest, pk: int) -> HttpResponse:
    person = signed_in(request)
    certificate = get_object_or_404(certificates_for(person), pk=pk)
    prefer_programs(request, certificate.particulars.programs)
    account = Account.objects.filter(pk=certificate.number).first()
    is_insider = account is not None and has_right(person, account, Right.READ)
    context = {
        "certificate": certificate,
        "document": certificate_document(certificate.particulars).as_json(),
        "account": account if is_insider else None,
        "changes": changes_by(certificate) if is_insider and certificate.is_open else [],
        "is_named": person in named_in(certificate),
        "again": _again_url(certificate, person),
    }
    return render(request, "accounts/filings/certificate.html", context)


def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    person = signed_in(request)
    require_administrator(person)
    certificate = get_object_or_404(Certificate, pk=pk)
    if certificate.status != Certificate.Status.RECEIVED:
        return redirect(certificate)
    form, now = form_for(request, ConfirmationForm), clock.now()
    if form.is_valid():
        with showing_refusals(form):
            account = confirm_certificate(
                actor=person,
                certificate=certificate,
                verification=form.cleaned_data["verification"],
                reviewed=form.cleaned_data["reviewed"],
                now=now,
            )
            messages.success(request, f"Confirmed for {account}. Everyone concerned is told.")
            return redirect(certificate)
    prefer_programs(request, certificate.particulars.programs)
    known = Account.objects.filter(pk=certificate.number).first()
    context = {
        "form": form,
        "basis": basis_of(certificate),
        "certificate": certificate,
        "document": certificate_document(certificate.particulars).as_json(),
        "mismatches": list(mismatches_in(certificate.particulars, person)),
        "is_first": known is None,
        "waiting_account": known if waits(known) else None,
        "changes": changes_by(certificate),
        "rivals": rivals_of(certificate).select_related("representative"),
        "objections": Objection.objects.filter(
            account=certificate.number, received_at__gte=certificate.filed_at
        ).select_related("submission"),
        "missed_years": [] if known else list(_missed_years(certificate, now)),
    }
    return render(request, "accounts/filings/confirm.html", context)


def send_back(request: HttpRequest, pk: int) -> HttpResponse:
    person = signed_in(request)
    require_administrator(person)
    certificate = get_object_or_404(Certificate, pk=pk)
    return returning(
        request,
        what=str(certificate),
        then=certificate.get_absolute_url(),
        act=lambda reason: return_certificate(
            actor=person, certificate=certificate, reason=reason, now=clock.now()
        ),
    )


def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    person, certificate = signed_in(request), get_object_or_404(Certificate, pk=pk)
    if person not in named_in(certificate):
        raise NotPermitted("Only a person whom this names may withdraw it.")
    if not certificate.is_open:
        return redirect(certificate)
    prefer_programs(request, certificate.particulars.programs)
    is_filer = person == certificate.representative
    return confirmation(
        request,
        title="Withdraw this filing?" if is_filer else "Decline to be the alternate?",
        caption=f"{certificate.noun} {certificate.reference}, for {certificate.name}",
        loss="The filing ends for good, and everyone concerned is told. A new one has to be "
        "signed again, and counts only from when it is received.",
        submit="Withdraw the filing" if is_filer else "Decline",
        cancel=certificate.get_absolute_url(),
        act=lambda: withdraw_certificate(actor=person, certificate=certificate, now=clock.now()),
        done="The filing is withdrawn.",
        then=certificate.get_absolute_url(),
    )


def _again_url(certificate: Certificate, person: Person) -> str:
    """The form, filled in with a filing that came to nothing."""
    if person.pk != certificate.representative_id or not certificate.reason:
        return ""
    if facility_id := certificate.particulars.facility_id:
        url = reverse("certificate_file", args=[facility_id])
    elif certificate.number:
        url = reverse("general_account_change", args=[certificate.number])
    else:
        url = reverse("general_account_new")
    return f"{url}?again={certificate.pk}"


def _missed_years(certificate: Certificate, now: datetime) -> Iterator[str]:
    """The control periods whose deadline passed while a source's first certificate waited."""
    for program in certificate.particulars.programs if certificate.particulars.is_source else ():
        year = last_period_past_deadline(program, now)
        if year != last_period_past_deadline(program, certificate.received_at or now):
            yield title_in(program, str(year))
