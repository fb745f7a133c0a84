"""What the Administrator enters: a State's plan, and the pools that were recorded elsewhere."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from allocations.models import Pool
from allocations.queries.dates import (
    pools_of,
    states_submit,
)
from allocations.services.elsewhere import record_elsewhere
from allocations.services.plans import set_state_plan
from allocations.views.access import administrator_for, person_for, program_for
from hgats.pages.fields import TextField, WholeNumberField, state_choices
from hgats.pages.formats import state_name
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.programs import program_of, url_in
from hgats.program.parameters import Program
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.registry import clock


class PlanForm(forms.Form):
    trades = forms.TypedChoiceField(
        label="Under its approved plan, the State",
        choices=[("yes", "Takes part in trading"), ("no", "Takes no part: its budget is a cap")],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
    )
    from_year = WholeNumberField(
        min_value=FIRST_YEAR,
        max_value=LAST_YEAR,
        help_text="This replaces anything entered for a later year.",
    )
    reason = TextField(label="The approval that this rests on")


class ElsewhereForm(forms.Form):
    def __init__(self, *, program: Program, **options: Any) -> None:
        super().__init__(**options)
        states = [choice for choice in state_choices() if choice[0] in program.budgets]
        self.fields["vintage"] = WholeNumberField(min_value=program.phases[0], max_value=LAST_YEAR)
        self.fields["state"] = forms.ChoiceField(choices=[("", "All"), *states], required=False)
        self.fields["to_come"] = forms.MultipleChoiceField(
            label="Still to be recorded here",
            choices=[(pool.value, pool.label) for pool in pools_of(program)],
            widget=forms.CheckboxSelectMultiple,
            required=False,
        )


def state_plan(request: HttpRequest, state: str) -> HttpResponse:
    administrator_for(request)
    person, form = person_for(request, state, or_administrator=True), form_for(request, PlanForm)
    program = program_for(request, state)
    if not states_submit(program, Pool.MAIN):
        raise Http404
    back = reverse("state_allocations", args=[state])
    if form.is_valid():
        with showing_refusals(form):
            set_state_plan(
                actor=person, program=program, state=state, now=clock.now(), **form.cleaned_data
            )
            messages.success(request, "The plan is entered. Any authority of the State is told.")
            return redirect(back)
    return form_page(
        request,
        form,
        title="Enter the State's plan",
        caption=state_name(state),
        intro="A State that takes no part gets no allowances. Its plants still report, but nothing "
        "is deducted from them. A year that is recorded or run can't be changed.",
        section=program.cite("state_plans"),
        submit="Enter the plan",
        cancel=back,
    )


def elsewhere(request: HttpRequest) -> HttpResponse:
    person, program = administrator_for(request), program_of(request)
    form = form_for(request, ElsewhereForm, program=program)
    if form.is_valid():
        with showing_refusals(form):
            answers = form.cleaned_data
            is_changed = record_elsewhere(
                actor=person,
                program=program,
                vintage=answers["vintage"],
                states=[answers["state"]] if answers["state"] else None,
                to_come=[Pool(pool) for pool in answers["to_come"]],
                now=clock.now(),
            )
            messages.success(request, "That is entered." if is_changed else "Nothing changed.")
            return redirect(url_in(program, "allocations", year=answers["vintage"]))
    return form_page(
        request,
        form,
        title="Pools that were recorded elsewhere",
        intro="A pool that another registry recorded can't be recorded here again. Say which of a "
        "vintage's pools are still to come: all its others count as recorded. You can change this.",
        submit="Enter it",
        cancel=reverse("allocations"),
    )
