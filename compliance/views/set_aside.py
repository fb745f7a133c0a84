"""The pages of the new unit set-aside, whose requests are capped by reported emissions."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.models import Submission, Unit
from accounts.rights import Right
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import account_for
from allocations.models import Draft, Pool, SetAsideRequest
from allocations.queries.dates import due_day, requests_due_day, states_submit
from allocations.queries.drafts import drafts_seen_by
from allocations.queries.pools import Pools
from allocations.queries.requests import (
    all_requests,
    changed_decisions,
    decision_changes,
    requests_of,
    unsigned_change,
)
from allocations.queries.set_aside import (
    Eligibility,
    as_shared,
    by_the_rule,
    set_aside_of,
    units_with_baseline,
    why_not_granted,
)
from allocations.services.requests import decide_request, request_document, request_set_aside
from allocations.services.set_aside import grant_set_aside
from allocations.views.access import person_for, program_for
from allocations.views.listings import ALLOCATED, DRAFTS_OF_ONE_KIND, REQUEST_TONES
from allocations.views.states import standing
from compliance.queries.caps import emitted_by_unit
from hgats.pages.fields import DecimalField, TextField, WholeNumberField
from hgats.pages.formats import day, state_name
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import page_is_of, program_of
from hgats.program.parameters import Program
from hgats.program.rules import LAST_YEAR
from hgats.program.working import ruling_text
from hgats.registry import clock


class RequestForm(forms.Form):
    requested = WholeNumberField(label="Allowances that you ask for", min_value=1)


class DecisionForm(forms.Form):
    requested = WholeNumberField(widget=forms.HiddenInput)
    accepted = WholeNumberField(label="Allowances accepted")
    prior_year_emissions = DecimalField(
        help_text="Only if you have better data than the unit's reports.",
        max_value=999_999_999,
        decimal_places=6,
        required=False,
    )
    reason = TextField(max_length=1000, required=False)

    def __init__(self, *, program: Program, **options: Any) -> None:
        super().__init__(**options)
        units = program.units
        self.fields[
            "prior_year_emissions"
        ].label = f"{units.capitalize()} emitted in the year before"
        self.fields["reason"].help_text = (
            f"Needed if you accept less than the rule allows, or give other {units}. "
            "The representative sees it."
        )


def set_aside_page(request: HttpRequest, state: str, year: int) -> HttpResponse:
    person, now = person_for(request, state, or_administrator=True), clock.now()
    program = program_for(request, state)
    if not (
        states_submit(program, Pool.SET_ASIDE) and program.first_control_period <= year <= LAST_YEAR
    ):
        raise Http404
    form = form_for(request, forms.Form)
    if person.is_authority and form.is_valid():
        with showing_refusals(form):
            return redirect(
                grant_set_aside(actor=person, program=program, state=state, year=year, now=now)
            )
    emitted = emitted_by_unit(program, state, year - 1)
    pools = Pools(program, state)
    may_decide = person.is_authority and (state, year, Pool.SET_ASIDE) not in pools.recorded
    link = "get_absolute_url" if may_decide else None
    change = unsigned_change(program, state, year) if may_decide else None
    columns = [
        Column("Plant", "unit.source.account.name", hint="unit.source.account.number", link=link),
        Column("Unit", "unit.identifier"),
        Column("Asked for", "requested", numeric=True, sort=True),
        Column(
            f"Reported for {year - 1} ({program.symbol})",
            lambda r: emitted[r.unit.key].quantity,
            numeric=True,
        ),
        Column("Accepted", "accepted", numeric=True),
        ALLOCATED,
        Column("Status", "standing", tag=REQUEST_TONES, link=link),
    ]
    requests = Listing("Requests", columns, empty="No unit has asked.", download=True)
    drafts = drafts_seen_by(person).filter(
        program_id=program.id, state=state, year=year, pool=Pool.SET_ASIDE
    )
    kept = drafts.exclude(status=Draft.Status.DISCARDED).order_by("-pk")
    context = {
        "state": state,
        "name": state_name(state),
        "year": year,
        "form": form,
        "is_authority": person.is_authority,
        "standing": standing(pools, state, year, Pool.SET_ASIDE, clock.local_date(now)),
        "shared": pools.of(state, year, Pool.SET_ASIDE) and as_shared(program, state, year),
        "set_aside": set_aside_of(program, state, year, requests_of(program, state, year)),
        "change": change,
        "changes": change and decision_changes(change),
        "requests_due": requests_due_day(program, state, year),
        "due": due_day(program, state, year, Pool.SET_ASIDE),
        "obstacle": why_not_granted(program, state, year, now),
        "requests": requests.of(request, requests_of(program, state, year)),
        "drafts": DRAFTS_OF_ONE_KIND.of(request, kept),
    }
    return render(request, "compliance/set_aside.html", context)


def decide(request: HttpRequest, pk: int) -> HttpResponse:
    program = page_is_of(request, get_object_or_404(SetAsideRequest.all_programs, pk=pk).program)
    asked = all_requests(program).select_related("submission").get(pk=pk)
    state, year = asked.unit.source.state, asked.year
    person, emitted = (
        person_for(request, state),
        emitted_by_unit(program, state, year - 1)[asked.unit.key],
    )
    review = by_the_rule(asked, emitted.quantity, units_with_baseline(program, state, year))
    latest = changed_decisions(unsigned_change(program, state, year)).get(asked.pk) or asked
    initial = {
        "requested": asked.requested,
        "accepted": review.accepted if latest.accepted is None else latest.accepted,
        "prior_year_emissions": latest.prior_year_emissions if latest.reason else None,
        "reason": latest.reason,
    }
    form, back = (
        form_for(request, DecisionForm, program=program, initial=initial),
        reverse("set_aside", args=[state, year]),
    )
    if form.is_valid():
        with showing_refusals(form):
            answers = dict(form.cleaned_data)
            # The service compares what the authority saw with what is asked for now.
            asked.requested = answers.pop("requested")
            waits = decide_request(
                actor=person, request=asked, reported=emitted.quantity, now=clock.now(), **answers
            )
            if not waits:
                messages.success(request, f"You accepted {asked.accepted:,} for the {asked.unit}.")
            return redirect(back)
    context = {
        "form": form,
        "asked": asked,
        "emitted": emitted,
        "ruling": ruling_text(review, year),
        "section": review.section,
        "name": state_name(state),
        "state": state,
        "cancel": back,
    }
    return render(request, "compliance/decide_request.html", context)


def _confirmation(submission: Submission) -> str:
    return f"{reverse('account_allocations', args=[submission.account_id])}?asked#set-aside"


@signing_page(then=_confirmation)
def ask(request: HttpRequest, number: str, unit: int) -> HttpResponse:
    account = account_for(request, number, Right.SIGN)
    program = program_of(request)
    if not states_submit(program, Pool.SET_ASIDE):
        raise Http404
    units = Unit.objects.filter(source__account=account).select_related("source__account")
    asking = get_object_or_404(units, pk=unit)
    state, back = asking.source.state, reverse("account_allocations", args=[number])
    eligibility = Eligibility(program, state, clock.now())
    year, obstacle = eligibility.year, eligibility.obstacle(asking)
    emitted = emitted_by_unit(program, state, year - 1)[asking.key]
    form = form_for(request, RequestForm, initial={"requested": emitted.cap or None})
    if not obstacle and is_ready_for_review(request, form):
        requested = form.cleaned_data["requested"]
        due = due_day(program, state, year, Pool.SET_ASIDE)
        effect = (
            f"Your request goes to {state_name(state)}'s permitting authority, in place of any "
            f"earlier one for {year}. If the requests come to more than the set-aside, each is cut "
            f"in proportion. The State decides by {day(due)}."
        )
        if requested > emitted.cap:
            effect += (
                f" You ask for more than the cap of {emitted.cap:,}. The request will be cut to "
                "that, unless the authority has better data than your reports."
            )
        return review_and_sign(
            request,
            form=form,
            document=request_document(
                program=program,
                unit=asking,
                year=year,
                requested=requested,
                reported=emitted.quantity,
            ),
            act=lambda signature, now: request_set_aside(
                signature=signature,
                program=program,
                unit=asking,
                requested=requested,
                reported=emitted.quantity,
                now=now,
            ),
            context={"effect": effect, "cancel": back},
        )
    context = {
        "form": form,
        "account": account,
        "unit": asking,
        "eligibility": eligibility,
        "obstacle": obstacle,
        "emitted": emitted,
        "cancel": back,
    }
    return render(request, "compliance/request_set_aside.html", context)
