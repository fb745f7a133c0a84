"""Making transfers. The calls are here since reports decide which serials a quantity takes."""

from collections.abc import Sequence

from django.http import HttpResponse
from rest_framework.request import Request

from accounts.api.access import token_signature
from compliance.queries.choosing import ask_for_orders
from hgats.api.problems import refusal
from hgats.api.views import Endpoint, acts, answer
from hgats.registry import clock
from hgats.registry.paths import path_to
from transfers.api import shapes
from transfers.api.shapes import TransferSerializer, TransfersTakenSerializer, asked_in
from transfers.api.transfers import TransferList
from transfers.models import Proposal, Transfer
from transfers.queries.fates import BatchRejected
from transfers.queries.trades import show_trades
from transfers.services.submitting import submit


class Transfers(TransferList):
    @acts(
        "submit_transfer",
        "Sign and submit a transfer",
        takes=shapes.SignedOrderSerializer,
        gives={201: TransferSerializer, 202: shapes.AwaitingApprovalSerializer},
    )
    def post(self, request: Request) -> HttpResponse:
        """A transfer that the rule rejects is a 201 too, so read `status`.

        A quantity that the account can't cover, a safeguard or a stop is a 409. Where the account
        needs two signatures, this is the first, and the answer is a 202.
        """
        asked = asked_in(self.body())
        sent = submit(
            asked, signature=token_signature(request), choose=ask_for_orders, now=clock.now()
        )
        show_trades([sent], [sent.transferor_id])
        if isinstance(sent, Proposal):
            return answer(shapes.AwaitingApprovalSerializer({"proposal": sent}), 202)
        return answer(TransferSerializer(sent), 201, at=path_to("api_transfer", sent.pk))


class Batch(Endpoint):
    @acts(
        "submit_batch",
        "Sign several transfers, taken whole or not at all",
        takes=shapes.BatchSerializer,
        gives={201: TransfersTakenSerializer},
    )
    def post(self, request: Request) -> HttpResponse:
        """They are taken in turn. If one would be rejected, none is kept: a 409 has its `index`."""
        body = self.body()
        asked = [asked_in(each, body["program"]) for each in body["transfers"]]
        try:
            taken = submit(
                asked, signature=token_signature(request), choose=ask_for_orders, now=clock.now()
            )
        except BatchRejected as error:
            raise refusal(error, index=error.index) from None
        return answer_taken(taken)


def answer_taken(transfers: Sequence[Transfer]) -> HttpResponse:
    """To whoever signed them all."""
    for each in transfers:
        show_trades([each], [each.transferor_id])
    taken = {"submission": transfers[0].submission_id, "results": transfers}
    return answer(TransfersTakenSerializer(taken), 201)
