"""Submitting a monitoring plan, and reading one."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.models import Source
from accounts.queries.participation import main_program, programs_of
from accounts.rights import Right
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from allowance_tracking.certification.files import kept
from allowance_tracking.certification.models import PlanRevision
from allowance_tracking.certification.plan_facts import parts_of
from allowance_tracking.certification.plan_template import template_for
from allowance_tracking.certification.queries.plans import as_applied, holds, plan_of, revisions_of
from allowance_tracking.certification.queries.programs import has_mercury
from allowance_tracking.certification.queries.standings import planned_standings
from allowance_tracking.certification.services import plans as services
from allowance_tracking.certification.views.parts import (
    back_to_tab,
    frame,
    row_for,
    source_for,
    tab_url,
    today,
)
from allowance_tracking.certification.views.uploads import FileForm, download
from allowance_tracking.certification.wording import for_stacks_of
from compliance.queries.reports import first_report_year
from hgats.monitoring.mercury.working import plan_workings
from hgats.pages.forms import form_for, showing_refusals
from hgats.program.calendar import QUARTERS
from hgats.program.obligations import Period
from hgats.wording import listed


class PlanForm(FileForm):
    def __init__(self, *, source: Source, is_first: bool, **options: Any) -> None:
        super().__init__(**options)
        self.fields["file"].label = "File of the plan"
        self.fields["file"].help_text = "TOML, of at most 1 MB."
        first, now = min(map(first_report_year, programs_of(source.account))), Period.of(today())
        years = range(first, max(now.year, first) + 2)
        quarters = {str(Period(y, q)): Period(y, q) for y in years for q in QUARTERS}
        earliest = Period(first, 1)
        self.fields["effective"] = forms.TypedChoiceField(
            label="First quarter in which it holds",
            help_text="It holds from then on, until you revise it.",
            choices=[(name, name) for name in quarters],
            coerce=quarters.__getitem__,
            initial=str(earliest if is_first else max(now, earliest)),
        )


@signing_page(then=back_to_tab)
def submit_plan(request: HttpRequest, number: str) -> HttpResponse:
    source = source_for(request, number, Right.SIGN)
    latest = source.plan_revisions.order_by("number").last()
    form = form_for(request, PlanForm, source=source, is_first=latest is None)
    if is_ready_for_review(request, form):
        answers = {"source": source, **form.cleaned_data}
        with showing_refusals(form, "file"):
            proposal = services.propose(today=today(), **answers)
            context = {
                "answers": form.carried(),
                "warnings": [*proposal.warnings(), *_uncertified(proposal)],
                "effects": [
                    f"This plant's hours are computed by this plan from {proposal.effective} on. "
                    "The Administrator and the permitting authority are told."
                ],
                "parts": parts_of(proposal.applied),
            }
            return review_and_sign(
                request,
                form=form,
                document=proposal.document,
                act=lambda signature, now: services.submit_plan(
                    signature=signature, now=now, **answers
                ),
                template="certification/review.html",
                context=context,
            )
    shown = {"form": form, "account": source.account, "latest": latest, "cancel": tab_url(source)}
    return render(request, "certification/submit_plan.html", shown)


def _uncertified(proposal: services.Proposal) -> Iterator[str]:
    found = planned_standings(proposal.source, proposal.plan, today())
    if lacking := [each.system for each in found if each.certified is None]:
        yield (
            f"Not certified: the {listed(lacking)}. Until tests and an application certify a "
            "system, its hours get potential values. If a location's systems were certified "
            "before under part 75, give that date as “certified” in the plan."
        )


def plan_template(request: HttpRequest, number: str) -> HttpResponse:
    source = source_for(request, number)
    return download(f"plan-{source.facility_id}.toml", template_for(source).encode())


def plan_page(request: HttpRequest, pk: int) -> HttpResponse:
    revision = row_for(request, PlanRevision.objects.select_related("submission"), pk)
    plan, is_for_mercury = (
        as_applied(plan_of(revision), revision.source),
        has_mercury(revision.source),
    )
    fields = revision.submission and revision.submission.record["fields"]
    workings = plan_workings(plan)
    if not is_for_mercury:
        program, units = main_program(revision.source.account), workings[len(plan.locations) :]
        workings = [each._replace(steps=for_stacks_of(program, each.steps)) for each in units]
    context = frame(request, revision.source) | {
        "revision": revision,
        "holds": holds(revision, revisions_of(revision.source)),
        "changes": [field for field in fields or () if field[0].startswith("Changes")],
        "parts": parts_of(plan),
        "workings": workings,
        "has_mercury": is_for_mercury,
    }
    return render(request, "certification/plan.html", context)


def plan_file(request: HttpRequest, pk: int) -> HttpResponse:
    revision = row_for(request, PlanRevision.objects.all(), pk)
    return download(revision.name, kept(revision).content)
