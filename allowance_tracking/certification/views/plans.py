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
from allowance_tracking.certification.plan_template import plan_guide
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
from allowance_tracking.certification.views.plan_questions import QuestionsForm, answers_in
from allowance_tracking.certification.views.uploads import FileForm, download
from allowance_tracking.certification.wording import for_stacks_of
from compliance.queries.reports import first_report_year
from hgats.monitoring.ecmps.plan import draft_plan
from hgats.monitoring.ecmps.reading import is_json
from hgats.monitoring.mercury.working import plan_workings
from hgats.pages.forms import form_for, showing_refusals
from hgats.program.calendar import QUARTERS
from hgats.program.obligations import Period
from hgats.tabular.files import File
from hgats.wording import listed


class PlanForm(FileForm):
    takes_several = True

    def __init__(self, *, source: Source, is_first: bool, **options: Any) -> None:
        super().__init__(guide=plan_guide(source), **options)
        self.fields["file"].label = "File of the plan"
        self.fields["file"].help_text = "One TOML file, or the JSON files of ECMPS."
        first, now = min(map(first_report_year, programs_of(source.account))), Period.of(today())
        years = range(first, max(now.year, first) + 2)
        quarters = {str(Period(y, q)): Period(y, q) for y in years for q in QUARTERS}
        earliest = Period(first, 1)
        self.fields["effective"] = forms.TypedChoiceField(
            label="First quarter in which it is in effect",
            help_text="It holds from then on, until you revise it.",
            choices=[(name, name) for name in quarters],
            coerce=quarters.__getitem__,
            initial=str(earliest if is_first else max(now, earliest)),
        )


@signing_page(then=back_to_tab)
def submit_plan(request: HttpRequest, number: str) -> HttpResponse:
    source = source_for(request, number, Right.SIGN)
    latest = source.plan_revisions.order_by("number").last()
    form, questions = form_for(request, PlanForm, source=source, is_first=latest is None), None
    if form.is_valid():
        files, effective = form.cleaned_data["file"], form.cleaned_data["effective"]
        with showing_refusals(form, "file"):
            if len(files) == 1 and not is_json(files[0]):
                if is_ready_for_review(request, form):
                    return _review(request, form, source, files[0], [])
            else:
                questions = QuestionsForm(request, draft_plan(files, effective))
                draft = questions.answered()
                if "draft" in request.POST:
                    return download(draft.as_file().name, draft.text.encode())
                if is_ready_for_review(request, questions):
                    notes = [*draft.left_out, *draft.history]
                    return _review(request, form, source, draft.as_file(), notes)
    shown = {
        "form": form,
        "questions": questions,
        "account": source.account,
        "latest": latest,
        "cancel": tab_url(source),
    }
    return render(request, "certification/submit_plan.html", shown)


def _review(
    request: HttpRequest, form: PlanForm, source: Source, file: File, notes: list[str]
) -> HttpResponse:
    effective = form.cleaned_data["effective"]
    proposal = services.propose(source=source, file=file, effective=effective, today=today())
    context = {
        "answers": [*form.carried(), *answers_in(request)],
        "warnings": [*notes, *proposal.warnings(), *_uncertified(proposal)],
        "effects": [
            f"This plant's hours are computed by this plan from {effective} on. "
            "The Administrator and the permitting authority are told."
        ],
        "parts": parts_of(proposal.applied),
    }
    return review_and_sign(
        request,
        form=form,
        document=proposal.document,
        act=lambda signature, now: services.submit_plan(
            signature=signature, source=source, file=file, effective=effective, now=now
        ),
        template="certification/review.html",
        context=context,
    )


def _uncertified(proposal: services.Proposal) -> Iterator[str]:
    found = planned_standings(proposal.source, proposal.plan, today())
    if lacking := [each.system for each in found if each.certified is None]:
        yield (
            f"Not certified: the {listed(lacking)}. Until tests and an application certify a "
            "system, its hours get potential values. If a location's systems were certified "
            "before under part 75, give that date as “certified” in the plan."
        )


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
    return download(revision.name, kept(revision).saved)
