"""A prepared transfer: its page, signing it, and declining it."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.parties import own_numbers
from accounts.rights import Right, has_right, require
from accounts.signing.views.review import review_and_sign, signing_page
from accounts.views.access import signed_in
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.programs import page_is_of
from hgats.registry import clock
from transfers.models import Proposal
from transfers.queries.life import life_before_submission
from transfers.queries.preview import obstacle_to, preview_transfer
from transfers.queries.proposals import Step, next_step
from transfers.queries.trades import trade_seen
from transfers.services.preparing import proposal_document
from transfers.services.proposals import decline_proposal, require_may_decline, sign_proposal
from transfers.views.deciding import outcome_of
from transfers.views.forms import ReasonForm
from transfers.wording import of_program


def _proposal_for(request: HttpRequest, pk: int, right: Right) -> tuple[Proposal, Step]:
    related = ("transferor__safeguards", "transferee", "prepared_by", "first_signature__signer")
    proposal = get_object_or_404(Proposal.objects.select_related(*related), pk=pk)
    person, account = signed_in(request), proposal.transferor
    require(person, account, right)
    page_is_of(request, proposal.program)
    return proposal, next_step(
        person=person, account=account, first_signer=proposal.first_signer, now=clock.now()
    )


def proposal_page(request: HttpRequest, pk: int) -> HttpResponse:
    proposal, step = _proposal_for(request, pk, Right.READ)
    person = signed_in(request)
    right = Right.PREPARE if person == proposal.prepared_by else Right.SIGN
    context = {
        "proposal": proposal,
        "seen": trade_seen(proposal, own_numbers(person)),
        "step": step.name,
        "obstacle": not proposal.closed_at and obstacle_to(proposal, clock.now()),
        "may_decline": has_right(person, proposal.transferor, right),
        "is_not_named": step is Step.WAIT
        and person != proposal.first_signer
        and has_right(person, proposal.transferor, Right.SIGN),
        "life": list(life_before_submission(proposal)),
    }
    return render(request, "transfers/proposal.html", context)


@signing_page(then=outcome_of)
def sign(request: HttpRequest, pk: int) -> HttpResponse:
    proposal, step = _proposal_for(request, pk, Right.SIGN)
    if proposal.closed_at or step is Step.WAIT or obstacle_to(proposal, clock.now()):
        return redirect(proposal)
    preview = preview_transfer(
        proposal.program,
        transferor=proposal.transferor,
        transferee=proposal.transferee,
        serials=proposal.serials,
        but_for=proposal,
        now=clock.now(),
    )
    return review_and_sign(
        request,
        document=proposal_document(proposal, step),
        act=lambda signature, now: sign_proposal(signature=signature, proposal=proposal, now=now),
        foreseen=[preview.fate],
        warnings=preview.warnings,
        template="transfers/review.html",
        context={"preview": preview, "step": step.name, "cancel": proposal.get_absolute_url()},
    )


def decline(request: HttpRequest, pk: int) -> HttpResponse:
    proposal, _ = _proposal_for(request, pk, Right.PREPARE)
    person = signed_in(request)
    require_may_decline(person, proposal)
    if proposal.closed_at:
        return redirect(proposal)
    readers = "Whoever prepared it and the account's representatives will read it."
    form = form_for(request, ReasonForm, readers=readers)
    if form.is_valid():
        with showing_refusals(form):
            reason = form.cleaned_data["reason"]
            decline_proposal(actor=person, proposal=proposal, reason=reason, now=clock.now())
            return redirect(proposal)
    return form_page(
        request,
        form,
        caption=f"Prepared {of_program(proposal.program, 'transfer')} {proposal}",
        title="Decline the transfer",
        intro=f"Nothing is submitted, and {proposal.transferee.name} is not told.",
        submit="Decline",
        cancel=proposal.get_absolute_url(),
        danger=True,
    )
