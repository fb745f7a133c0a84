"""Previewing and preparing a transfer, by its serials or by a quantity."""

from django.http import HttpResponse
from django.urls import reverse
from rest_framework.request import Request

from accounts.api.access import caller
from accounts.rights import Right, require_each
from compliance.queries.choosing import orders_for
from compliance.services.sending import send_for_signature
from hgats.api.views import Endpoint, acts, answer
from hgats.registry import clock
from transfers.api import shapes
from transfers.api.proposals import ProposalList, answer_preview
from transfers.api.shapes import ProposalSerializer, TransferPreviewSerializer, asked_in
from transfers.queries.parties import parties_to
from transfers.queries.preview import preview_of_order
from transfers.queries.proposals import next_step
from transfers.queries.trades import show_trades


class OrderPreview(Endpoint):
    @acts(
        "preview_transfer",
        "See what a transfer would do",
        takes=shapes.OrderSerializer,
        gives={200: TransferPreviewSerializer},
    )
    def post(self, request: Request) -> HttpResponse:
        """Nothing changes, and nothing is reserved. What would be refused or rejected is a 409."""
        person, asked, now = caller(request), asked_in(self.body()), clock.now()
        require_each(person, [asked.transferor_number], Right.PREPARE)
        (order,) = orders_for([asked], now)
        accounts = parties_to([order])
        account = accounts[order.transferor_number]
        step = next_step(person=person, account=account, now=now)
        return answer_preview(preview_of_order(order, accounts, now), account, order.serials, step)


class Proposals(ProposalList):
    @acts(
        "prepare_transfer",
        "Prepare a transfer for a signature",
        takes=shapes.PreparedOrderSerializer,
        gives={201: ProposalSerializer},
    )
    def post(self, request: Request) -> HttpResponse:
        """Those who can sign it are told."""
        body = self.body()
        made = send_for_signature(
            actor=caller(request), asked=asked_in(body), note=body["note"], now=clock.now()
        )
        show_trades([made], [made.transferor_id])
        return answer(ProposalSerializer(made), 201, at=reverse("api_proposal", args=[made.pk]))
