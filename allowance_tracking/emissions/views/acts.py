"""Uploading a quarter's hours, computing them again, discarding them, and certifying them."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.models import Submission
from accounts.rights import Right
from accounts.signing.views.review import review_and_sign, signing_page
from accounts.views.access import plant_for, signed_in
from allowance_tracking.certification.models import PlanRevision
from allowance_tracking.emissions import limits
from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.services import drafts
from allowance_tracking.emissions.services.certifying import certify_hours
from allowance_tracking.emissions.services.proposing import NotCertifiable, ResultStale, propose
from allowance_tracking.emissions.views.access import quarter_for, result_for
from compliance.views.report_parts import confirmed_in
from compliance.views.reporting import received_url
from hgats.pages.fields import UploadField
from hgats.pages.forms import form_for, showing_refusals
from hgats.registry import clock
from hgats.tabular.files import File

_FILES = {
    "hours": ("File of hours", f"CSV or XLSX, of at most {limits.HOURS.file_bytes // 2**20} MB."),
    "traps": (
        "The laboratory's trap results",
        "Only where the plan has sorbent traps: every pair that ran in the quarter.",
    ),
    "flows": (
        "Fuel flows",
        "Only where the plan meters gas or oil: a row for each location, hour and fuel.",
    ),
    "samples": (
        "Fuel samples",
        "Sulfur, calorific value and density. Those of earlier certified quarters still hold.",
    ),
}


class HoursForm(forms.Form):
    def __init__(self, *, roles: list[str], **options: Any) -> None:
        super().__init__(**options)
        for role in roles:
            self.fields[role] = UploadField(
                label=_FILES[role][0],
                help_text=_FILES[role][1],
                max_bytes=limits.BY_ROLE[role].file_bytes,
                required=role == "hours" and "flows" not in roles,
            )

    def uploads(self) -> dict[str, File]:
        return {
            role: File.from_stream(file.name, file, limits.BY_ROLE[role])
            for role, file in self.cleaned_data.items()
            if file
        }


def upload(request: HttpRequest, number: str, year: int, quarter: int) -> HttpResponse:
    account = plant_for(request, number, Right.PREPARE)
    period, source = quarter_for(account, year, quarter), account.source
    drafts.check_quarter_has_begun(source, period, clock.now())
    form = form_for(request, HoursForm, roles=drafts.roles_for(source))
    if form.is_valid():
        with showing_refusals(form):
            result = drafts.upload_hours(
                actor=signed_in(request),
                source=source,
                period=period,
                now=clock.now(),
                **form.uploads(),
            )
            return redirect(result)
    results = Result.objects.of(source, period)
    revisions = PlanRevision.objects.filter(source=source)
    context = {
        "form": form,
        "account": account,
        "period": period,
        "has_plan": any(each.effective <= period for each in revisions),
        "has_mercury": "traps" in form.fields,
        "has_gases": "flows" in form.fields,
        "has_draft": results.drafts().exists(),
        "is_certified": results.certified().exists(),
        "cancel": _tab(number, year),
    }
    return render(request, "emissions/upload.html", context)


@require_POST
def compute(request: HttpRequest, pk: int) -> HttpResponse:
    result = result_for(request, pk, Right.PREPARE)
    return redirect(drafts.compute_again(actor=signed_in(request), result=result, now=clock.now()))


@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    result = result_for(request, pk, Right.PREPARE)
    drafts.discard_draft(actor=signed_in(request), result=result, now=clock.now())
    messages.success(request, f"The draft of {result.period} is discarded.")
    return redirect(_tab(result.source.account_id, result.year))


def _signed_url(submission: Submission) -> str:
    """Hours that are only lookback make no report to confirm."""
    if submission.kind == "quarterly_report":
        return received_url(submission)
    return submission.hours.get_absolute_url()


@signing_page(then=_signed_url)
def certify(request: HttpRequest, pk: int) -> HttpResponse:
    result = result_for(request, pk, Right.SIGN)
    try:
        proposal = propose(result, clock.now())
    except (NotCertifiable, ResultStale) as refusal:
        messages.error(request, f"Nothing was signed. {refusal}")
        return redirect(result)
    confirmed = confirmed_in(request)
    return review_and_sign(
        request,
        document=proposal.document,
        act=lambda signature, now: certify_hours(
            signature=signature, result=result, confirmed=confirmed, now=now
        ),
        template="compliance/report_review.html",
        context={
            "doubts": proposal.doubts,
            "confirmed": confirmed,
            "warnings": proposal.warnings,
            "effects": proposal.effects,
            "cancel": result.get_absolute_url(),
        },
    )


def _tab(number: str, year: int) -> str:
    return f"{reverse('account_hours', args=[number])}?year={year}"
