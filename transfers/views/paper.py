"""Keying in a paper transfer."""

from datetime import datetime
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts.models import Account
from accounts.rights import require_administrator
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import signed_in
from accounts.views.account_field import AccountField, AccountText, one_account
from hgats.pages.fields import DateField, LineField, SerialRangesField, TextField, serials_are_of
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.programs import page_is_of
from hgats.registry import clock
from hgats.registry.state import programs
from transfers.models import Transfer
from transfers.orders import Order
from transfers.queries.controls import controls_over, stop_on
from transfers.queries.fates import REJECTED
from transfers.queries.preview import preview_transfer
from transfers.queries.safeguards import breaches, safeguards_of
from transfers.queries.transfers import defect
from transfers.services.paper import Paper, key_in_transfer, paper_document
from transfers.views.deciding import outcome_of
from transfers.views.forms import program_choice


class PaperForm(forms.Form):
    transferor = AccountField("From account")
    transferee = AccountText("To account", "Its number as written, even if it is wrong.")
    serials = SerialRangesField(help_text="One serial or range to a line.")
    signed_by = LineField(label="Name of the signer")
    signed_on = DateField(label="Date signed")
    dispatched_on = DateField(
        label="Date dispatched", help_text="The postmark. This decides whether it was in time."
    )
    received_on = DateField(
        label="Date received", help_text="The time allowed to record it runs from this day."
    )
    rejection = TextField(
        label="Reason to reject it",
        required=False,
        max_length=2000,
        help_text="Only if it was not correctly submitted. Both parties will read it.",
        widget=forms.Textarea(attrs={"rows": 2}),
    )

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        if len(programs()) > 1:
            self.fields = {"program": program_choice(programs()), **self.fields}
        serials_are_of(self.data.get("program") or programs()[0].code, self.fields["serials"])

    def clean_transferee(self) -> str:
        """A number that is nobody's is kept, so that the transferor gets the rejection."""
        text: str = self.cleaned_data["transferee"]
        if text.isalnum() and text[0].isdigit():
            return text.upper()
        return one_account(text).number

    def paper(self) -> Paper:
        answers = dict(self.cleaned_data)
        order = Order(
            answers.pop("program", programs()[0]),
            answers.pop("transferor").number,
            answers.pop("transferee"),
            answers.pop("serials"),
        )
        return Paper(order=order, **answers)


@signing_page(then=outcome_of)
def key_in(request: HttpRequest) -> HttpResponse:
    require_administrator(signed_in(request))
    form, now = form_for(request, PaperForm), clock.now()
    if is_ready_for_review(request, form):
        paper = form.paper()
        page_is_of(request, paper.order.program)
        with showing_refusals(form):
            document = paper_document(paper=paper, now=now)
            effect = _effect(paper, form.cleaned_data["transferor"], now)
            return review_and_sign(
                request,
                form=form,
                document=document,
                foreseen=[effect["preview"].fate if "preview" in effect else REJECTED],
                act=lambda signature, now: key_in_transfer(
                    signature=signature, paper=paper, now=now
                ),
                template="transfers/review.html",
                context=effect,
            )
    context = {"form": form, "cancel": reverse("transfers")}
    return render(request, "transfers/paper.html", context)


def _effect(paper: Paper, transferor: Account, now: datetime) -> dict[str, Any]:
    order = paper.order
    transferee = Account.objects.filter(pk=order.transferee_number).first()
    found = defect(
        transferor=transferor,
        transferee=transferee,
        number=order.transferee_number,
        serials=order.serials,
        submitted_at=paper.submitted_at,
    )
    if found or paper.rejection or transferee is None:
        return {"rejection": found.reason if found else paper.rejection}
    terms = safeguards_of(transferor).in_force(now)
    cautions = list(breaches(terms, [order], now))
    if terms.approvers is not None:
        cautions.append("The account's holder wants two people to sign each transfer.")
    if cautions:
        cautions.append("Safeguards do not bind a paper transfer. Make sure that it is genuine.")
    sent = Transfer.objects.of(order.program).filter(transferor=transferor, transferee=transferee)
    if twin := sent.filter(serials=order.serials).last():
        cautions.append(f"Transfer {twin} has the same accounts and serials. Is this a copy?")
    preview = preview_transfer(
        order.program,
        transferor=transferor,
        transferee=transferee,
        serials=order.serials,
        submitted_at=paper.submitted_at,
        received_on=paper.received_on,
        now=now,
    )
    stop = stop_on(transferor.number, controls_over([transferor.number]))
    return {"preview": preview, "cautions": cautions, "stop": stop, "is_paper": True}
