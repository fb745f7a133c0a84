"""Reading deals, and saying no to them."""

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from rest_framework.request import Request

from accounts.api.access import caller, token_signature
from accounts.parties import own_numbers
from hgats.api.paging import listed, page_of_rows
from hgats.api.views import Endpoint, acts, answer, reads
from hgats.registry import clock
from transfers.api import deal_shapes as shapes
from transfers.api.deal_shapes import DealSerializer, deal_seen
from transfers.models import Deal
from transfers.queries.deals import (
    deals_seen_by,
    having_own_reference,
    having_status,
    read_again,
    sides_of,
    with_terms,
)
from transfers.services.deal_withdrawing import cancel_deal, decline_deal, withdraw_deal


class DealList(Endpoint):
    @reads("list_deals", "List deals", query=shapes.DealFilters, gives=listed(DealSerializer))
    def get(self, request: Request) -> HttpResponse:
        """Those of your own accounts, in all programs, the newest first."""
        person, now = caller(request), clock.now()
        own, rows = own_numbers(person), deals_seen_by(person)
        rows = rows.filter(**self.filters(reference="reference"))
        if number := self.asked.get("account"):
            rows = rows.filter(Q(offerer=number) | Q(counterparty=number))
        if status := self.asked.get("status"):
            rows = rows.filter(having_status(status, now))
        if reference := self.asked.get("client_reference"):
            rows = rows.filter(having_own_reference(reference, person))
        page = page_of_rows(with_terms(rows), self.asked, newest_first=True)
        seen = [deal_seen(each, own, now) for each in page.rows]
        return self.answer_page(DealSerializer, page._replace(rows=seen))


class OneDeal(Endpoint):
    @reads("get_deal", "Read a deal", gives=DealSerializer)
    def get(self, request: Request, id: int) -> HttpResponse:
        """For its two parties alone."""
        return answer_deal(request, own_deal(request, id))


class Declining(Endpoint):
    @acts(
        "decline_deal",
        "Decline a deal",
        takes=shapes.SayingNoSerializer,
        gives={200: DealSerializer},
    )
    def post(self, request: Request, id: int) -> HttpResponse:
        """The other party's offer, or its request to cancel an accepted deal."""
        deal, reason = own_deal(request, id), self.body()["reason"]
        decline_deal(actor=caller(request), deal=deal, reason=reason, now=clock.now())
        return answer_deal(request, deal)


class Withdrawing(Endpoint):
    @acts(
        "withdraw_deal",
        "Withdraw an offer",
        takes=shapes.SayingNoSerializer,
        gives={200: DealSerializer},
    )
    def post(self, request: Request, id: int) -> HttpResponse:
        """Your own offer until it is accepted, or your own request to cancel."""
        deal, reason = own_deal(request, id), self.body()["reason"]
        withdraw_deal(actor=caller(request), deal=deal, reason=reason, now=clock.now())
        return answer_deal(request, deal)


class Cancelling(Endpoint):
    @acts(
        "cancel_deal",
        "Agree to cancel an accepted deal",
        takes=shapes.SignedForPartySerializer,
        gives={200: DealSerializer},
    )
    def post(self, request: Request, id: int) -> HttpResponse:
        """It stands until both parties have made this call. Held legs are then withdrawn."""
        deal, account = own_deal(request, id), self.body().get("account")
        cancel_deal(signature=token_signature(request), deal=deal, account=account, now=clock.now())
        return answer_deal(request, deal)


def own_deal(request: Request, pk: int) -> Deal:
    deal = get_object_or_404(Deal, pk=pk)
    sides_of(caller(request), deal)
    return deal


def answer_deal(request: Request, deal: Deal, status: int = 200) -> HttpResponse:
    """As it now stands."""
    deal, _ = read_again(deal)
    seen = DealSerializer(deal_seen(deal, own_numbers(caller(request)), clock.now()))
    if status == 201:
        return answer(seen, status, at=reverse("api_deal", args=[deal.pk]))
    return answer(seen)
