"""Signing deals. The calls are here since reports decide which serials a quantity takes."""

from django.http import HttpResponse
from rest_framework.request import Request

from accounts.api.access import caller, token_signature
from compliance.queries.deals import offerer_among
from compliance.services.deals import accept_deal, approve_deal, confirm_payment, offer_deal
from hgats.api.shapes import Certified
from hgats.api.views import Endpoint, acts
from hgats.registry import clock
from transfers.api import deal_shapes as shapes
from transfers.api.deal_shapes import DealSerializer
from transfers.api.deals import DealList, answer_deal, own_deal
from transfers.deal_terms import Offer


class Deals(DealList):
    @acts(
        "offer_deal",
        "Sign and offer a deal",
        takes=shapes.OfferSerializer,
        gives={201: DealSerializer},
    )
    def post(self, request: Request) -> HttpResponse:
        """It reserves your serials, unless it is a forward.

        Where your account needs two signatures, this is the first, and `status` is `unapproved`.
        """
        body = self.body()
        legs = shapes.legs_in(body)
        offer = Offer(
            legs=legs,
            offerer=body.get("offerer") or offerer_among(caller(request), legs),
            own_reference=body.get("client_reference") or "",
            open_through=body.get("open_through"),
            settles_on=body.get("settles_on"),
            seller=body.get("seller"),
            payment_days=body.get("payment_days"),
        )
        deal = offer_deal(signature=token_signature(request), offer=offer, now=clock.now())
        return answer_deal(request, deal, 201)


class Accepting(Endpoint):
    @acts(
        "accept_deal",
        "Sign and accept a deal",
        takes=shapes.AcceptanceSerializer,
        gives={200: DealSerializer},
    )
    def post(self, request: Request, id: int) -> HttpResponse:
        """With no day or payment to wait for, every leg is submitted now. Read `status`.

        After a 409 nothing has changed. Where your account needs two signatures, this is the
        first: the deal stays `offered`, and `needs_approval` names the account.
        """
        deal, reference = own_deal(request, id), self.body().get("client_reference") or ""
        signature, now = token_signature(request), clock.now()
        accept_deal(signature=signature, deal=deal, own_reference=reference, now=now)
        return answer_deal(request, deal)


class Approving(Endpoint):
    @acts(
        "approve_deal",
        "Approve an offer or an acceptance",
        takes=shapes.SignedForPartySerializer,
        gives={200: DealSerializer},
    )
    def post(self, request: Request, id: int) -> HttpResponse:
        """The second signature, for an account in `needs_approval`."""
        deal, account = own_deal(request, id), self.body().get("account")
        signature, now = token_signature(request), clock.now()
        approve_deal(signature=signature, deal=deal, account=account, now=now)
        return answer_deal(request, deal)


class ConfirmingPayment(Endpoint):
    @acts(
        "confirm_payment", "Confirm a deal's payment", takes=Certified, gives={200: DealSerializer}
    )
    def post(self, request: Request, id: int) -> HttpResponse:
        """By its `seller`. The legs are submitted now, or on a forward's day if that is later."""
        deal = own_deal(request, id)
        self.body()
        confirm_payment(signature=token_signature(request), deal=deal, now=clock.now())
        return answer_deal(request, deal)
