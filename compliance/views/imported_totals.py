"""The Administrator restates or withdraws a source's imported total."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from accounts.rights import require_administrator
from accounts.views.access import plant_for, signed_in
from compliance.queries.emissions import current_imports
from compliance.services.imported_totals import import_emissions, withdraw_imported_total
from compliance.views.report_parts import AmountField
from hgats.ledger.models import ControlPeriod
from hgats.pages import formats
from hgats.pages.fields import TextField
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.programs import page_is_of, program_of, url_in
from hgats.registry import clock
from hgats.registry.naming import tag_of


class RestatingForm(forms.Form):
    quantity = AmountField(required=False)
    withdraw = forms.BooleanField(
        label="Withdraw it instead, so that the plant reports the year by quarters", required=False
    )
    reason = TextField(help_text="The representative is sent this. It is not public.")

    def __init__(self, *, units: str, is_run: bool, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.fields["quantity"].label = f"The source’s total, in whole {units}"
        self.fields["quantity"].required = is_run or "withdraw" not in self.data
        if is_run:
            del self.fields["withdraw"]

    def clean_quantity(self) -> int | None:
        quantity = self.cleaned_data["quantity"]
        if quantity is not None and quantity % 1:
            raise forms.ValidationError("Enter a whole number: this total is not rounded again.")
        return None if quantity is None else int(quantity)


def restate_total(request: HttpRequest, number: str, year: int) -> HttpResponse:
    person = signed_in(request)
    require_administrator(person)
    account = plant_for(request, number)
    program = page_is_of(request, program_of(request))
    total = get_object_or_404(current_imports(program), source__account=account, year=year)
    is_run = ControlPeriod.objects.of(program).filter(year=year).exists()
    initial = {"quantity": total.quantity}
    form = form_for(request, RestatingForm, units=program.units, is_run=is_run, initial=initial)
    back = url_in(program, "account_reports", number, year=year)
    if form.is_valid():
        given, now = form.cleaned_data, clock.now()
        shared = {"actor": person, "program": program, "year": year, "reason": given["reason"]}
        with showing_refusals(form):
            if given.get("withdraw"):
                withdraw_imported_total(facility_id=total.source_id, now=now, **shared)
                messages.success(request, f"The imported total for {year} is withdrawn.")
                return redirect(back)
            if import_emissions(totals={total.source_id: given["quantity"]}, now=now, **shared):
                stated = formats.emitted(given["quantity"], program)
                messages.success(request, f"The total for {year} is now {stated}.")
                return redirect(back)
            form.add_error("quantity", "That is the total on record.")
    return form_page(
        request,
        form,
        caption=str(account),
        title=f"Restate the imported {tag_of(program)}total for {year}",
        intro=f"It stands at {formats.emitted(total.quantity, program)}."
        + (f" No deduction changes until you correct {year}." if is_run else ""),
        section=program.cite("audits"),
        submit="Enter it and notify",
        cancel=back,
    )
