"""A representative applies, and answers the authority. An application's own page."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.models import Source
from accounts.queries.participation import main_program
from accounts.rights import Right
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from allowance_tracking.certification.advice import time_left
from allowance_tracking.certification.models import Application, Decision
from allowance_tracking.certification.queries.standings import (
    require_plan,
    standing_of,
    standings_of,
)
from allowance_tracking.certification.services import applications as services
from allowance_tracking.certification.services.decisions import open_kinds, why_closed
from allowance_tracking.certification.standing import CertificationStatus
from allowance_tracking.certification.views import parts
from allowance_tracking.certification.views.decisions import buttons
from allowance_tracking.certification.views.results import SYSTEMS_TESTS
from allowance_tracking.certification.wording import day_of, hour_text, tests_text
from hgats.monitoring.clock import FIRST_YEAR, clock_hour
from hgats.pages.fields import DateField, TextField, WholeNumberField
from hgats.pages.formats import day
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.programs import page_is_of
from hgats.registry.clock import local_date
from hgats.wording import capital, listed


class ApplicationForm(forms.Form):
    text = TextField(
        label="Statement",
        help_text="Anything else that §75.63 asks for, such as where the testers' report was sent.",
        required=False,
    )

    def __init__(self, *, ready: Sequence[CertificationStatus], **options: Any) -> None:
        super().__init__(**options)
        systems = [each.system for each in ready]
        self.fields["systems"] = parts.SystemsField(
            systems,
            label="Systems to apply for",
            initial=[e.system.key for e in ready if not e.lacking],
        )
        if unchecked := [e.system for e in ready if e.lacking]:
            self.fields["no_converter"] = forms.BooleanField(
                label=f"There is no converter in the {listed(unchecked)}",
                help_text="It has passed all but a system integrity check, and only one with no "
                "converter needs none (§75.20(c)(1)(vi)). Otherwise submit that result first.",
                required=False,
            )
        self.order_fields(["systems", "no_converter"])


class RecertificationForm(forms.Form):
    text = TextField(label="What was replaced, modified or changed")
    changed_on = DateField(label="Day of the change")
    hour = WholeNumberField(
        label="Hour of the change",
        help_text="0 to 23, in standard time.",
        min_value=0,
        max_value=23,
    )

    def __init__(self, *, standing: CertificationStatus, **options: Any) -> None:
        super().__init__(**options)
        self.fields["tests"] = parts.tests_field(
            standing.required, label="Tests that the change calls for", initial=standing.required
        )

    def clean_changed_on(self) -> Any:
        if (
            not (changed := self.cleaned_data["changed_on"]).year >= FIRST_YEAR
            or changed > parts.today()
        ):
            raise forms.ValidationError("Enter the day on which it happened.")
        return changed


class AnswerForm(forms.Form):
    text = TextField(
        label="Your answer", help_text="If it needs more test results, submit those first."
    )


@signing_page(then=parts.back_to_tab)
def apply(request: HttpRequest, number: str) -> HttpResponse:
    source = parts.source_for(request, number, Right.SIGN)
    require_plan(source)
    found = standings_of(source, parts.today())
    ready = [each for each in found if each.may_apply]
    form = form_for(request, ApplicationForm, ready=ready)
    if is_ready_for_review(request, form):
        chosen = [each for each in ready if each.system in form.cleaned_data["systems"]]
        with showing_refusals(form):
            return _review(request, form, source, chosen, None)
    context = {
        "form": form,
        "account": source.account,
        "ready": ready,
        "lacking": [
            (capital(each.system), tests_text(each.lacking))
            for each in found
            if each.lacking and not each.may_apply
        ],
        "days": (
            ready[0].program if ready else main_program(source.account)
        ).monitoring.application_days,
        "cancel": parts.tab_url(source),
    }
    return render(request, "certification/apply.html", context)


@signing_page(then=parts.back_to_tab)
def recertify(request: HttpRequest, number: str, key: str) -> HttpResponse:
    source = parts.source_for(request, number, Right.SIGN)
    standing = parts.standing_for(source, key)
    form = form_for(request, RecertificationForm, standing=standing)
    if is_ready_for_review(request, form):
        answers = form.cleaned_data
        change = services.Change(
            clock_hour(answers["changed_on"], answers["hour"]), answers["tests"]
        )
        with showing_refusals(form):
            return _review(request, form, source, [standing], change)
    return form_page(
        request,
        form,
        title=f"Apply to recertify the {standing.system}",
        caption=str(source.account),
        intro="A change that may significantly affect a system's accuracy needs this, such as a "
        "new analyzer or a moved probe. Submit the results of its tests first.",
        section=standing.program.cite("recertification"),
        cancel=standing.get_absolute_url(),
    )


def _review(
    request: HttpRequest,
    form: forms.Form,
    source: Source,
    chosen: Sequence[CertificationStatus],
    change: services.Change | None,
) -> HttpResponse:
    text, converter = form.cleaned_data["text"], not form.cleaned_data.get("no_converter")
    drafts = [services.draft_of(each, change, converter=converter) for each in chosen]
    systems, effects = [each.system for each in chosen], []
    for each in drafts:
        effect = f"The {each.standing.system} counts from {hour_text(each.evidence.completed)}."
        if each.changed is not None:
            effect += " Its hours from the change until then are substituted."
        if each.due < parts.today():
            effect += f" Its application was due by {day(each.due)}, and will be shown as late."
        effects.append(effect)
    reviews = services.reviews_of(drafts, parts.today())
    for (reviewer, ends), reviewed in reviews.items():
        which = f" on the {listed(reviewed)}" if len(reviews) > 1 else ""
        effects.append(
            f"This is provisional. The {reviewer} has until {day(ends)} to decide{which}, "
            "and if it gives no notice by then, each system is deemed certified."
        )
    return review_and_sign(
        request,
        form=form,
        document=services.application_document(source, drafts, text),
        act=lambda signature, now: services.apply(
            signature=signature,
            source=source,
            systems=systems,
            change=change,
            converter=converter,
            text=text,
            now=now,
        ),
        template="certification/review.html",
        context={"effects": effects},
    )


@signing_page(then=parts.back_to_tab)
def answer(request: HttpRequest, pk: int) -> HttpResponse:
    decision = parts.row_for(request, Decision.objects.all(), pk, Right.SIGN)
    reviewer = services.awaiting(decision, parts.today()).reviewer
    form = form_for(request, AnswerForm)
    if is_ready_for_review(request, form):
        text, effect = form.cleaned_data["text"], f"The {reviewer} is told."
        if decision.application_id:
            effect += " The application counts as complete, and its review period begins today."
        return review_and_sign(
            request,
            form=form,
            document=services.answer_document(decision, text),
            act=lambda signature, now: services.answer(
                signature=signature, decision=decision, text=text, now=now
            ),
            context={"effect": effect},
        )
    context = {
        "form": form,
        "decision": decision,
        "reviewer": reviewer,
        "cancel": parts.tab_url(decision.source),
    }
    return render(request, "certification/answer.html", context)


def application_page(request: HttpRequest, pk: int) -> HttpResponse:
    application = parts.row_for(request, Application.objects.select_related("submission"), pk)
    source, today = application.source, parts.today()
    standing = standing_of(source, application.system, today)
    page_is_of(request, standing.program)
    tests = list(application.tests.order_by("completed", "pk"))
    began = day_of(tests[0].completed)
    notices = source.test_notices.filter(
        replaced_by=None, first_day__lte=day_of(application.provisional)
    )
    kinds = open_kinds(standing, application)
    context = parts.frame(request, source, standing) | {
        "application": application,
        "standing": standing,
        "status": application.status_on(today).label,
        "tone": parts.tone_of(application, today),
        "left": time_left(application, today),
        "is_late": local_date(application.received_at) > application.due,
        "provisional": hour_text(application.provisional),
        "changed": application.changed and hour_text(application.changed),
        "statement": application.submission
        and dict(application.submission.record["fields"])["Statement"],
        "notice": next(
            (
                each
                for each in notices.filter(last_day__gte=began).order_by("-pk")
                if application.system in each.tested
            ),
            None,
        ),
        "plan": source.plan_revisions.filter(received_at__lte=application.received_at)
        .order_by("number")
        .last(),
        "tests": SYSTEMS_TESTS.of(request, tests),
        "decisions": [each for each in standing.decisions if each.application == application],
        "buttons": buttons(kinds, "certification_decide", pk),
        "why_closed": why_closed(standing, application),
    }
    return render(request, "certification/application.html", context)
