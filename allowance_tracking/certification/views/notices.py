"""A representative gives notice of tests, or changes their dates."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from accounts.models import Source
from accounts.queries.participation import main_program
from accounts.rights import Right
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from allowance_tracking.certification.models import NoticeOfTests
from allowance_tracking.certification.periods import LEADS, plan_lead
from allowance_tracking.certification.queries.programs import has_mercury
from allowance_tracking.certification.queries.standings import require_plan, standings_of
from allowance_tracking.certification.services.notices import Schedule, check_schedule, give_notice
from allowance_tracking.certification.views.parts import (
    SystemsField,
    back_to_tab,
    row_for,
    source_for,
    tab_url,
    today,
)
from allowance_tracking.certification.wording import days_text
from hgats.pages.fields import DateField
from hgats.pages.formats import day
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.program.calendar import DAY
from hgats.registry import clock

Purpose = NoticeOfTests.Purpose


class DatesForm(forms.Form):
    first_day = DateField(label="First day of testing")
    last_day = DateField(label="Last day of testing")


class NoticeForm(DatesForm):
    purpose = forms.ChoiceField(
        label="Purpose of the tests",
        choices=[(each.value, f"{each.label} ({LEADS[each].days} days ahead)") for each in Purpose],
        widget=forms.RadioSelect,
    )

    def __init__(self, *, source: Source, **options: Any) -> None:
        super().__init__(**options)
        found = standings_of(source, today())
        self.fields["systems"] = SystemsField(
            [each.system for each in found],
            label="Systems to be tested",
            initial=[each.system.key for each in found if each.evidence],
        )
        self.order_fields(["purpose", "systems"])


@signing_page(then=back_to_tab)
def new_notice(request: HttpRequest, number: str) -> HttpResponse:
    source = source_for(request, number, Right.SIGN)
    require_plan(source)
    form = form_for(request, NoticeForm, source=source)
    intro = "The permitting authority and the Administrator are told, so that they can attend."
    return _ask(request, form, source, "Give notice of tests", intro)


@signing_page(then=back_to_tab)
def change_notice(request: HttpRequest, pk: int) -> HttpResponse:
    old = row_for(request, NoticeOfTests.objects.all(), pk, Right.SIGN)
    form = form_for(
        request, DatesForm, initial={name: getattr(old, name) for name in DatesForm().fields}
    )
    intro = f"{old.get_purpose_display()}, now set for {days_text(old.first_day, old.last_day)}."
    kept = {"purpose": old.purpose, "systems": old.tested, "replaces": old}
    return _ask(request, form, old.source, "Change the dates of tests", intro, **kept)


def _ask(
    request: HttpRequest, form: DatesForm, source: Source, title: str, intro: str, **kept: Any
) -> HttpResponse:
    if is_ready_for_review(request, form):
        schedule = Schedule(source=source, **form.cleaned_data, **kept)
        with showing_refusals(form):
            check_schedule(schedule, clock.now())
            return review_and_sign(
                request,
                form=form,
                document=schedule.document,
                act=lambda signature, now: give_notice(
                    signature=signature, schedule=schedule, now=now
                ),
                context={"effect": _effect(schedule)},
            )
    return form_page(
        request,
        form,
        title=title,
        caption=str(source.account),
        intro=intro,
        section=main_program(source.account).cite("test_notices"),
        cancel=tab_url(source),
    )


def _effect(schedule: Schedule) -> str:
    effect = "The permitting authority and the Administrator are told. "
    if schedule.due < today():
        effect += f"This notice was due by {day(schedule.due)}, and will be shown as late."
    else:
        effect += f"This notice is in time: it is due by {day(schedule.due)}."
    planned = clock.local_date(schedule.source.plan_revisions.earliest("number").received_at)
    is_first = schedule.purpose == Purpose.CERTIFICATION
    days, section = plan_lead(has_mercury(schedule.source))
    if is_first and schedule.first_day < planned + days * DAY:
        effect += (
            f" The tests begin less than {days} days after the monitoring plan was "
            f"submitted on {day(planned)}, which §{section} does not allow for."
        )
    return effect
