"""The Administrator's pages about people."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Protocol

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.models import Person, PersonEvent, Recovery
from accounts.people.queries.addresses import Mismatch, mismatch
from accounts.people.queries.people import PersonStatus, can_sign_in, people_with_standing
from accounts.people.services import credentials
from accounts.people.services.enrolment import record_identity
from accounts.people.services.people import Contact, end_office, invite_to_office
from accounts.people.views.profile import facts_about
from accounts.rights import Actor, require_administrator, require_another_administrator
from accounts.views.access import signed_in
from accounts.views.submissions_table import submissions_table
from hgats.pages.fields import LineField, TextField, state_choices
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.listing import Column, Filter, Listing
from hgats.registry import clock

_TONES = {
    PersonStatus.LOCKED: "danger",
    PersonStatus.SUSPENDED: "danger",
    PersonStatus.NO_IDENTITY: "warning",
    PersonStatus.READY: "success",
}
PEOPLE = Listing(
    "People",
    [
        Column("Name", "name", link="get_absolute_url", sort=True),
        Column("Standing", "standing", tag=_TONES, sort=True),
        Column("Email address", "email", sort=True),
        Column("Office", "office_title", sort="office"),
    ],
    search=["name", "email"],
    filters=[
        Filter("Office", "office", Person.Office),
        Filter("Standing", "standing", PersonStatus),
    ],
    download=True,
)


def _what(event: PersonEvent) -> str:
    """Older records have the operator's word as an acceptance, by nobody."""
    is_vouched = event.kind == PersonEvent.Kind.AGREED and event.by_id != event.person_id
    return PersonEvent.Kind.VOUCHED.label if is_vouched else event.get_kind_display()


EVENTS = Listing(
    "History",
    [
        Column("When", "at", sort=True),
        Column("What", _what, hint="note"),
        Column("By", lambda event: str(event.by or "The operator")),
    ],
    per_page=10,
)


class OfficeForm(forms.Form):
    name = LineField(label="Full name")
    email = forms.EmailField(label="Email address", max_length=254)
    office = forms.ChoiceField(
        choices=Person.Office.choices,
        widget=forms.RadioSelect,
        help_text="An Administrator has every power that you have.",
        error_messages={"required": "Choose an office."},
    )
    state = forms.ChoiceField(required=False, help_text="A permitting authority needs one.")

    def __init__(self, *, actor: Person, **options: Any) -> None:
        super().__init__(**options)
        self.actor = actor
        self.fields["state"].choices = [("", ""), *state_choices()]  # type: ignore[attr-defined]

    def clean(self) -> None:
        office, state = self.cleaned_data.get("office"), self.cleaned_data.get("state")
        if office == Person.Office.AUTHORITY and not state:
            self.add_error("state", "Choose the authority's State.")
        if office == Person.Office.ADMINISTRATOR and state:
            self.add_error("state", "An Administrator has no State. Leave it empty.")
        name, email = self.cleaned_data.get("name"), self.cleaned_data.get("email")
        if name and email and (found := mismatch(self.actor, name, email)):
            self._ask_again(found, f"{name} {email}")

    def _ask_again(self, found: Mismatch, typed: str) -> None:
        """No review follows, and an office is too much to give by a slip."""
        if found.name:
            self.add_error("email", f"{found.words} Correct the address, or enter their name.")
        elif self.data.get("is_other") != typed:
            self.fields["is_other"] = forms.BooleanField(
                label="This is another person of the same name",
                widget=forms.CheckboxInput(attrs={"value": typed}, check_test=lambda _: False),
                required=False,
            )
            self.add_error("email", f"{found.words} Correct the address, or tick the box.")


class IdentityForm(forms.Form):
    way = forms.ChoiceField(
        label="How was it proved?",
        choices=[
            (way, way)
            for way in (
                "A signature agreement on paper, signed by hand",
                "A government-issued document, attested by a disinterested person",
                "An identity-proofing service",
                "Another way",
            )
        ],
        widget=forms.RadioSelect,
        error_messages={"required": "Choose how the identity was proved."},
    )
    evidence = TextField(
        label="What was seen, by whom, and where is it kept?",
        help_text="The person can read this. Leave out the numbers of identity documents.",
        max_length=1000,
        error_messages={"required": "Describe the evidence."},
    )


class ReasonForm(forms.Form):
    reason = TextField(max_length=1000, error_messages={"required": "Give a reason."})


class Service(Protocol):
    def __call__(self, *, actor: Actor, person: Person, reason: str, now: datetime) -> None: ...


@dataclass(frozen=True)
class Measure:
    """Something done to a person for a reason. Each text takes the person's name."""

    service: Service
    title: str
    effect: str
    submit: str
    done: str
    is_danger: bool = False


