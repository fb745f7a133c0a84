"""Moving surplus to the plants that are short, in one signed step."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts.models import Submission
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import signed_in
from compliance.position_wording import year_name
from compliance.queries.covering import Balance, balance_of
from compliance.services.covering import cover_shortfalls
from compliance.views.report_parts import plant_signer
from hgats.pages import formats
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.programs import page_is_of, program_of
from hgats.program.position import kept_of
from hgats.program.serials import count
from hgats.registry import clock
from transfers.documents import orders_document
from transfers.orders import Order
from transfers.queries.fates import RECORDED, fates_in_batch
from transfers.queries.parties import parties_to
from transfers.queries.transfers import transfers_seen_by


class GiversForm(forms.Form):
    givers = forms.MultipleChoiceField(
        label="Take from",
        help_text="Each keeps all that it is projected to need in every open year, "
        "and all that it has sold forward, but no margin.",
        widget=forms.CheckboxSelectMultiple,
        error_messages={
            "required": "Choose at least one plant.",
            "invalid_choice": "Account %(value)s has no free surplus any more.",
        },
    )

    def __init__(self, *, balance: Balance, **arguments: Any) -> None:
        super().__init__(initial={"givers": list(balance.spare)}, **arguments)
        field: Any = self.fields["givers"]
        field.choices = [
            (number, f"{balance.positions[number].account}: {formats.number(count(own))} free")
            for number, own in balance.spare.items()
        ]


@signing_page(then=lambda submission: reverse("shortfalls_covered", args=[submission.pk]))
def cover(request: HttpRequest) -> HttpResponse:
    person, program = plant_signer(request), program_of(request)
    balance = balance_of(program, person, clock.now())
    form = form_for(request, GiversForm, balance=balance)
    if balance.wants and is_ready_for_review(request, form):
        givers = form.cleaned_data["givers"]
        orders = balance.orders(givers)
        fates = fates_in_batch(orders, clock.now())
        with showing_refusals(form):
            return review_and_sign(
                request,
                form=form,
                document=orders_document(orders, parties_to(orders)),
                act=lambda signature, now: cover_shortfalls(
                    signature=signature, program=program, givers=givers, now=now
                ),
                foreseen=fates,
                template="compliance/cover_review.html",
                context={
                    "year": balance.year,
                    "effects": _effects(balance, orders),
                    "waits": any(each != RECORDED for each in fates),
                },
            )
    context = {
        "form": form,
        "balance": balance,
        "year_name": year_name(program, balance.year),
        "held_back": [(balance.positions[n].account, why) for n, why in balance.held_back.items()],
        "short": [(balance.positions[n], want.quantity) for n, want in balance.wants.items()],
    }
    return render(request, "compliance/cover.html", context)


def covered(request: HttpRequest, pk: int) -> HttpResponse:
    submission = get_object_or_404(
        Submission, pk=pk, signer=signed_in(request), kind="transfer_batch"
    )
    seen = transfers_seen_by(submission.signer).filter(submission=submission)
    transfers = list(seen.select_related("transferor", "transferee").order_by("pk"))
    if transfers:
        page_is_of(request, transfers[0].program)
    context = {
        "submission": submission,
        "transfers": transfers,
        "is_waiting": any(each.settled_at is None for each in transfers),
    }
    return render(request, "compliance/covered.html", context)


def _effects(balance: Balance, orders: Sequence[Order]) -> list[tuple[object, int, int]]:
    """Each plant that is short or gives, with its gap before and after."""
    effects: list[tuple[object, int, int]] = []
    for number in balance.wants:
        position = balance.positions[number]
        arriving = [
            (serials.vintage, serials.quantity)
            for order in orders
            if order.transferee_number == number
            for serials in order.serials
        ]
        gained = kept_of(balance.program, Counter(position.standing.unpaid), arriving)
        effects.append((position.account, position.standing.gap, position.standing.gap + gained))
    given: Counter[str] = Counter()
    for order in orders:
        given[order.transferor_number] += order.quantity
    for number, quantity in given.items():
        position = balance.positions[number]
        effects.append((position.account, position.standing.gap, position.standing.gap - quantity))
    return effects
