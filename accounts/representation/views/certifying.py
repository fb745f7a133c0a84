"""Filing a certificate of representation, or an application for a general account."""

from typing import Any

from django import forms
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from accounts.models import Account, Certificate, Person, Submission
from accounts.queries.accounts import waits
from accounts.queries.finding import number_in
from accounts.queries.participation import main_program, programs_of
from accounts.representation.forms import (
    ApplicationForm,
    CertificateForm,
    DesignationForm,
    designee_answers,
    unit_answers,
)
from accounts.representation.mismatches import mismatches_in
from accounts.representation.queries import certificate_in_force, interests_in, seated_in, units_of
from accounts.representation.services.certificates import (
    certificate_document,
    check_filing,
    countersign,
    file_certificate,
    require_status,
)
from accounts.rights import NotPermitted, Right, has_right
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import signed_in
from accounts.views.account_field import AccountField
from hgats.pages.asked import say_replaced
from hgats.pages.fields import WholeNumberField
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.programs import prefer_programs
from hgats.pages.sections import form_with_rows
from hgats.program.identifiers import COMPLIANCE_ACCOUNT, MAX_FACILITY_ID, compliance_account_number


class FacilityField(WholeNumberField):
    def to_python(self, value: Any) -> int | None:
        """A plant's account number has its facility ID."""
        number = number_in(str(value or ""))
        return super().to_python(number[:6] if COMPLIANCE_ACCOUNT.fullmatch(number) else value)


class FacilityForm(forms.Form):
    facility_id = FacilityField(
        label="Facility ID",
        help_text="The plant's ORIS code, of up to six digits.",
        min_value=1,
        max_value=MAX_FACILITY_ID,
    )


class AccountNumberForm(forms.Form):
    number = AccountField("Account number", "Such as 000003FACLTY or 999900000001, or its name.")


def choose_plant(request: HttpRequest) -> HttpResponse:
    form = form_for(request, FacilityForm)
    if form.is_valid():
        return redirect("certificate_file", form.cleaned_data["facility_id"])
    intro = (
        "File a certificate of representation to become a plant's designated representative, or "
        "to change its alternate, its units or your own details. You will need the list of its "
        "owners and operators."
    )
    section = main_program(None).cite("certificate")
    return form_page(request, form, title="Represent a plant", intro=intro, section=section)


def choose_account(request: HttpRequest, *, to_object: bool) -> HttpResponse:
    """For a person who has no right to the account, and so can't start from its pages."""
    form = form_for(request, AccountNumberForm)
    if form.is_valid():
        account = form.cleaned_data["number"]
        if to_object:
            return redirect("objection_new", account.number)
        if account.is_assurance:
            form.add_error("number", "An assurance account follows its plants' certificates.")
        elif account.closed_at:
            form.add_error("number", "That account is closed.")
        else:
            return redirect(superseding_url(account))
    title = "Object to a representative" if to_object else "Replace an account's representative"
    return form_page(request, form, title=title, cancel=reverse("filings"))


def superseding_url(account: Account) -> str:
    if account.is_compliance:
        return reverse("certificate_file", args=[account.source.facility_id])
    return reverse("general_account_change", args=[account.number])


def _filed(submission: Submission) -> str:
    signed = Q(submission=submission) | Q(countersignature=submission)
    return Certificate.objects.get(signed).get_absolute_url() + "?signed"


@signing_page(then=_filed)
def new_certificate(request: HttpRequest, facility_id: int) -> HttpResponse:
    if not 1 <= facility_id <= MAX_FACILITY_ID:
        raise Http404
    filer, number = signed_in(request), compliance_account_number(facility_id)
    account = Account.objects.filter(pk=number).first()
    form = form_with_rows(
        request,
        CertificateForm,
        facility_id=facility_id,
        filer=filer,
        account=account,
        initial=_known_answers(request, account, number),
    )
    title, caption = "Certificate of representation", f"Facility {facility_id}"
    section = main_program(account).cite("certificate")
    return _file(request, form, title=title, caption=caption, section=section)


@signing_page(then=_filed)
def new_application(request: HttpRequest, number: str = "") -> HttpResponse:
    general = Account.objects.filter(kind=Account.Kind.GENERAL, closed_at=None)
    account = get_object_or_404(general, pk=number) if number else None
    form = form_for(
        request,
        ApplicationForm,
        filer=signed_in(request),
        account=account,
        initial=_known_answers(request, account, number),
    )
    title = "Change a general account" if account else "Open a general account"
    section = main_program(None).cite("general_accounts")
    return _file(request, form, title=title, caption=str(account or ""), section=section)