END_OFFICE = Measure(
    end_office,
    "Remove {} from office",
    "They lose its powers at once, and are sent your reason. What they did in office stands.",
    "Remove from office",
    "{} no longer holds an office.",
    is_danger=True,
)
SUSPEND = Measure(
    credentials.suspend_person,
    "Suspend {}",
    "They are signed out at once, can't sign in or sign, and are sent your reason. What they "
    "have signed stands, and their agents can still act.",
    "Suspend",
    "{} is suspended.",
    is_danger=True,
)
REINSTATE = Measure(
    credentials.reinstate_person,
    "Reinstate {}",
    "Unless they are also locked, they can sign in again as before. They are sent your reason.",
    "Reinstate",
    "{} is reinstated.",
)
UNLOCK = Measure(
    credentials.renew_credentials,
    "Reset the credentials of {}",
    "This ends any lock, voids their password and second factor, and mails them a link. First "
    "reach them by a way that you already knew, and make sure that their mailbox is theirs alone.",
    "Send fresh credentials",
    "The old credentials of {} are void. Unless they are suspended, a link is on its way.",
)


def people(request: HttpRequest) -> HttpResponse:
    require_administrator(signed_in(request))
    context = {
        "table": PEOPLE.of(request, people_with_standing().order_by("name")),
        "waiting": Recovery.objects.filter(status=Recovery.Status.WAITING).count(),
    }
    return render(request, "accounts/people/people.html", context)


def person_page(request: HttpRequest, pk: int) -> HttpResponse:
    person = _person(request, pk)
    context = facts_about(request, person) | {
        "events": EVENTS.of(request, person.events.select_related("by").order_by("-pk")),
        "submissions": submissions_table(request, person.submissions.all()),
        "recoveries": person.recoveries.filter(status=Recovery.Status.WAITING),
        "needs_invitation": person.is_active and not can_sign_in(person),
        "is_other": person != request.user,
    }
    return render(request, "accounts/people/person.html", context)


def invite_officer(request: HttpRequest) -> HttpResponse:
    require_administrator(actor := signed_in(request))
    form = form_for(request, OfficeForm, actor=actor)
    if form.is_valid():
        answers = form.cleaned_data
        with showing_refusals(form):
            person = invite_to_office(
                actor=actor,
                contact=Contact(answers["name"], answers["email"]),
                office=Person.Office(answers["office"]),
                state=answers["state"],
                now=clock.now(),
            )
            messages.success(request, f"{person} is appointed, and is told by mail.")
            return redirect(person)
    return form_page(
        request,
        form,
        title="Invite an Administrator or a permitting authority",
        intro="Representatives come by a certificate or an application, and agents by delegation.",
        submit="Appoint and invite",
        cancel=reverse("people"),
    )


@require_POST
def invite_again(request: HttpRequest, pk: int) -> HttpResponse:
    person = _person(request, pk)
    credentials.invite_again(actor=signed_in(request), person=person, now=clock.now())
    messages.success(request, f"A new link is on its way to {person.email}.")
    return redirect(person)


def identify(request: HttpRequest, pk: int) -> HttpResponse:
    actor, person = signed_in(request), _person(request, pk)
    require_another_administrator(actor, person)
    form = form_for(request, IdentityForm)
    if form.is_valid():
        method = "{way}: {evidence}".format(**form.cleaned_data)
        record_identity(actor=actor, person=person, method=method, now=clock.now())
        messages.success(request, f"The identity of {person} is recorded.")
        return redirect(person)
    return form_page(
        request,
        form,
        title=f"Record the identity of {person}",
        intro=f"Be sure that whoever signs in as {person.email} is this person.",
        section="3.2000(b)(5)(vii)",
        submit="Record",
        cancel=person.get_absolute_url(),
    )


def take_measure(request: HttpRequest, pk: int, measure: Measure) -> HttpResponse:
    person, form = _person(request, pk), form_for(request, ReasonForm)
    if form.is_valid():
        with showing_refusals(form):
            actor, reason = signed_in(request), form.cleaned_data["reason"]
            measure.service(actor=actor, person=person, reason=reason, now=clock.now())
            messages.success(request, measure.done.format(person))
            return redirect("home" if person == actor else person)
    return form_page(
        request,
        form,
        title=measure.title.format(person),
        caption=person.email,
        intro=measure.effect,
        submit=measure.submit,
        danger=measure.is_danger,
        cancel=person.get_absolute_url(),
    )


def _person(request: HttpRequest, pk: int) -> Person:
    require_administrator(signed_in(request))
    return get_object_or_404(Person, pk=pk)
