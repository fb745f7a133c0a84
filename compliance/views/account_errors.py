"""Correcting an account error (§60.4156): the question, the review, and the record."""

from collections.abc import Callable
from functools import partial

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.rights import NotPermitted, Right, has_right
from accounts.views.access import signed_in
from accounts.views.account_field import AccountField
from compliance.models import AccountCorrection
from compliance.queries.account_errors import Remedy, penalties_paid_by, plan_move, plan_reversal
from compliance.services.corrections import correct_account, reverse_transfer
from compliance.views.corrections import CorrectionForm
from compliance.views.outcome_parts import administrator
from hgats.errors import why_refused
from hgats.pages.fields import LineField, SerialRangesField, serials_are_of
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.programs import page_is_of, program_of, shown_program, url_in
from hgats.program.calendar import last_business_day
from hgats.registry import clock
from hgats.registry.state import account_rules, programs
from hgats.tabular.writing import printable
from transfers.models import Transfer
from transfers.queries.transfers import get_transfer


class MoveForm(CorrectionForm):
    holder = AccountField("Account that holds them")
    receiver = AccountField("Account that should hold them")
    serials = SerialRangesField(
        label="Serials", help_text="One to a line, like 2010-00000001..2010-00000040."
    )
    keeps_dates = forms.BooleanField(
        label="Count them from when they came into the wrong account",
        help_text="Otherwise they count from today, and so for no deadline that has passed.",
        required=False,
    )
    field_order = ["holder", "receiver", "serials", "keeps_dates", "reason"]


class ReversalForm(CorrectionForm):
    reference = LineField(label="The transfer's reference", max_length=64)
    field_order = ["reference", "reason"]

    def clean_reference(self) -> str:
        """The registry's own are in capitals, but a history's may not be."""
        typed: str = self.cleaned_data["reference"]
        known = Transfer.objects.filter(reference__in=[typed, typed.upper()])
        return max(known.values_list("reference", flat=True), default=typed)


def move(request: HttpRequest) -> HttpResponse:
    person, now = administrator(request), clock.now()
    program, form = program_of(request), form_for(request, MoveForm)
    serials_are_of(program.code, form.fields["serials"])
    if form.is_valid() and "change" not in request.POST:
        holder, receiver = form.cleaned_data["holder"], form.cleaned_data["receiver"]
        what = {name: form.cleaned_data[name] for name in ("serials", "keeps_dates")}
        with showing_refusals(form):
            remedy = plan_move(program, holder=holder, receiver=receiver, now=now, **what)
            parties = {"holder": holder.number, "receiver": receiver.number}
            act = partial(
                correct_account, actor=person, program=program, now=now, **parties, **what
            )
            return _review(request, form, remedy, act)
    return form_page(
        request,
        form,
        title="Move serials to the right account",
        intro="For allowances that were recorded in the wrong account. You will see the effect "
        "before anything moves.",
        section=program.cite("account_errors"),
        cancel=url_in(program, "corrections"),
    )


def reverse_one(request: HttpRequest) -> HttpResponse:
    person, now = administrator(request), clock.now()
    program = shown_program(request)
    form = form_for(request, ReversalForm, initial={"reference": request.GET.get("reference")})
    if form.is_valid() and "change" not in request.POST:
        reference = form.cleaned_data["reference"]
        with showing_refusals(form, "reference"):
            remedy = plan_reversal(transfer=get_transfer(reference), now=now)
            act = partial(reverse_transfer, actor=person, reference=reference, now=now)
            return _review(request, form, remedy, act)
    linked = not form.is_bound and printable(request.GET.get("reference", ""))
    if linked and (
        why := why_refused(lambda: plan_reversal(transfer=get_transfer(linked), now=now))
    ):
        messages.warning(request, why)
    return form_page(
        request,
        form,
        title="Reverse a transfer",
        intro="For a transfer that was recorded in error, or by theft. Its serials go back, and "
        "count from when they did before. You will see the effect before anything moves.",
        section=program.cite("account_errors"),
        cancel=url_in(program, "corrections"),
    )


def record(request: HttpRequest, pk: int) -> HttpResponse:
    rows = AccountCorrection.objects.select_related("entry__link", "holder", "receiver", "transfer")
    correction, person = get_object_or_404(rows, pk=pk), signed_in(request)
    parties = (correction.holder, correction.receiver)
    if not any(has_right(person, account, Right.READ) for account in parties):
        raise NotPermitted("Only the people of the two accounts may see this correction.")
    page_is_of(request, correction.program)
    days = account_rules().error_notice_business_days
    context = {
        "correction": correction,
        "names_program": len(programs()) > 1,
        "days": days,
        "notice_due": last_business_day(clock.local_date(correction.entry.at), days),
    }
    return render(request, "compliance/account_correction.html", context)


def _review(
    request: HttpRequest, form: forms.Form, remedy: Remedy, act: Callable[..., AccountCorrection]
) -> HttpResponse:
    page_is_of(request, remedy.program)
    reason = form.cleaned_data["reason"]
    if "reviewed" in request.POST:
        with showing_refusals(form):
            accepts, reviewed = "accepts_deadline" in request.POST, request.POST["reviewed"]
            return redirect(act(reason=reason, accepts_deadline=accepts, reviewed=reviewed))
    answers = [(name, request.POST[name]) for name in form.fields if name in request.POST]
    context = {
        "form": form,
        "remedy": remedy,
        "names_program": len(programs()) > 1,
        "reason": reason,
        "answers": answers,
        "payments": penalties_paid_by(remedy),
    }
    return render(request, "compliance/review_account_correction.html", context)
