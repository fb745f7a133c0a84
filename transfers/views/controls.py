"""The Administrator's stops, and the switch for review."""

from django.contrib import messages
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.rights import require_administrator
from accounts.views.access import account_for, signed_in
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.listing import Column, Filter, Listing
from hgats.registry import clock
from transfers.models import Control
from transfers.queries.controls import controls_over, freed_by_ending, waiting_under
from transfers.services.controls import begin_control, end_control
from transfers.views.forms import ReasonForm
from transfers.views.lists import section_page
from transfers.wording import beginning_effect, ending_effect

_VERBS = {
    Control.Kind.PAUSE.value: ("Pause all transfers", "End the pause"),
    Control.Kind.SUSPENSION.value: ("Suspend outgoing transfers", "End the suspension"),
    Control.Kind.REVIEW.value: ("Switch review on", "Switch review off"),
}
CONTROLS = Listing(
    "Stops and review",
    [
        Column("What", "get_kind_display", hint="account", link="get_absolute_url"),
        Column("Began", "began_at", hint="began_by", sort=True),
        Column("Reason", "reason"),
        Column(
            "Ended",
            lambda row: row.ended_at or "End it",
            link=lambda row: not row.ended_at and reverse("transfer_control_end", args=[row.pk]),
            hint="ending_reason",
        ),
    ],
    search=["account.name", "account.number", "reason"],
    filters=[Filter("Kind", "kind", Control.Kind)],
    empty="Transfers have never been stopped or reviewed.",
)


def overview(request: HttpRequest) -> HttpResponse:
    require_administrator(signed_in(request))
    rows = Control.objects.select_related("account", "began_by")
    return section_page(
        request,
        "transfers/controls.html",
        title="Stops and review",
        table=CONTROLS.of(request, rows.order_by(F("ended_at").desc(nulls_first=True), "-pk")),
        in_force={control.kind: control for control in controls_over([])},
    )


def pause(request: HttpRequest) -> HttpResponse:
    return _change(request, Control(kind=Control.Kind.PAUSE))


def review(request: HttpRequest) -> HttpResponse:
    return _change(request, Control(kind=Control.Kind.REVIEW))


def suspend(request: HttpRequest, number: str) -> HttpResponse:
    account = account_for(request, number)
    return _change(request, Control(kind=Control.Kind.SUSPENSION, account=account))


def end(request: HttpRequest, pk: int) -> HttpResponse:
    require_administrator(signed_in(request))
    return _change(request, get_object_or_404(Control, pk=pk))


def _change(request: HttpRequest, control: Control) -> HttpResponse:
    """Begin a control that is new, or end one that is not."""
    person, is_ending = signed_in(request), control.pk is not None
    require_administrator(person)
    readers = "The representatives whom it affects will read it."
    if control.kind == Control.Kind.REVIEW:
        readers = "It is kept in the journal's private part."
    form = form_for(request, ReasonForm, readers=readers)
    if form.is_valid():
        reason, now = form.cleaned_data["reason"], clock.now()
        with showing_refusals(form):
            if is_ending:
                end_control(actor=person, control=control, reason=reason, now=now)
            else:
                control.reason = reason
                begin_control(actor=person, control=control, now=now)
            messages.success(request, f"{'Ended' if is_ending else 'Now in force'}: {control}.")
            return redirect("transfer_controls")
    verb = _VERBS[control.kind][is_ending]
    context = {
        "form": form,
        "caption": control.account or "",
        "title": verb,
        "submit": verb,
        "intro": ending_effect(control) if is_ending else beginning_effect(control),
        "is_ending": is_ending,
        "affected": freed_by_ending(control) if is_ending else list(waiting_under(control)),
        "danger": not is_ending and control.kind != Control.Kind.REVIEW,
        "cancel": reverse("transfer_controls"),
    }
    return render(request, "transfers/control.html", context)
