"""The transferee gives a transfer a reference of its own."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from accounts.views.access import signed_in
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.programs import page_is_of
from hgats.registry import clock
from transfers.models import Transfer
from transfers.services.references import require_may_refer, set_own_reference
from transfers.views.trade_forms import OwnReferenceForm


def own_reference(request: HttpRequest, pk: int) -> HttpResponse:
    person, transfer = signed_in(request), get_object_or_404(Transfer, pk=pk)
    require_may_refer(person, transfer)
    page_is_of(request, transfer.program)
    form = form_for(
        request, OwnReferenceForm, initial={"client_reference": transfer.transferee_reference}
    )
    if form.is_valid():
        with showing_refusals(form):
            reference = form.cleaned_data["client_reference"]
            set_own_reference(actor=person, transfer=transfer, reference=reference, now=clock.now())
            return redirect(transfer)
    return form_page(
        request,
        form,
        caption=f"Transfer {transfer}",
        title="Your own reference",
        submit="Save",
        cancel=transfer.get_absolute_url(),
    )
