"""Making a transfer: the questions, the review, and the signature or the request for one."""

from collections.abc import Mapping
from datetime import datetime
from secrets import token_hex
from typing import Any

from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.models import Account
from accounts.queries.participation import programs_of
from accounts.rights import Right
from accounts.signing.documents import Document, Signature
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import open_account_for, signed_in
from compliance.queries.choosing import free_instead_of
from compliance.views.transfer_form import TransferForm
from hgats.ledger.queries import QUANTITY, held_in_any_program
from hgats.pages.asked import quoted, say_replaced
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.programs import page_is_of, program_of, url_in
from hgats.program.digests import digest
from hgats.program.parameters import Program
from hgats.program.serials import count
from hgats.registry import clock
from hgats.registry.state import programs
from transfers.documents import first_signature_document, order_document
from transfers.models import Proposal, Transfer
from transfers.orders import Order
from transfers.queries.controls import controls_over, stop_on
from transfers.queries.preview import preview_of_order
from transfers.queries.proposals import Step, next_step
from transfers.queries.safeguards import approval_obstacle, safeguards_of
from transfers.queries.trades import trade_seen
from transfers.services.preparing import prepare_transfer
from transfers.services.submitting import submit
from transfers.views.deciding import outcome_of
from transfers.wording import of_program


@signing_page(then=outcome_of)
def new_transfer(request: HttpRequest, number: str) -> HttpResponse:
    account, now = open_account_for(request, number, Right.PREPARE), clock.now()
    step = next_step(person=signed_in(request), account=account, now=now)
    earlier, offered = _resubmitted(request, account), None
    program = page_is_of(request, earlier.program if earlier else program_of(request))
    form = form_for(
        request,
        TransferForm,
        program=program,
        account=account,
        is_preparing=step is Step.WAIT,
        now=now,
    )
    if earlier:
        serials = earlier.serials
        if earlier.fault == Transfer.Fault.NOT_HELD and not form.is_bound:
            serials = free_instead_of(program, number, serials, now)
            offered = count(serials)
        trade = trade_seen(earlier, [number])._asdict()
        form.initial = {"transferee": earlier.transferee_label, "serials": serials, **trade}
    else:
        asked = {"transferee": "to", "vintage": "vintage", "quantity": "quantity"}
        form.initial = {field: request.GET.get(name) for field, name in asked.items()}
    response = None
    if is_ready_for_review(request, form):
        with showing_refusals(form):
            response = _review(request, form, step, now)
    # A second click finds the serials promised by the first, and goes to the same page anyway.
    if "prepare-nonce" in request.POST and (
        sent := Proposal.objects.filter(key=_key(request, program))
    ):
        return redirect(sent[0])
    if response is not None:
        return response
    context = {
        "account": account,
        "form": form.for_display(),
        "earlier": earlier,
        "offered": offered,
        "what": of_program(program, "allowances"),
        "choices": _choices(request, account, program),
        "obstacle": approval_obstacle(safeguards_of(account), now),
        "stop": stop_on(number, controls_over([number])),
    }
    return render(request, "compliance/new_transfer.html", context)


def _choices(
    request: HttpRequest, account: Account, shown: Program
) -> list[tuple[Program, int, str]]:
    """Each program that the account is in or holds, how many it holds, and its form."""
    if len(programs()) == 1:
        return []
    number = account.number
    blocks = held_in_any_program().filter(account=number).values_list("program_id")
    held = dict(blocks.annotate(total=Sum(QUANTITY)))
    kept = {"to": request.GET["to"]} if "to" in request.GET else {}
    offered = {*held, shown.id, *(each.id for each in programs_of(account))}
    return [
        (each, held.get(each.id, 0), url_in(each, "transfer_new", number, **kept))
        for each in programs()
        if each.id in offered and len(offered) > 1
    ]


def _resubmitted(request: HttpRequest, account: Account) -> Transfer | None:
    reference = request.GET.get("again", "")
    found = None
    if reference and reference.isprintable():
        found = Transfer.objects.filter(reference=reference, transferor=account).first()
    if reference and not found and request.method == "GET":
        say_replaced(request, f"This account sent no transfer {quoted(reference)} to start from.")
    return found


def _review(request: HttpRequest, form: TransferForm, step: Step, now: datetime) -> HttpResponse:
    transferor, transferee = form.account, form.cleaned_data["transferee"]
    order = form.order()
    accounts = {each.number: each for each in (transferor, transferee)}
    preview = preview_of_order(order, accounts, now)
    document = order_document(order, accounts)
    cancel = reverse("account_history", args=[transferor.number])
    context = {"preview": preview, "step": step.name, "cancel": cancel}
    if step is Step.WAIT:
        return _review_and_prepare(request, form, order, document, context)

    def act(signature: Signature, now: datetime) -> object:
        return submit(order, signature=signature, now=now)

    return review_and_sign(
        request,
        form=form,
        document=first_signature_document(document) if step is Step.SIGN_FIRST else document,
        act=act,
        foreseen=[preview.fate],
        warnings=preview.warnings,
        template="transfers/review.html",
        context=context,
    )


def _review_and_prepare(
    request: HttpRequest,
    form: TransferForm,
    order: Order,
    document: Document,
    context: Mapping[str, Any],
) -> HttpResponse:
    reviewed = request.POST.get("prepare-reviewed")
    if reviewed == document.digest:
        proposal = prepare_transfer(
            actor=signed_in(request),
            order=order,
            note=form.cleaned_data["note"],
            key=_key(request, order.program),
            now=clock.now(),
        )
        return redirect(proposal)
    shown = {
        "document": document.as_json(),
        "answers": [(name, value) for name in form.fields for value in request.POST.getlist(name)],
        "note": form.cleaned_data["note"],
        "nonce": token_hex(16),
        "reviewed": document.digest,
        "is_stale": reviewed is not None,
    }
    return render(request, "compliance/prepare_transfer.html", {**context, **shown})


def _key(request: HttpRequest, program: Program) -> str:
    nonce = request.POST.get("prepare-nonce")
    return digest(f"{request.user.pk} {request.path} {program.code} {nonce}")
