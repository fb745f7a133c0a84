"""Making a transfer."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.queries.accounts import get_account
from accounts.rights import Right, has_right, require
from accounts.views.access import account_for, signed_in
from accounts.views.signing import is_ready_for_review, review_and_sign, signing_page
from ledger.queries import lowest_serials
from pages.fields import LineField, WholeNumberField
from pages.forms import form_for, form_page, showing_refusals
from transfers.models import Transfer
from transfers.services.submitting import submit_transfer, transfer_document


class TransferForm(forms.Form):
    transferee = LineField(label="To account", max_length=32)
    vintage = WholeNumberField(max_value=9999)
    quantity = WholeNumberField(min_value=1)


@signing_page(then=lambda submission: submission.transfers.get().get_absolute_url())
def new_transfer(request: HttpRequest, number: str) -> HttpResponse:
    account = account_for(request, number, Right.SIGN)
    form = form_for(request, TransferForm)
    asked = request.GET
    form.initial = {"transferee": asked.get("to")} | {
        n: asked.get(n) for n in ("vintage", "quantity")
    }
    if is_ready_for_review(request, form):
        with showing_refusals(form):
            answers = form.cleaned_data
            transferee = get_account(answers["transferee"].upper())
            serials = lowest_serials(
                number, vintage=answers["vintage"], quantity=answers["quantity"]
            )
            return review_and_sign(
                request,
                form=form,
                document=transfer_document(
                    transferor=account, transferee=transferee, serials=serials
                ),
                act=lambda signature, now: submit_transfer(
                    signature=signature,
                    transferor_number=number,
                    transferee_number=transferee.number,
                    serials=serials,
                    now=now,
                ),
            )
    return form_page(request, form, title="Transfer allowances", caption=str(account))


def transfer_page(request: HttpRequest, pk: int) -> HttpResponse:
    person, transfer = signed_in(request), get_object_or_404(Transfer, pk=pk)
    if not (transfer.transferee and has_right(person, transfer.transferee, Right.READ)):
        require(person, transfer.transferor, Right.READ)
    return render(request, "transfers/transfer.html", {"transfer": transfer})
