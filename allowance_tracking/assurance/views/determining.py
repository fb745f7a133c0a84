"""The Administrator's steps for a year: place the plants, give notice, make final, deduct."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.models import Account, Representation
from accounts.queries.participation import accounts_in
from accounts.rights import require_administrator
from accounts.views.access import signed_in
from allocations.queries.to_come import pools_to_come
from allowance_tracking.assurance.queries.calculations import calculations, digest_of, on_record
from allowance_tracking.assurance.queries.requirements import (
    determination_of,
    every_requirement,
    first_late_instant,
    holdings_for,
)
from allowance_tracking.assurance.services.accounts import deduct_assurance
from allowance_tracking.assurance.services.determining import (
    attribute_sources,
    give_notice,
    make_final,
    why_undecided,
)
from allowance_tracking.assurance.views.parts import group_rows, program_for
from compliance.position_wording import year_name
from compliance.queries.corrections import all_differences
from hgats.pages.fields import DateField, LineField, TextField
from hgats.pages.formats import day
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.programs import url_in
from hgats.program.assurance import (
    Calculation,
    calculated_by,
    final_by,
    holding_day,
    represented_on,
)
from hgats.program.calendar import extend_to_business_day
from hgats.program.parameters import Program
from hgats.registry import clock

USUAL_TIME_TO_OBJECT = timedelta(days=30)


class ReviewedForm(forms.Form):
    reviewed = LineField(widget=forms.HiddenInput)


class NoticeForm(ReviewedForm):
    objections_until = DateField(label="Last day for objections")


class FinalForm(ReviewedForm):
    reason = TextField(
        label="Objections",
        help_text="Why each was accepted or rejected, or that none came. This is published.",
    )


class AttributionForm(forms.Form):
    accounts = forms.MultipleChoiceField(label="Plants", widget=forms.CheckboxSelectMultiple)
    represented_like = forms.ChoiceField(
        label="Their representative on that day",
        help_text="One who now represents a plant of the program. Others first file a certificate.",
    )
    reason = TextField(label="How this is known")

    def __init__(self, *, choices: Mapping[str, list[tuple[str, str]]], **arguments: Any) -> None:
        super().__init__(**arguments)
        for name, field in self.fields.items():
            if isinstance(field, forms.ChoiceField):
                field.choices = choices[name]


def year_page(request: HttpRequest, year: int) -> HttpResponse:
    program, now = _program(request, year), clock.now()
    notice = determination_of(program, year)
    is_final = bool(notice and notice.final_at)
    found = notice.calculations if notice and is_final else calculations(program, year, now)
    over, today = [each for each in found.values() if each.exceedance], clock.local_date(now)
    holdings = holdings_for(every_requirement().filter(determination=notice) if notice else ())
    context = _figures(program, year, found) | {
        "notice": notice,
        "has_changed": notice and digest_of(notice.calculations) != digest_of(found),
        "undecided": [why_undecided(each) for each in over if not each.is_decided],
        "may_attribute": not is_final and bool(_unplaced(program, year, found)),
        "has_groups": today > represented_on(program, year),
        "may_finalize": notice and not is_final and today > notice.objections_until,
        "holdings": holdings,
        "may_deduct": notice
        and holdings
        and now >= first_late_instant(notice)
        and (not notice.deducted_at or any(each.serials for each in holdings)),
        "represented_on": represented_on(program, year),
        "calculated_by": calculated_by(program, year),
        "final_by": final_by(program, year),
        "holding_day": (notice and notice.deadline) or holding_day(program, year, today),
    }
    return render(request, "assurance/year.html", context)


def attribute(request: HttpRequest, year: int) -> HttpResponse:
    program, now = _program(request, year), clock.now()
    unplaced = _unplaced(program, year, calculations(program, year, now))
    seats = Representation.objects.filter(
        account__in=accounts_in(program), role=Representation.Role.REPRESENTATIVE, ended_at=None
    ).select_related("person", "account")
    people = {seat.person: seat.account for seat in seats.order_by("person__name", "-account")}
    plants = Account.objects.filter(pk__in=unplaced).select_related("source")
    choices = {
        "accounts": [
            (
                each.number,
                f"{each}, {each.source.state}" + ", already stated" * unplaced[each.number],
            )
            for each in plants.order_by("source__state", "name")
        ],
        "represented_like": [
            ("", "Choose one"),
            *(
                (account.number, f"{person.name}, of {account.name}")
                for person, account in people.items()
            ),
        ],
    }
    form, back = form_for(request, AttributionForm, choices=choices), _year_url(program, year)
    if form.is_valid():
        with showing_refusals(form):
            attribute_sources(
                actor=signed_in(request), program=program, year=year, now=now, **form.cleaned_data
            )
            messages.success(request, "The plants are in that representative's group.")
            return redirect(back)
    return form_page(
        request,
        form,
        title="State who represented plants",
        caption=f"Assurance for {year_name(program, year)}",
        intro=f"This registry has no representative for these plants on "
        f"{day(represented_on(program, year))}. Until the amounts are final, a later statement "
        "replaces an earlier one.",
        section=program.cite("definitions"),
        submit="Record it",
        cancel=back,
    )


def notice(request: HttpRequest, year: int) -> HttpResponse:
    program, now = _program(request, year), clock.now()
    until = extend_to_business_day(clock.local_date(now) + USUAL_TIME_TO_OBJECT)
    form = form_for(request, NoticeForm, initial={"objections_until": until})
    if form.is_valid():
        with showing_refusals(form):
            is_new = give_notice(
                actor=signed_in(request), program=program, year=year, now=now, **form.cleaned_data
            )
            messages.success(
                request, "Notice is given." if is_new else "That notice already stands."
            )
            return redirect(_year_url(program, year))
    intro = (
        "These figures become public, with each group's plants. The representatives and the "
        "authority of each State that is over are told."
    )
    return _review(request, program, year, form, "Give notice", intro, "assurance_calculation")


def finalize(request: HttpRequest, year: int) -> HttpResponse:
    program, now = _program(request, year), clock.now()
    form = form_for(request, FinalForm)
    if form.is_valid():
        with showing_refusals(form):
            make_final(
                actor=signed_in(request), program=program, year=year, now=now, **form.cleaned_data
            )
            messages.success(request, "The amounts are final.")
            return redirect(_year_url(program, year))
    deadline = holding_day(program, year, clock.local_date(now))
    intro = (
        "This can't be undone, and no later correction will change these amounts. Each group that "
        f"owes gets an assurance account, and has until the end of {day(deadline)} to fill it."
    )
    return _review(request, program, year, form, "Make the amounts final", intro, "assurance_final")


def deduct(request: HttpRequest, year: int) -> HttpResponse:
    program, form = _program(request, year), form_for(request, forms.Form)
    if form.is_valid():
        with showing_refusals(form):
            is_new = deduct_assurance(
                actor=signed_in(request), program=program, year=year, now=clock.now()
            )
            messages.success(
                request, "The deduction is made." if is_new else "Nothing was left to deduct."
            )
            return redirect(_year_url(program, year))
    final = determination_of(program, year)
    context = {
        "form": form,
        "year": year,
        "year_name": year_name(program, year),
        "holdings": holdings_for(every_requirement().filter(determination=final) if final else ()),
    }
    return render(request, "assurance/deduct.html", context)


def _program(request: HttpRequest, year: int) -> Program:
    require_administrator(signed_in(request))
    return program_for(request, year)


def _year_url(program: Program, year: int) -> str:
    return url_in(program, "assurance_year", year)


def _unplaced(program: Program, year: int, found: Mapping[str, Calculation]) -> dict[str, bool]:
    """The plants with nobody on record, in States that are over: whether somebody was stated."""
    known = on_record(program, year, clock.now())
    return {
        plant.account: plant.representative is not None
        for each in found.values()
        for plant in each.plants
        if each.exceedance and plant.account not in known
    }


def _figures(program: Program, year: int, found: Mapping[str, Calculation]) -> dict[str, Any]:
    everyone = {plant.account for each in found.values() for plant in each.plants}
    return {
        "year": year,
        "year_name": year_name(program, year),
        "over": [
            (each, group_rows(each, each.groups, named_for=everyone))
            for each in found.values()
            if each.exceedance
        ],
        "corrections": sum(d.outcome.control_period == year for d in all_differences(program)),
        "pools": pools_to_come(program, year),
    }


def _review(
    request: HttpRequest,
    program: Program,
    year: int,
    form: ReviewedForm,
    title: str,
    intro: str,
    section: str,
) -> HttpResponse:
    """The form always carries the digest of the figures that it is shown with."""
    found = calculations(program, year, clock.now())
    context = _figures(program, year, found) | {
        "form": form,
        "reviewed": digest_of(found),
        "title": title,
        "intro": intro,
        "section": section,
    }
    return render(request, "assurance/review.html", context)
