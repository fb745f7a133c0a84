"""Finding, reading and withdrawing transfers."""

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework.request import Request

from accounts.api.access import caller, token_signature
from accounts.models import Account
from accounts.parties import own_accounts, own_numbers
from accounts.rights import Right, accounts_with, require
from hgats.api.paging import Paged, listed, page_of_list, page_of_rows
from hgats.api.shapes import Certified
from hgats.api.views import Endpoint, acts, answer, reads
from hgats.registry import clock
from transfers.api import shapes
from transfers.api.shapes import TransferSerializer
from transfers.api.trade_shapes import OwnReferenceSerializer
from transfers.models import Transfer
from transfers.queries.life import life_of
from transfers.queries.trades import show_trades, with_counterparty, with_own_references
from transfers.queries.transfers import require_party, transfers_seen_by
from transfers.services.references import require_may_refer, set_own_reference
from transfers.services.settling import withdraw_transfer

_KEYS = {"reference", "client_reference"}


class TransferList(Endpoint):
    @reads(
        "list_transfers",
        "List transfers",
        query=shapes.TransferFilters,
        gives=listed(TransferSerializer),
    )
    def get(self, request: Request) -> HttpResponse:
        """Into and out of the accounts that you may read, the newest first."""
        person, asked = caller(request), self.asked
        rows = transfers_seen_by(person).filter(
            **self.filters(
                status="status",
                reference="reference",
                since="submitted_at__gte",
                before="submitted_at__lt",
                settled_since="settled_at__gte",
                settled_before="settled_at__lt",
            )
        )
        if "program" in request.query_params or not asked.keys() & _KEYS:
            rows = rows.filter(program_id=asked["program"].id)
        if "is_stopped" in asked:
            rows = rows.exclude(stay="") if asked["is_stopped"] else rows.filter(stay="")
        number, other = asked.get("account", ""), asked.get("counterparty")
        if number:
            rows = rows.filter(Q(transferor=number) | Q(transferee=number))
        if other:
            one = Account.objects.filter(pk=number)
            ours = one if number else accounts_with(person, Right.READ)
            rows = with_counterparty(rows, other, of=ours)
        if text := asked.get("client_reference"):
            rows = with_own_references(rows, own_accounts(person))
            rows = rows.filter(Q(sent_as=text) | Q(received_as=text))
        page = page_of_rows(rows, asked, newest_first=True)
        show_trades(page.rows, own_numbers(person), side=number)
        return self.answer_page(TransferSerializer, page)


class OneTransfer(Endpoint):
    @reads("get_transfer", "Read a transfer", gives=TransferSerializer)
    def get(self, request: Request, id: int) -> HttpResponse:
        """For those who may read either party's account, whatever its program."""
        transfer = _readable(request, id)
        show_trades([transfer], own_numbers(caller(request)))
        return answer(TransferSerializer(transfer))


class OwnReference(Endpoint):
    @acts(
        "set_client_reference",
        "Give a transfer that you received a reference of your own",
        takes=OwnReferenceSerializer,
        gives={200: TransferSerializer},
    )
    def post(self, request: Request, id: int) -> HttpResponse:
        """For those who may prepare for the transferee. It replaces any earlier one."""
        person, transfer = caller(request), _transfer(id)
        require_may_refer(person, transfer)
        reference = self.body()["client_reference"] or ""
        set_own_reference(actor=person, transfer=transfer, reference=reference, now=clock.now())
        show_trades([transfer], [transfer.transferee_number])
        return answer(TransferSerializer(transfer))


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
        show_trades([withdrawn], [withdrawn.transferor_id])
        return answer(TransferSerializer(withdrawn))


def _transfer(pk: int) -> Transfer:
    return get_object_or_404(Transfer.objects.select_related("transferor", "transferee"), pk=pk)


def _readable(request: Request, pk: int) -> Transfer:
    transfer = _transfer(pk)
    require_party(caller(request), transfer)
    return transfer
