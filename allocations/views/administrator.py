"""The Administrator's pages: all the States, recording and returning."""

from datetime import date

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.views.access import in_order, signed_in
from allocations import hooks
from allocations.models import Draft, Pool
from allocations.queries.dates import (
    administrators_pools,
    is_late,
    last_year_in_view,
    recordation_rule,
)
from allocations.queries.drafts import drafts_seen_by
from allocations.queries.pools import Pools, recordable, uploaded_tables, waiting_shares
from allocations.queries.to_come import pools_due
from allocations.services.deciding import check_recordable, record_drafts, return_draft
from allocations.views.access import (
    administrator_for,
    chosen_drafts,
    draft_for,
)
from allocations.views.listings import WAITING_SHARES
from allocations.views.states import pool_columns, standings
from hgats.errors import why_refused
from hgats.ledger.queries import last_closed_year
from hgats.pages.asked import asked_among
from hgats.pages.fields import TextField, state_choices
from hgats.pages.formats import day, state_name
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import program_of
from hgats.program.parameters import Program
from hgats.registry import clock
from hgats.wording import counted

# One transaction, which keeps every other writer waiting.
_MOST_AT_ONCE = 50


def _when(draft: Draft) -> str:
    if draft.is_administrators:
        return "When you record it"
    rule = recordation_rule(draft.program, draft.year, draft.pool)
    return f"By {day(rule.by)}" if rule.by else f"After {rule.after_deductions_for}'s deductions"


SUBMITTED = Listing(
    "Submitted",
    [
        Column("State", lambda draft: state_name(draft.state), sort="state"),
        Column("Pool", str, link="get_absolute_url", hint="basis", sort="year"),
        Column("Allowances", "allowances", numeric=True),
        Column("Status", "standing", tag="tone", hint=lambda draft: is_late(draft) and "Late"),
        Column("To be recorded", _when),
    ],
    empty="Nothing waits to be recorded.",
    per_page=15,
)


DUE = Listing(
    "Due",
    [
        Column("Pool", lambda each: each.name.capitalize(), link="url"),
        Column("For", "where"),
        Column("To be recorded by", "due"),
    ],
    per_page=15,
)


class ReturnForm(forms.Form):
    reason = TextField(label="Why are you returning it?", help_text="The State is sent this.")


def _year_shown(request: HttpRequest, program: Program, today: date) -> int:
    years = range(program.first_control_period, last_year_in_view(program, today) + 1)
    return asked_among(request, "year", years, max(today.year, years.start))


def overview(request: HttpRequest) -> HttpResponse:
    if (person := signed_in(request)).is_authority:
        return redirect("state_allocations", person.state)
    administrator_for(request)
    program = program_of(request)
    pools, today = Pools(program), clock.local_date(clock.now())
    year = _year_shown(request, program, today)
    last = {state: y for state, y, pool in sorted(pools.recorded) if pool == Pool.MAIN}
    states = [
        {
            "name": name,
            "url": reverse("state_allocations", args=[state]),
            "budget": program.budget(state, year),
            **standings(pools, state, year, today, may_record=True),
            "last": last.get(state),
        }
        for state, name in state_choices()
        if state in program.budgets
    ]
    columns = [
        Column("State", "name", link="url", sort=True),
        Column("Budget", "budget", numeric=True, sort=True),
        *pool_columns(program),
        Column("Last vintage recorded", "last", sort=True),
    ]
    submitted = [d for d in pools.drafts.values() if d.status == Draft.Status.SUBMITTED]
    waiting = sorted(submitted + uploaded_tables(pools), key=lambda d: (d.year, d.state, d.pool))
    panels = in_order(hooks.state_panels(request=request, program=program, states=program.budgets))
    context = {
        "year": year,
        "due": DUE.of(request, pools_due(program, today)),
        "has_tables": bool(administrators_pools(program)),
        "years": range(program.first_control_period, last_year_in_view(program, today) + 1),
        "has_imports": any(each.is_elsewhere for each in pools.recorded.values()),
        "ready": len(recordable(pools)),
        "submitted": SUBMITTED.of(request, waiting),
        "states": Listing("States", columns, search=["name"], per_page=20).of(request, states),
        "waiting": WAITING_SHARES.of(request, waiting_shares(program)),
        "panels": [panel.html(request) for panel in panels],
    }
    return render(request, "allocations/overview.html", context)


def record(request: HttpRequest) -> HttpResponse:
    """The form's address names the drafts, so only what was shown is recorded."""
    person, form = administrator_for(request), form_for(request, forms.Form)
    program = program_of(request)
    submitted = drafts_seen_by(person).filter(program_id=program.id)
    chosen = chosen_drafts(request, submitted)
    drafts = chosen[:_MOST_AT_ONCE]
    if drafts and form.is_valid():
        with showing_refusals(form):
            waiting = [draft for draft in drafts if draft.status != Draft.Status.RECORDED]
            record_drafts(actor=person, drafts=waiting, now=clock.now())
            total = counted(sum(draft.allowances for draft in drafts), "allowance")
            messages.success(request, f"Recorded: {total}. The States and plants have been told.")
            return redirect(drafts[0] if len(drafts) == 1 else "allocations")
    pools = Pools(program)
    closed = last_closed_year(program)
    obstacles = {draft: _obstacle(draft, pools, closed) for draft in chosen}
    ready = [draft for draft in chosen if not obstacles[draft]] if chosen else recordable(pools)
    context = {
        "form": form,
        "drafts": [(state_name(draft.state), draft) for draft in ready[:_MOST_AT_ONCE]],
        "obstacles": [] if form.errors else list(filter(None, obstacles.values())),
        "more": len(ready[_MOST_AT_ONCE:]),
        "total": sum(draft.allowances for draft in ready[:_MOST_AT_ONCE]),
        "ids": [draft.pk for draft in ready[:_MOST_AT_ONCE]],
    }
    return render(request, "allocations/record.html", context)


def _obstacle(draft: Draft, pools: Pools, closed: int | None) -> str:
    if (draft.state, draft.year, draft.pool) in pools.recorded:
        return f"{state_name(draft.state)}'s {str(draft).lower()} is already recorded."
    return why_refused(lambda: check_recordable(draft, closed))


def return_to_state(request: HttpRequest, pk: int) -> HttpResponse:
    person, draft = administrator_for(request), draft_for(request, pk)
    form = form_for(request, ReturnForm)
    if form.is_valid():
        with showing_refusals(form):
            reason = form.cleaned_data["reason"]
            return_draft(actor=person, draft=draft, reason=reason, now=clock.now())
            return redirect(draft)
    return form_page(
        request,
        form,
        title="Return it to the State",
        caption=f"{state_name(draft.state)}: {str(draft).lower()}",
        intro="It will not be recorded. Until the State submits again, it has submitted nothing.",
        section=draft.program.cite("allocation_timing"),
        submit="Return it",
        danger=True,
        cancel=draft.get_absolute_url(),
    )
