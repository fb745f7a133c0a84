"""The signatures that take a deal from its offer to its submission, each after a review."""

from collections.abc import Callable
from copy import copy
from datetime import datetime
from functools import partial

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts.holdings.queries import balances_by_program
from accounts.queries.finding import namesakes_among
from accounts.rights import Right, require
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import account_for, open_account_for, signed_in
from compliance.queries.deal_acts import ready
from compliance.queries.deal_effects import effect_of
from compliance.queries.deals import (
    Signing,
    plan_acceptance,
    plan_approval,
    plan_offer,
    plan_payment,
)
from compliance.services.deals import accept_deal, approve_deal, confirm_payment, offer_deal
from compliance.views.deal_form import DealForm
from compliance.views.deal_page import (
    deadline_notes,
    deal_signed_for,
    page_after,
    too_late,
    use_programs_of,
)
from hgats.errors import BadInput, Refused
from hgats.pages.forms import form_page, showing_refusals
from hgats.pages.sections import form_with_rows
from hgats.registry import clock
from hgats.registry.state import programs
from transfers.models import Deal
from transfers.queries.controls import controls_over, stop_on
from transfers.views.trade_forms import OwnReferenceForm


@signing_page(then=page_after)
def offer(request: HttpRequest, number: str) -> HttpResponse:
    account, now = open_account_for(request, number, Right.SIGN), clock.now()
    initial = {"counterparty": request.GET.get("to")}
    form = form_with_rows(request, DealForm, account=account, initial=initial)
    if is_ready_for_review(request, form):
        with showing_refusals(form):
            terms = form.offer()
            signing = plan_offer(person=signed_in(request), offer=terms, now=now)
            use_programs_of(request, signing.legs)
            return _review(request, signing, partial(offer_deal, offer=terms), now, form)
    held = balances_by_program(account)
    context = {
        "account": account,
        "form": form.for_display(),
        "held": [(each, held[each.id].items()) for each in programs() if held[each.id]],
        "stop": stop_on(number, controls_over([number])),
    }
    return render(request, "deals/offer.html", context)


@signing_page(then=page_after)
def accept(request: HttpRequest, pk: int) -> HttpResponse:
    """The deal's page posts an own reference here, if one is given."""
    deal, form = deal_signed_for(request, pk), OwnReferenceForm(request.POST)
    require(signed_in(request), deal.counterparty, Right.SIGN)
    if not is_ready_for_review(request, form):
        caption, cancel = f"Deal {deal}", deal.get_absolute_url()
        return form_page(request, form, caption=caption, title="Accept the deal", cancel=cancel)
    own = {"own_reference": form.cleaned_data["client_reference"]}
    return _next(request, deal, partial(plan_acceptance, **own), partial(accept_deal, **own), form)


@signing_page(then=page_after)
def approve(request: HttpRequest, pk: int, number: str) -> HttpResponse:
    deal = deal_signed_for(request, pk)
    account_for(request, number, Right.SIGN)
    plan, service = partial(plan_approval, account=number), partial(approve_deal, account=number)
    return _next(request, deal, plan, service)


@signing_page(then=page_after)
def payment(request: HttpRequest, pk: int) -> HttpResponse:
    return _next(request, deal_signed_for(request, pk), plan_payment, confirm_payment)


def _next(
    request: HttpRequest,
    deal: Deal,
    plan: Callable[..., Signing],
    service: Callable[..., Deal],
    form: forms.Form | None = None,
) -> HttpResponse:
    now = clock.now()
    try:
        signing = ready(plan(person=signed_in(request), deal=deal, now=now), now)
    except (Refused, BadInput) as refusal:
        return too_late(request, deal, str(refusal))
    return _review(request, signing, partial(service, deal=deal), now, form)


def _review(
    request: HttpRequest,
    signing: Signing,
    service: Callable[..., Deal],
    now: datetime,
    form: forms.Form | None,
) -> HttpResponse:
    deal, account = signing.deal, signing.account
    effect, notes = (
        effect_of(signing, now),
        deadline_notes(_once_signed(signing, now), signing.legs, now),
    )
    context = {
        "signing": signing,
        "deal": deal,
        "step": signing.step.name,
        "is_payment": signing.document.kind == "deal_payment",
        "reserves": any(leg.is_reserved and leg.transferor == account for leg in signing.legs),
        "effect": effect,
        "deadlines": notes,
        "cancel": deal.get_absolute_url()
        if deal.pk
        else reverse("account_history", args=[account.number]),
    }
    return review_and_sign(
        request,
        form=form,
        document=signing.document,
        act=lambda signature, now: service(signature=signature, now=now),
        foreseen=[signing.outcome],
        mismatches=namesakes_among(set(deal.parties) - {account.number}),
        warnings=[*effect.warnings, *(each.timing.words for each in notes)],
        template="deals/review.html",
        context=context,
    )


def _once_signed(signing: Signing, now: datetime) -> Deal:
    """So that the review names only the acts that would still be needed."""
    deal = copy(signing.deal)
    if signing.outcome not in (Deal.Status.UNAPPROVED, Deal.Status.OFFERED):
        deal.accepted_at = deal.accepted_at or now
    if signing.document.kind == "deal_payment":
        deal.paid_at = now
    return deal
