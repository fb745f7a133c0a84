"""A deal's page, and what the pages of its acts share."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.models import Submission
from accounts.views.access import signed_in
from compliance.queries.deal_acts import acts_on_deal
from hgats.pages.programs import page_is_of, prefer_programs
from hgats.registry import clock
from transfers.deal_wording import deal_standing, reason_seen_by
from transfers.models import Deal, Leg
from transfers.queries.deal_changes import vintages_of
from transfers.queries.deal_deadlines import Timing, needs_an_act, timings
from transfers.queries.deal_life import deal_signed_in, life_of_deal
from transfers.queries.deals import awaiting_approval, party_for, sides_of, with_terms
from transfers.views.deal_lists import TONES, status_word
from transfers.views.trade_forms import OwnReferenceForm

NEAR = timedelta(days=30)


class DeadlineNote(NamedTuple):
    timing: Timing
    is_urgent: bool


def deadline_notes(deal: Deal, legs: Sequence[Leg], now: datetime) -> list[DeadlineNote]:
    soon = clock.local_date(now) + NEAR
    return [
        DeadlineNote(each, needs_an_act(deal) and not each.is_late and each.day <= soon)
        for each in timings(deal, legs, now)
    ]


def use_programs_of(request: HttpRequest, legs: Sequence[Leg]) -> None:
    own = list(dict.fromkeys(leg.program for leg in legs))
    prefer_programs(request, own)
    if len(own) == 1:
        page_is_of(request, own[0])


def _own_deal(request: HttpRequest, pk: int) -> tuple[Deal, set[str]]:
    deal = get_object_or_404(with_terms(Deal.objects.all()), pk=pk)
    sides = sides_of(signed_in(request), deal)
    use_programs_of(request, list(deal.legs.all()))
    return deal, sides


def deal_signed_for(request: HttpRequest, pk: int) -> Deal:
    """For a person who signs for one of its parties."""
    deal, _ = _own_deal(request, pk)
    party_for(signed_in(request), deal, None, preferred=())
    return deal


def page_after(submission: Submission) -> str:
    return (deal_signed_in(submission) or submission).get_absolute_url()


def too_late(request: HttpRequest, deal: Deal, why: str = "") -> HttpResponse:
    """For an act that a stale page offered."""
    why = why or "The deal has changed since you opened that page."
    messages.warning(request, f"Nothing was done. {why}")
    return redirect(deal)


def deal_page(request: HttpRequest, pk: int) -> HttpResponse:
    (deal, sides), now = _own_deal(request, pk), clock.now()
    legs, word = list(deal.legs.all()), status_word(deal, now)
    is_over = deal.closed_at or deal.has_expired(now)
    references = [(deal.party(each), deal.own_reference(each)) for each in sorted(sides)]
    context = {
        "deal": deal,
        "title": f"Deal {word.lower()}",
        "tone": TONES[word],
        "standing": deal_standing(deal, now),
        "reason": reason_seen_by(deal, sides),
        "unapproved": deal.offered_at
        and [deal.party(each) for each in awaiting_approval(deal, legs, sides, now)],
        "asker": not is_over and deal.withdrawing_id and deal.party(deal.withdrawing_id),
        "deadlines": deadline_notes(deal, legs, now),
        "acts": acts_on_deal(signed_in(request), deal, legs, sides, now),
        "form": OwnReferenceForm(),
        "sides": sides,
        "references": [(account, text) for account, text in references if text],
        "legs": [_leg(leg, sides, is_over=bool(is_over)) for leg in legs],
        "life": list(life_of_deal(deal, sides)),
    }
    return render(request, "deals/deal.html", context)


def _leg(leg: Leg, sides: set[str], *, is_over: bool) -> dict[str, object]:
    serials = leg.serials_seen_by(sides)
    way = "You deliver" if leg.transferor_id in sides else "You receive"
    return {
        "of": leg,
        "way": way if len(sides) == 1 else "",
        "vintages": list(vintages_of(leg)),
        "serials": serials,
        # Whether the other party's first signer has reserved any is its own business.
        "is_reserved": leg.is_reserved
        and not is_over
        and bool(leg.transferor_id in (*sides, leg.deal.offerer_id) or leg.deal.accepted_at),
        "is_unchosen": not (serials or is_over),
        "value": None if leg.price is None else leg.price * leg.quantity,
        "reference": leg.offerer_reference if leg.deal.offerer_id in sides else "",
    }
