"""Revising the owners and operators, and objecting."""

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts.models import Account
from accounts.queries.participation import main_program, programs_of
from accounts.representation.forms import OwnersForm, unit_answers
from accounts.representation.queries import interests_in, units_of
from accounts.representation.services.ownership import (
    note_objection,
    objection_document,
    owners_document,
    revise_owners,
    revision_due,
)
from accounts.representation.shares import OwnerList, owned, owner_key
from accounts.rights import Right
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import account_for, signed_in
from hgats.pages.fields import LineField, TextField
from hgats.pages.formats import day
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.programs import prefer_programs
from hgats.program.calendar import DAY
from hgats.registry import clock
from hgats.registry.clock import check_past
from hgats.registry.state import account_rules
from hgats.wording import listed

STAYS_NOTHING = (
    "An objection is noted, and the Administrator and the account's representatives are told. It "
    "stops and undoes nothing, and the Administrator settles no private dispute. Only a "
    "superseding certificate or application replaces a representative."
)


class ObjectionForm(forms.Form):
    objector = LineField(label="On whose behalf you object")
    grounds = TextField(label="Grounds")


@signing_page()
def revise(request: HttpRequest, number: str) -> HttpResponse:
    account = account_for(request, number, Right.REPRESENT)
    if account.is_assurance:
        raise Http404("An assurance account's owners are those of its plants.")
    initial = unit_answers(units_of(account), interests_in(account))
    form = form_for(request, OwnersForm, account=account, initial=initial)
    if is_ready_for_review(request, form):
        with showing_refusals(form):
            interests, changed_on = form.interests(form.units), form.cleaned_data["changed_on"]
            check_past(changed_on, field="changed_on", now=clock.now())
            due = revision_due(account, changed_on)
            timing = (
                f"It was due by {day(due)}, and will be shown as late."
                if clock.local_date(clock.now()) > due
                else f"It is in time: it is due by {day(due)}."
            )
            effect = f"This list replaces the one on file at once. {timing}"
            if ended := _shares_ended(account, OwnerList(changed_on, interests)):
                effect += (
                    f" The shares of {listed(ended)} end on {day(changed_on - DAY)} wherever it "
                    "leaves them out. State the new shares next."
                )
            return review_and_sign(
                request,
                form=form,
                document=owners_document(
                    account=account, interests=interests, changed_on=changed_on
                ),
                act=lambda signature, now: revise_owners(
                    signature=signature,
                    account=account,
                    interests=interests,
                    changed_on=changed_on,
                    now=now,
                ),
                context={"effect": effect},
            )
    days = account_rules().owner_change_days
    return form_page(
        request,
        form,
        title="Revise the owners" + (" and operators" if account.is_compliance else ""),
        caption=str(account),
        intro=f"Give the whole list as it now is, within {days} days of any change.",
        section=main_program(account).cite(
            "owner_changes" if account.is_compliance else "general_owner_changes"
        ),
        cancel=reverse("account_owners", args=[number]),
    )


def _shares_ended(account: Account, new: OwnerList) -> list[str]:
    row = owned([account.number])[account.number].stated_on(new.first_day)
    units = row.percents.items() if row else ()
    return sorted(
        {n for unit, names in units for n in names if owner_key(n) not in new.names(unit)}
    )


@signing_page()
def object_to(request: HttpRequest, number: str) -> HttpResponse:
    account = get_object_or_404(Account, pk=number)
    prefer_programs(request, programs_of(account))
    form = form_for(request, ObjectionForm, initial={"objector": signed_in(request).name})
    if is_ready_for_review(request, form):
        answers = form.cleaned_data
        return review_and_sign(
            request,
            form=form,
            document=objection_document(account=account, **answers),
            act=lambda signature, now: note_objection(
                signature=signature, account=account, now=now, **answers
            ),
            context={"effect": STAYS_NOTHING},
        )
    return form_page(
        request,
        form,
        title="Object to a representative",
        caption=str(account),
        intro=STAYS_NOTHING,
        section=main_program(account).cite(
            "general_objections" if account.is_general else "objections"
        ),
        cancel=reverse("filings"),
    )
