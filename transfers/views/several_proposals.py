"""Signing several prepared transfers at once."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from accounts.rights import NotPermitted, Right, accounts_with
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import signed_in
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.registry import clock
from transfers.models import Proposal
from transfers.orders import MAX_ORDERS
from transfers.queries.proposals import left_to_sign
from transfers.queries.several_proposals import document_of, turns_of, warnings_of
from transfers.services.proposals import sign_proposals
from transfers.wording import allowances


class ProposalsForm(forms.Form):
    proposals = forms.TypedMultipleChoiceField(
        label="Which transfers?",
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        error_messages={
            "required": "Choose at least one transfer.",
            "invalid_choice": "One of these no longer needs your signature. Check the list again.",
        },
    )

    def __init__(self, *, among: Sequence[Proposal], **options: Any) -> None:
        super().__init__(initial={"proposals": [each.pk for each in among]}, **options)
        field: Any = self.fields["proposals"]
        field.choices = [
            (
                each.pk,
                f"{each}: {allowances(each.program, each.quantity)} from {each.transferor.name} "
                f"to {each.transferee.name}",
            )
            for each in among
        ]


@signing_page()
def sign_several(request: HttpRequest) -> HttpResponse:
    person, now = signed_in(request), clock.now()
    if not accounts_with(person, Right.SIGN).exists():
        raise NotPermitted("You can't sign for any account.")
    if not (among := left_to_sign(person, now)[:MAX_ORDERS]):
        return redirect("proposals")
    form, back = form_for(request, ProposalsForm, among=among), reverse("proposals")
    if is_ready_for_review(request, form):
        chosen = [each for each in among if each.pk in form.cleaned_data["proposals"]]
        with showing_refusals(form):
            turns = turns_of(person, chosen, now)
            warnings = list(warnings_of(turns, now))
            return review_and_sign(
                request,
                form=form,
                document=document_of(turns),
                act=lambda signature, now: sign_proposals(
                    signature=signature, proposals=chosen, now=now
                ),
                foreseen=[turn.fate for turn in turns if turn.is_submitted],
                warnings=warnings,
                template="transfers/review_several.html",
                context={"turns": turns, "warnings": warnings, "cancel": back},
            )
    intro = "You check them all on the next page, and sign once. They are taken in this order."
    return form_page(request, form, title="Sign prepared transfers", intro=intro, cancel=back)
