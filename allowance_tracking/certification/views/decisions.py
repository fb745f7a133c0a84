"""The permitting authority issues a notice, having seen what it will do."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from accounts.views.access import signed_in
from allowance_tracking.certification.models import Application
from allowance_tracking.certification.queries.standings import standing_of
from allowance_tracking.certification.services import decisions as services
from allowance_tracking.certification.services.decisions import ASKING, REVOKING, Kind
from allowance_tracking.certification.standing import CertificationStatus
from allowance_tracking.certification.views.parts import (
    row_for,
    source_for,
    standing_for,
    tests_field,
    today,
)
from hgats.pages.fields import DateField, TextField
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.registry import clock

# The button, the label of the notice's text, and the name of the section.
_WORDS = {
    Kind.APPROVAL: ("Approve", "Text of the notice", "application_approval"),
    Kind.INCOMPLETENESS: ("Find it incomplete", "What is missing", "application_incomplete"),
    Kind.DISAPPROVAL: ("Disapprove", "Which requirements it fails", "application_disapproval"),
    Kind.DECERTIFICATION: (
        "Decertify after an audit",
        "What it failed to meet, both when it was certified and at the audit",
        "decertification",
    ),
    Kind.QUESTION: ("Question the earlier certification", "Your question", "already_certified"),
    Kind.EXEMPT: ("Accept the earlier certification", "Text of the notice", "already_certified"),
    Kind.NOT_EXEMPT: (
        "Reject the earlier certification",
        "Which condition it fails",
        "already_certified",
    ),
}
_GRAVE = (*REVOKING, Kind.NOT_EXEMPT)


class DecisionForm(forms.Form):
    def __init__(self, *, kind: Kind, standing: CertificationStatus, **options: Any) -> None:
        super().__init__(**options)
        self.fields["text"] = TextField(label=_WORDS[kind][1])
        if kind in ASKING:
            self.fields["answer_by"] = DateField(
                label="Date for the answer", help_text="Allow a reasonable time."
            )
        if kind in REVOKING:
            self.fields["repeat"] = tests_field(standing.required, label="Tests to be repeated")


def buttons(kinds: Iterable[Kind], page: str, *args: object) -> list[tuple[str, str, str]]:
    """Each one's label, address and style."""
    styles = {Kind.APPROVAL: "", **dict.fromkeys(_GRAVE, "danger")}
    return [
        (_WORDS[kind][0], reverse(page, args=[*args, kind.value]), styles.get(kind, "secondary"))
        for kind in kinds
    ]


def on_application(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    application = row_for(request, Application.objects.all(), pk)
    standing = standing_of(application.source, application.system, today())
    return _decide(request, standing, application, kind)


def on_system(request: HttpRequest, number: str, key: str, kind: str) -> HttpResponse:
    return _decide(request, standing_for(source_for(request, number), key), None, kind)


def _decide(
    request: HttpRequest, standing: CertificationStatus, application: Application | None, name: str
) -> HttpResponse:
    person, source, back = signed_in(request), standing.source, application or standing
    services.require_reviewer(person, standing)
    if name not in _WORDS:
        raise Http404
    kind = Kind(name)
    services.check_open(standing, application, kind)
    form = form_for(request, DecisionForm, kind=kind, standing=standing)
    if form.is_valid():
        with showing_refusals(form):
            services.issue(
                actor=person,
                source=source,
                system=standing.system,
                application=application,
                kind=kind,
                now=clock.now(),
                **form.cleaned_data,
            )
            messages.success(request, "The notice is issued, and the representatives are told.")
            return redirect(back.get_absolute_url())
    return form_page(
        request,
        form,
        title=kind.label,
        caption=f"{source.account.name}, {standing.system}",
        intro=services.consequence(standing, application, kind),
        section=standing.program.cite(_WORDS[kind][2]),
        submit="Issue the notice",
        danger=kind in _GRAVE,
        cancel=back.get_absolute_url(),
    )
