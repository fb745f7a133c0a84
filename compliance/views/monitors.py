"""A representative states the dates that bring a unit's obligation forward (§60.4170(b)(2))."""

from django import forms
from django.http import HttpRequest, HttpResponse

from accounts.models import Submission
from accounts.rights import Right
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import unit_for
from compliance.models import MonitorDates
from compliance.queries.obligations import obligation_of_unit
from compliance.services.monitors import (
    NoSuchStart,
    check_monitor_dates,
    monitor_document,
    state_monitor_dates,
)
from hgats.pages.fields import DateField
from hgats.pages.formats import day
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.programs import program_of, url_in
from hgats.program.obligations import Monitors, Period, Spell, first_quarter
from hgats.program.parameters import Program
from hgats.program.spells import obligation_of
from hgats.registry import clock
from hgats.registry.naming import tag_of


class MonitorForm(forms.Form):
    last_operating_day = DateField(
        required=False, help_text="Count each day after the start on which the unit burned fuel."
    )
    provisionally_certified_on = DateField(
        label="Day on which its monitors were provisionally certified",
        required=False,
        help_text="If this is before the deadline, reports begin with its quarter.",
    )


def _unit_url(submission: Submission) -> str:
    stated = MonitorDates.objects.get(submission=submission)
    return url_in(stated.program, "unit_reports", stated.unit_id, signed=submission.pk)


@signing_page(then=_unit_url)
def monitor_dates(request: HttpRequest, pk: int) -> HttpResponse:
    """Of the unit's latest start."""
    unit, program = unit_for(request, pk, Right.SIGN), program_of(request)
    spells = obligation_of_unit(program, unit).spells
    if not (spells and spells[-1].is_later_unit and (commenced := spells[-1].commenced)):
        raise NoSuchStart(
            f"The {tag_of(program)}monitor deadline of {unit} "
            "does not depend on its operating days."
        )
    form = form_for(request, MonitorForm, initial=spells[-1].monitors._asdict())
    days, calendar_days = program.monitoring.operating_days, program.monitoring.calendar_days
    form.fields["last_operating_day"].label = f"Day on which it completed {days} operating days"
    deadline = (
        f"{days} operating days or {calendar_days} calendar days, whichever is first. The registry "
        "can count only the calendar days, so state the other date once it has come."
    )
    if not days:
        del form.fields["last_operating_day"]
        deadline = f"{calendar_days} calendar days."
    if is_ready_for_review(request, form):
        monitors = Monitors(**form.cleaned_data)
        with showing_refusals(form):
            check_monitor_dates(
                program=program, unit=unit, commenced=commenced, monitors=monitors, now=clock.now()
            )
            after = obligation_of(
                program,
                state=unit.source.state,
                commenced=commenced,
                monitors={commenced: monitors},
            )
            return review_and_sign(
                request,
                form=form,
                document=monitor_document(
                    program=program, unit=unit, commenced=commenced, monitors=monitors
                ),
                act=lambda signature, now: state_monitor_dates(
                    signature=signature,
                    program=program,
                    unit=unit,
                    commenced=commenced,
                    monitors=monitors,
                    now=now,
                ),
                context={"effect": _effect(program, spells[-1], after.spells[0])},
            )
    return form_page(
        request,
        form,
        title=f"Monitor dates of unit {unit.identifier}",
        caption=str(unit.source.account),
        intro=f"The unit started on {day(commenced)}. "
        f"Its {tag_of(program)}monitor deadline comes after {deadline}",
        section=program.cite("new_unit_deadline"),
        cancel=url_in(program, "unit_reports", pk),
    )


def _effect(program: Program, before: Spell, after: Spell) -> str:
    effect = (
        f"The monitor deadline is {day(after.monitor_deadline)}, the first report is for "
        f"{first_quarter(program, after.reports_from)}, "
        f"and emissions count from {day(after.counts_from)}."
    )
    if after.counts_from != before.counts_from:
        effect += (
            f" Until now they counted from {day(before.counts_from)}. If you have reported "
            f"{Period.of(after.counts_from)}, resubmit it with the {program.units} "
            "from before the new day."
        )
    return effect
