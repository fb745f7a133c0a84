"""Asking for a new second factor or address, and the Administrator's review."""

from allauth.core import ratelimit
from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.models import Person, Recovery
from accounts.people.services.recovery import ask_for_recovery, decide_recovery
from accounts.rights import require_administrator
from accounts.views.access import signed_in
from hgats.pages.fields import TextField
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.listing import Column, Filter, Listing
from hgats.registry import clock

RECOVERIES = Listing(
    "Requests",
    [
        Column("Person", "person.name", link="get_absolute_url", hint="old_email", sort=True),
        Column("Request", "get_kind_display", hint="new_email", sort="kind"),
        Column("Asked", "asked_at", sort=True),
        Column("Status", "get_status_display", tag={"Waiting": "warning", "Disowned": "danger"}),
    ],
    search=["person.name", "old_email", "new_email"],
    filters=[Filter("Status", "status", Recovery.Status)],
    empty="Nobody has asked for a new second factor or address.",
)


class RecoveryForm(forms.Form):
    email = forms.EmailField(label="The email address that you sign in with", max_length=254)
    kind = forms.ChoiceField(
        label="What do you need?",
        choices=[
            (Recovery.Kind.SECOND_FACTOR.value, "I lost my authenticator app and recovery codes"),
            (Recovery.Kind.ADDRESS.value, "I have a new email address"),
        ],
        widget=forms.RadioSelect,
        error_messages={"required": "Choose what you need."},
    )
    new_email = forms.EmailField(label="Your new email address", max_length=254, required=False)
    explanation = TextField(
        label="What happened, and who at your organization can confirm it?",
        max_length=1000,
        error_messages={"required": "Say what happened."},
    )

    def clean(self) -> None:
        answers = self.cleaned_data
        if answers.get("new_email") and answers.get("kind") == Recovery.Kind.SECOND_FACTOR:
            self.add_error("new_email", "Leave this empty, or ask for the new address first.")


class DecisionForm(forms.Form):
    decision = forms.ChoiceField(
        choices=[("grant", "Grant it"), ("refuse", "Refuse it")],
        widget=forms.RadioSelect,
        error_messages={"required": "Choose whether to grant it."},
    )
    reason = TextField(
        label="How did you check?",
        help_text="This is journalled, and not sent to anyone.",
        max_length=1000,
        error_messages={"required": "Say how you checked the request."},
    )


@login_not_required
def ask(request: HttpRequest) -> HttpResponse:
    person = request.user if isinstance(request.user, Person) else None
    initial = {"email": person.email if person else "", "kind": request.GET.get("kind")}
    form = form_for(request, RecoveryForm, initial=initial)
    if form.is_valid():
        answers = form.cleaned_data
        # A stranger who uses up an address's requests does not silence its signed-in owner.
        key = f"{answers['email'].lower()} {person and person.pk}"
        if not ratelimit.consume(request, action="ask_for_recovery", key=key):
            return render(request, "429.html", status=429)
        with showing_refusals(form, "new_email"):
            ask_for_recovery(
                email=answers["email"],
                kind=Recovery.Kind(answers["kind"]),
                new_email=answers["new_email"],
                explanation=answers["explanation"],
                asked_by=person,
                now=clock.now(),
            )
            return redirect("recovery_asked")
    return form_page(
        request,
        form,
        title="Ask for a new second factor or address",
        intro="A thief would ask for the same, so the Administrator first checks with you.",
        submit="Ask for a review",
    )


@login_not_required
def asked(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/people/recovery_asked.html")


def recoveries(request: HttpRequest) -> HttpResponse:
    require_administrator(signed_in(request))
    rows = Recovery.objects.select_related("person").order_by("-status", "-pk")
    context = {
        "table": RECOVERIES.of(request, rows),
        "waiting": rows.filter(status=Recovery.Status.WAITING).count(),
    }
    return render(request, "accounts/people/recoveries.html", context)


def review(request: HttpRequest, pk: int) -> HttpResponse:
    require_administrator(actor := signed_in(request))
    recovery = get_object_or_404(Recovery.objects.select_related("person"), pk=pk)
    form = form_for(request, DecisionForm)
    if form.is_valid():
        with showing_refusals(form):
            decide_recovery(
                actor=actor,
                recovery=recovery,
                is_granted=form.cleaned_data["decision"] == "grant",
                reason=form.cleaned_data["reason"],
                now=clock.now(),
            )
            messages.success(request, f"The request is {recovery.status}.")
            return redirect(recovery.person)
    return render(request, "accounts/people/recovery.html", {"recovery": recovery, "form": form})