@signing_page(then=_filed)
def sign_as_alternate(request: HttpRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    if certificate.alternate != signed_in(request):
        raise NotPermitted("Only the person named as the alternate may sign this.")
    require_status(certificate, Certificate.Status.UNSIGNED)
    effect = (
        "The filing is complete, and goes to the Administrator. Once it is confirmed, what you do "
        "for this account binds its owners just as the representative's acts do."
    )
    return review_and_sign(
        request,
        document=certificate_document(certificate.particulars),
        act=lambda signature, now: countersign(
            signature=signature, certificate=certificate, now=now
        ),
        mismatches=list(mismatches_in(certificate.particulars, signed_in(request))),
        context={"effect": effect, "cancel": certificate.get_absolute_url()},
    )


def _file(request: HttpRequest, form: DesignationForm, **page: Any) -> HttpResponse:
    if form.account:
        prefer_programs(request, programs_of(form.account))
    then, intro = _outlook(form.account)
    if is_ready_for_review(request, form):
        with showing_refusals(form):
            particulars = form.particulars()
            check_filing(filer=form.filer, particulars=particulars)
            prefer_programs(request, particulars.programs)
            first = (
                "The alternate is asked to sign too. Then the" if particulars.alternate else "The"
            )
            return review_and_sign(
                request,
                form=form,
                document=certificate_document(particulars),
                act=lambda signature, now: file_certificate(
                    signature=signature, particulars=particulars, now=now
                ),
                mismatches=list(mismatches_in(particulars, form.filer)),
                context={"effect": f"{first} Administrator checks and confirms it. {then}"},
            )
    return form_page(request, form, intro=intro, cancel=reverse("filings"), **page)


def _outlook(account: Account | None) -> tuple[str, str]:
    """What follows a confirmation, and what the form says before it is filled in."""
    if account is None:
        return (
            "The account is opened then.",
            "The account is opened once the Administrator has confirmed this.",
        )
    if waits(account):
        return (
            "You represent the account from then on.",
            f"{account} is open, and waits for its first representative.",
        )
    return (
        "Its present representatives are told now, and keep their rights until then.",
        f"This will supersede what is on file for {account}, so give everything, not only what "
        "changes.",
    )


def _known_answers(request: HttpRequest, account: Account | None, number: str) -> dict[str, Any]:
    """What is public, what the filer gave before, and what only the account's own people see."""
    filer = signed_in(request)
    own = Certificate.objects.filter(representative=filer).order_by("-pk")
    again = request.GET.get("again", "")[:9]
    if again.isdecimal() and (earlier := own.filter(pk=again, number=number).first()):
        stated = earlier.particulars
        return (
            stated.model_dump(include={"name", "state", "organization", "organization_type"})
            | designee_answers("representative", stated.representative)
            | designee_answers("alternate", stated.alternate)
            | unit_answers(stated.units, stated.interests)
        )
    if again and request.method == "GET":
        say_replaced(request, "You made no such filing for this account, so none is filled in.")
    latest = own.first()
    answers: dict[str, Any] = (
        designee_answers("representative", latest.particulars.representative) if latest else {}
    )
    if account is None:
        return answers
    is_insider = has_right(filer, account, Right.READ)
    answers |= {"name": account.name}
    answers |= unit_answers(units_of(account), interests_in(account) if is_insider else ())
    if is_insider and (in_force := certificate_in_force(number)):
        answers |= _answers_on_file(in_force, filer)
    seated = seated_in(account)
    if seated.get("representative") == filer and (alternate := seated.get("alternate")):
        # An account that a history opened has an alternate, but no certificate to copy from.
        answers |= {"alternate_name": alternate.name, "alternate_email": alternate.email}
    return answers


def _answers_on_file(in_force: Certificate, filer: Person) -> dict[str, str]:
    stated = in_force.particulars
    answers = {"organization": stated.organization, "organization_type": stated.organization_type}
    if filer.pk == in_force.alternate_id:
        return answers | designee_answers("representative", stated.alternate)
    if filer.pk == in_force.representative_id:
        return answers | designee_answers("alternate", stated.alternate)
    return answers
