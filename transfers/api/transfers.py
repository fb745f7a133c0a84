"""Reading and withdrawing transfers."""

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework.request import Request

from accounts.api.access import caller, token_signature
from accounts.rights import Right, require
from hgats.api.paging import Paged, listed, page_of_list, page_of_rows
from hgats.api.shapes import Certified
from hgats.api.views import Endpoint, acts, answer, reads
from hgats.registry import clock
from transfers.api import shapes
from transfers.api.shapes import TransferSerializer
from transfers.models import Transfer
from transfers.queries.life import life_of
from transfers.queries.transfers import require_party, transfers_seen_by
from transfers.services.settling import withdraw_transfer


class TransferList(Endpoint):
    @reads(
        "list_transfers",
        "List transfers",
        query=shapes.TransferFilters,
        gives=listed(TransferSerializer),
    )
    def get(self, request: Request) -> HttpResponse:
        """Into and out of the accounts that you may read, the newest first."""
        rows = transfers_seen_by(caller(request))
        rows = rows.filter(**self.filters(status="status", reference="reference"))
        if "program" in request.query_params or "reference" not in self.asked:
            rows = rows.filter(program_id=self.asked["program"].id)
        if number := self.asked.get("account"):
            rows = rows.filter(Q(transferor=number) | Q(transferee=number))
        page = page_of_rows(rows, self.asked, newest_first=True)
        return self.answer_page(TransferSerializer, page)


class OneTransfer(Endpoint):
    @reads("get_transfer", "Read a transfer", gives=TransferSerializer)
    def get(self, request: Request, id: int) -> HttpResponse:
        """For those who may read either party's account, whatever its program."""
        return answer(TransferSerializer(_readable(request, id)))


class Life(Endpoint):
    @reads(
        "list_transfer_steps",
        "List what happened to a transfer",
        query=Paged,
        gives=listed(shapes.MomentSerializer),
    )
    def get(self, request: Request, id: int) -> HttpResponse:
        """From its submission on."""
        page = page_of_list(life_of(_readable(request, id)), self.asked)
        return self.answer_page(shapes.MomentSerializer, page)


class Withdrawal(Endpoint):
    @acts(
        "withdraw_transfer", "Withdraw a transfer", takes=Certified, gives={200: TransferSerializer}
    )
    def post(self, request: Request, id: int) -> HttpResponse:
        """Only while it is held or pending."""
        transfer = _transfer(id)
        require(caller(request), transfer.transferor, Right.SIGN)
        self.body()
        signature, now = token_signature(request), clock.now()
        withdrawn = withdraw_transfer(signature=signature, transfer=transfer, now=now)
        return answer(TransferSerializer(withdrawn))


def _transfer(pk: int) -> Transfer:
    return get_object_or_404(Transfer.objects.select_related("transferor", "transferee"), pk=pk)


def _readable(request: Request, pk: int) -> Transfer:
    transfer = _transfer(pk)
    require_party(caller(request), transfer)
    return transfer
