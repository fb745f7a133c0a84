"""A transfer's page, and what can be done while it is held or pending."""

from collections.abc import Callable
from contextlib import suppress

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.models import Submission
from accounts.parties import own_numbers
from accounts.people.queries.people import disowned_among
from accounts.rights import Right, has_right, require, require_administrator
from accounts.signing.views.review import review_and_sign, signing_page
from accounts.views.access import signed_in
from hgats.errors import ReviewOutOfDate
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.programs import page_is_of
from hgats.registry import clock
from transfers.documents import withdrawal_document
from transfers.models import Proposal, Transfer
from transfers.queries.life import life_before_submission, life_of
from transfers.queries.preview import preview_transfer
from transfers.queries.trades import trade_seen
from transfers.queries.transfers import get_transfer, require_party, with_other_legs
from transfers.services import settling
from transfers.services.stays import awaits_deductions
from transfers.views.forms import ReasonForm
from transfers.views.listings import TONES
from transfers.wording import standing, status_word


def _transfer(request: HttpRequest, pk: int) -> Transfer:
    related = Transfer.objects.select_related("transferor", "transferee", "submission__signer")
    transfer = get_object_or_404(related, pk=pk)
    page_is_of(request, transfer.program)
    return transfer


def transfer_page(request: HttpRequest, pk: int) -> HttpResponse:
    person, transfer = signed_in(request), _transfer(request, pk)
    require_party(person, transfer)
    reads_transferor = has_right(person, transfer.transferor, Right.READ)
    reads_transferee = transfer.transferee and has_right(person, transfer.transferee, Right.READ)
    proposal = getattr(transfer, "proposal", None) if reads_transferor else None
    life = [*(life_before_submission(proposal) if proposal else ()), *life_of(transfer)]
    word, own = status_word(transfer), own_numbers(person)
    context = {
        "transfer": transfer,
        "title": f"Transfer {word}",
        "tone": TONES[word.capitalize()],
        "standing": standing(transfer),
        "life": life,
        "disowned": disowned_among(each.submission for each in life) if reads_transferor else (),
        "business_days": transfer.program.transfers.recordation_business_days,
        "reads_transferor": reads_transferor,
        "reads_transferee": reads_transferee,
        "may_sign": has_right(person, transfer.transferor, Right.SIGN),
        "may_prepare": not transfer.transferor.closed_at
        and has_right(person, transfer.transferor, Right.PREPARE),
        "is_party": own & {transfer.transferor_id, transfer.transferee_id},
        "seen": trade_seen(transfer, own),
        "sent_as": transfer.transferor_id in own and transfer.transferor_reference,
        "received_as": transfer.transferee_id in own and transfer.transferee_reference,
        "may_refer": transfer.transferee and has_right(person, transfer.transferee, Right.PREPARE),
    }
    return render(request, "transfers/transfer.html", context)


def _withdrawn_by(submission: Submission) -> str:
    return get_transfer(submission.entries.get().details["reference"]).get_absolute_url()


@signing_page(then=_withdrawn_by)
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    transfer = _transfer(request, pk)
    require(signed_in(request), transfer.transferor, Right.SIGN)
    settling.require_unsettled(transfer)
    settling.require_withdrawable(transfer)
    effect = (
        "The transfer will never be recorded, and both parties are told. You can make a new one, "
        "but it counts from when you submit it."
    )
    return review_and_sign(
        request,
        document=withdrawal_document(transfer),
        act=lambda signature, now: settling.withdraw_transfer(
            signature=signature, transfer=transfer, now=now
        ),
        context={"effect": effect, "danger": True, "cancel": transfer.get_absolute_url()},
    )


def record(request: HttpRequest, pk: int) -> HttpResponse:
    person = signed_in(request)
    require_administrator(person)
    transfer, now = _transfer(request, pk), clock.now()
    if transfer.status != Transfer.Status.PENDING or transfer.stay or not transfer.transferee:
        return redirect(transfer)
    if request.method == "POST":
        foreseen = request.POST.getlist("foreseen")
        with suppress(ReviewOutOfDate):
            settling.record_pending_transfer(
                actor=person, transfer=transfer, foreseen=foreseen, now=now
            )
            return redirect(transfer)
    preview = preview_transfer(
        transfer.program,
        transferor=transfer.transferor,
        transferee=transfer.transferee,
        serials=transfer.serials,
        submitted_at=transfer.submitted_at,
        but_for=transfer,
        now=now,
    )
    context = {"transfer": transfer, "preview": preview, "submit": "Record"}
    return render(request, "transfers/record.html", context)


def reject(request: HttpRequest, pk: int) -> HttpResponse:
    require_administrator(signed_in(request))
    return _with_a_reason(
        request,
        _transfer(request, pk),
        settling.reject_waiting_transfer,
        verb="Reject",
        effect="No allowance moves, and this is final. The transferor may submit a new transfer.",
        readers="Both parties will read it. Say what is wrong, and what to correct.",
    )


def resume(request: HttpRequest, pk: int) -> HttpResponse:
    require_administrator(signed_in(request))
    transfer = _transfer(request, pk)
    if not transfer.stay:
        return redirect(transfer)
    if transfer.status == Transfer.Status.PENDING:
        effect = "It goes back into the queue, and is recorded on its due date if left untouched."
    elif not awaits_deductions(with_other_legs(transfer)):
        effect = "It is recorded at once, if the transferor holds every serial. That is final."
    elif transfer.deal_id:
        effect = "It is tried as soon as the last deductions that its deal waits for are done."
    else:
        effect = f"It is tried as soon as the deductions for {transfer.held_for} are done."
    return _with_a_reason(
        request,
        transfer,
        settling.resume_transfer,
        verb="Resume",
        effect=f"{effect} Do this only if you are sure that it is genuine.",
        readers="Say how you made sure. It is kept in the journal's private part.",
    )


def _with_a_reason(
    request: HttpRequest,
    transfer: Transfer,
    service: Callable[..., Transfer],
    *,
    verb: str,
    effect: str,
    readers: str,
) -> HttpResponse:
    if transfer.is_settled:
        return redirect(transfer)
    form = form_for(request, ReasonForm, readers=readers)
    if form.is_valid():
        with showing_refusals(form):
            reason = form.cleaned_data["reason"]
            service(actor=signed_in(request), transfer=transfer, reason=reason, now=clock.now())
            return redirect(transfer)
    context = {"transfer": transfer, "form": form, "submit": verb, "effect": effect}
    return render(request, "transfers/decide.html", context | {"danger": verb == "Reject"})


def outcome_of(submission: Submission) -> str:
    """The page that confirms a signature: the transfer's, or that of what awaits approval."""
    proposal = Proposal.objects.filter(first_signature=submission)
    return (submission.transfers.first() or proposal.first() or submission).get_absolute_url()
