"""Computing a quarter's hours again, discarding them, and certifying them."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.models import Submission
from accounts.rights import Right
from accounts.signing.views.review import review_and_sign, signing_page
from accounts.views.access import signed_in
from allowance_tracking.emissions.services import drafts
from allowance_tracking.emissions.services.certifying import certify_hours
from allowance_tracking.emissions.services.proposing import NotCertifiable, ResultStale, propose
from allowance_tracking.emissions.views.access import result_for
from compliance.views.report_parts import confirmed_in
from compliance.views.reporting import received_url
from hgats.pages.confirming import confirmation
from hgats.registry import clock


@require_POST
def compute(request: HttpRequest, pk: int) -> HttpResponse:
    result = result_for(request, pk, Right.PREPARE)
    return redirect(drafts.compute_again(actor=signed_in(request), result=result, now=clock.now()))


def discard(request: HttpRequest, pk: int) -> HttpResponse:
    result = result_for(request, pk, Right.PREPARE)
    drafts.check_discardable(result)
    tab = reverse("account_hours", args=[result.source.account_id])
    return confirmation(
        request,
        title=f"Discard the draft of {result.period}?",
        caption=str(result.source.account),
        loss="Its results are deleted for good, and so are its files, unless certified hours use "
        "them. Nothing that was certified or reported changes.",
        submit="Discard the draft",
        cancel=result.get_absolute_url(),
        act=lambda: drafts.discard_draft(actor=signed_in(request), result=result, now=clock.now()),
        done=f"The draft of {result.period} is discarded.",
        then=f"{tab}?year={result.year}",
    )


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
