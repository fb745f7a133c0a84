"""What comes before a transfer's last signature: previews, safeguards and proposals."""

from collections.abc import Sequence

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework.request import Request

from accounts.api.access import account_for, caller, token_signature
from accounts.models import Account, Person
from accounts.parties import own_numbers
from accounts.rights import Right, accounts_with, require
from accounts.signing.documents import certification_for
from hgats.api.paging import listed, page_of_rows
from hgats.api.shapes import Certified
from hgats.api.views import Endpoint, acts, answer, reads
from hgats.program.serials import SerialRange
from hgats.registry import clock
from transfers.api import shapes
from transfers.api.shapes import ProposalSerializer, TransferPreviewSerializer
from transfers.models import Proposal
from transfers.queries.controls import controls_over
from transfers.queries.preview import Preview, obstacle_to, preview_transfer
from transfers.queries.proposals import Step, next_step
from transfers.queries.safeguards import safeguards_of, sent_lately
from transfers.queries.trades import show_trades
from transfers.services import proposals
from transfers.wording import beginning_effect

_RELATED = ("transferor", "transferee", "prepared_by", "transfer")


class ProposalList(Endpoint):
    @reads(
        "list_proposals",
        "List prepared transfers",
        query=shapes.ProposalFilters,
        gives=listed(ProposalSerializer),
    )
    def get(self, request: Request) -> HttpResponse:
        """Out of the accounts that you may read, the newest first."""
        rows = Proposal.objects.of(self.asked["program"]).filter(
            transferor__in=accounts_with(caller(request), Right.READ),
            **self.filters(account="transferor", status="status"),
        )
        page = page_of_rows(rows.select_related(*_RELATED), self.asked, newest_first=True)
        show_trades(page.rows, own_numbers(caller(request)))
        return self.answer_page(ProposalSerializer, page)


class OneProposal(Endpoint):
    @reads("get_proposal", "Read a prepared transfer", gives=ProposalSerializer)
    def get(self, request: Request, id: int) -> HttpResponse:
        """The transferee does not see it."""
        return _answer(request, _proposal(request, id, Right.READ))


class ProposalPreview(Endpoint):
    @reads(
        "preview_proposal", "See what a prepared transfer would do", gives=TransferPreviewSerializer
    )
    def get(self, request: Request, id: int) -> HttpResponse:
        """If it were submitted now. One that is submitted or declined is a 409."""
        proposal, now = _proposal(request, id, Right.PREPARE), clock.now()
        proposals.require_open(proposal)
        account, serials = proposal.transferor, proposal.serials
        preview = preview_transfer(
            proposal.program,
            transferor=account,
            transferee=proposal.transferee,
            serials=serials,
            but_for=proposal,
            now=now,
        )
        step = next_step(
            person=caller(request), account=account, first_signer=proposal.first_signer, now=now
        )
        return answer_preview(preview, account, serials, step, obstacle_to(proposal, now))


class Signing(Endpoint):
    @acts(
        "sign_proposal",
        "Sign or approve a prepared transfer",
        takes=Certified,
        gives={200: ProposalSerializer},
    )
    def post(self, request: Request, id: int) -> HttpResponse:
        """With the last signature that it needs it is submitted, and `transfer` has the outcome."""
        proposal = _proposal(request, id, Right.SIGN)
        self.body()
        signature, now = token_signature(request), clock.now()
        signed = proposals.sign_proposal(signature=signature, proposal=proposal, now=now)
        return _answer(request, signed)


class Declining(Endpoint):
    @acts(
        "decline_proposal",
        "Decline a prepared transfer",
        takes=shapes.ReasonSerializer,
        gives={200: ProposalSerializer},
    )
    def post(self, request: Request, id: int) -> HttpResponse:
        """Anyone who may sign can decline it, and whoever prepared it can take it back."""
        person, proposal = caller(request), _proposal(request, id, Right.PREPARE)
        declined = proposals.decline_proposal(
            actor=person, proposal=proposal, reason=self.body()["reason"], now=clock.now()
        )
        return _answer(request, declined)


class Safeguards(Endpoint):
    @reads(
        "get_safeguards",
        "Read an account's safeguards and stops",
        gives=shapes.SafeguardsSerializer,
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        """Those in force now. Safeguards are changed only in the pages."""
        now = clock.now()
        terms = safeguards_of(account_for(request, number)).in_force(now)
        approvers = Person.objects.filter(pk__in=terms.approvers or ()).order_by("name", "pk")
        found = {
            "approvers": None if terms.approvers is None else list(approvers),
            "trusted": None if terms.trusted is None else sorted(terms.trusted),
            "limit": terms.limit,
            "sent_lately": sent_lately(number, now),
            "stops": [
                {"kind": each.kind, "account": each.account_id, "effect": beginning_effect(each)}
                for each in controls_over([number])
            ],
        }
        return answer(shapes.SafeguardsSerializer(found))


def _proposal(request: Request, pk: int, right: Right) -> Proposal:
    proposal = get_object_or_404(Proposal.objects.select_related(*_RELATED), pk=pk)
    require(caller(request), proposal.transferor, right)
    return proposal


def _answer(request: Request, proposal: Proposal) -> HttpResponse:
    show_trades([proposal], own_numbers(caller(request)))
    return answer(ProposalSerializer(proposal))


def answer_preview(
    preview: Preview,
    account: Account,
    serials: Sequence[SerialRange],
    step: Step,
    obstacle: str = "",
) -> HttpResponse:
    more = {
        "status": "refused" if obstacle else preview.fate.status,
        "reason": obstacle or preview.reason or None,
        "is_reviewed": preview.is_reviewed,
        "serials": serials,
        "step": step.name.lower(),
        "certifications": [certification_for(account, preview.program).text],
    }
    return answer(TransferPreviewSerializer(vars(preview) | more))
