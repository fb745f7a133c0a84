"""Saying no: to an offer, to an accepted deal, or to a request to cancel one."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.rights import Right, has_right
from accounts.signing.views.review import review_and_sign, signing_page
from accounts.views.access import signed_in
from compliance.queries.deal_acts import saying_no
from compliance.views.deal_page import deal_signed_for, page_after, too_late
from hgats.errors import Refused
from hgats.pages.forms import form_for, showing_refusals
from hgats.registry import clock
from hgats.registry.transactions import atomic
from transfers.deal_documents import cancellation_document
from transfers.deal_wording import leg_in_words
from transfers.models import Deal
from transfers.services.deal_records import locked
from transfers.services.deal_withdrawing import (
    cancel_deal,
    canceller,
    decline_deal,
    withdraw_deal,
)
from transfers.views.forms import ReasonForm

_FINAL = "No allowance moves, any that it reserves are freed, and this is final."


def decline(request: HttpRequest, pk: int) -> HttpResponse:
    deal = deal_signed_for(request, pk)
    return _confirm(
        request,
        deal,
        "decline",
        decline_deal,
        title="Decline the offer",
        effect=f"{deal.offerer.name} is told. {_FINAL}",
        is_done=deal.status == Deal.Status.DECLINED,
    )


def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    deal = deal_signed_for(request, pk)
    told = "is told" if deal.offered_at else "never sees it"
    return _confirm(
        request,
        deal,
        "withdraw",
        withdraw_deal,
        title="Withdraw the offer",
        effect=f"{deal.counterparty.name} {told}. {_FINAL}",
        is_done=deal.status == Deal.Status.WITHDRAWN,
    )


def keep(request: HttpRequest, pk: int) -> HttpResponse:
    deal = deal_signed_for(request, pk)
    is_own = deal.withdrawing and has_right(signed_in(request), deal.withdrawing, Right.SIGN)
    return _confirm(
        request,
        deal,
        "keep",
        withdraw_deal if is_own else decline_deal,
        title="Keep the deal",
        effect="The request to cancel it is dropped, and both parties are told. The deal stands.",
        is_done=not (deal.closed_at or deal.withdrawing),
    )


def _confirm(
    request: HttpRequest,
    deal: Deal,
    act: str,
    service: Callable[..., Deal],
    *,
    title: str,
    effect: str,
    is_done: bool,
) -> HttpResponse:
    person, now = signed_in(request), clock.now()
    if not getattr(saying_no(person, deal, now), act):
        return redirect(deal) if is_done else too_late(request, deal)
    form = form_for(request, ReasonForm, readers="Both parties will read it.")
    form.fields["reason"].required = False
    if form.is_valid():
        with showing_refusals(form), atomic():
            # The service ends an offer or a request to cancel, whichever there is by then.
            if not getattr(saying_no(person, locked(deal)[0], now), act):
                return too_late(request, deal)
            service(actor=person, deal=deal, reason=form.cleaned_data["reason"], now=now)
            return redirect(deal)
    context = {
        "form": form,
        "caption": f"Deal {deal}",
        "title": title,
        "submit": title,
        "legs": [leg_in_words(leg) for leg in deal.legs.all()],
        "effect": effect,
        "danger": act != "keep",
        "cancel": deal.get_absolute_url(),
    }
    return render(request, "deals/confirm.html", context)


@signing_page(then=page_after)
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    deal = deal_signed_for(request, pk)
    try:
        account = canceller(signed_in(request), deal, None, clock.now())
    except Refused as refusal:
        return too_late(request, deal, str(refusal))
    other = deal.counterparty if account == deal.offerer else deal.offerer
    if deal.withdrawing_id:
        effect = f"{other.name} has asked for this, so the deal is cancelled. {_FINAL}"
    else:
        effect = (
            f"{other.name} is asked to agree. Until it does the deal stands, and may still settle."
        )
    return review_and_sign(
        request,
        document=cancellation_document(deal, list(deal.legs.all()), account),
        act=lambda signature, now: cancel_deal(
            signature=signature, deal=deal, account=account.number, now=now
        ),
        warnings=[effect],
        context={"effect": effect, "danger": True, "cancel": deal.get_absolute_url()},
    )
