"""What only a sandbox has: a clock to move, and the demo's sign-in and sample file."""

from collections.abc import Iterator
from datetime import datetime

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.models import Person
from accounts.rights import require_administrator
from accounts.views.access import signed_in
from allowance_tracking.demo.roles import offered_roles
from allowance_tracking.demo.samples import sample_hours
from allowance_tracking.sandbox_clock import MORNING, can_start_again, check_move, move_clock
from hgats.pages import formats
from hgats.pages.fields import DateField
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.program.allocation_dates import main_pool_due
from hgats.program.calendar import last_period_past_deadline, transfer_deadline_day
from hgats.program.parameters import Program
from hgats.registry import clock
from hgats.registry.state import current_registry, programs, time_zone


class ClockForm(forms.Form):
    day = DateField(label="Move the clock to")
    time = forms.TimeField(
        initial=MORNING, widget=forms.TimeInput({"type": "time", "class": "short"}, "%H:%M")
    )


def clock_page(request: HttpRequest) -> HttpResponse:
    if not current_registry().is_sandbox:
        raise Http404
    person, now = signed_in(request), clock.now()
    require_administrator(person)
    form = form_for(request, ClockForm, initial={"day": clock.local_date(now)})
    is_start = can_start_again()
    if is_start:
        form.fields["day"].label = "Start on"
    if form.is_valid() and "change" not in request.POST:
        to = datetime.combine(form.cleaned_data["day"], form.cleaned_data["time"], time_zone())
        with showing_refusals(form, "day"):
            check_move(to, now, is_start=is_start)
            if not (is_start or "confirmed" in request.POST):
                context = {"form": form, "to": to, "passed": list(_passed(now, to))}
                return render(request, "allowance_tracking/clock_review.html", context)
            move_clock(actor=person, to=to, now=now)
            messages.success(request, f"The clock now reads {formats.instant(to)}.")
            return redirect("home")
    if is_start:
        title, intro = "Choose the start date", _about_starting(programs()[0])
        return form_page(request, form, title=title, submit="Start then", intro=intro)
    intro = "The clock moves only forward, and the schedule then does whatever has fallen due. "
    intro += " ".join(_next_deadline(program, now) for program in programs())
    return form_page(request, form, title="Move the clock", intro=intro)


def _about_starting(program: Program) -> str:
    first = program.phases[0]
    return (
        "This sandbox is empty, so it can start on any day, past or future. Its first control "
        f"period is then the one under way or the next, and {first} at the earliest. To follow the "
        f"rule from its beginning, start before {formats.day(main_pool_due(program, first))}, "
        "when the first allocations are due. Once it has records, the clock moves only forward."
    )


def _passed(now: datetime, to: datetime) -> Iterator[str]:
    for program in programs():
        before, after = (last_period_past_deadline(program, each) for each in (now, to))
        first = before + 1 if before else program.first_control_period
        if after and after >= first:
            years = (
                f"deadline for {first}" if after == first else f"deadlines for {first} to {after}"
            )
            yield f"the {f'{program.code} ' * (len(programs()) > 1)}transfer {years}"


def _next_deadline(program: Program, now: datetime) -> str:
    year = (last_period_past_deadline(program, now) or program.first_control_period - 1) + 1
    whose = f"{program.code} " if len(programs()) > 1 else ""
    day = formats.day(transfer_deadline_day(program, year))
    return f"The {whose}transfer deadline for {year} is the end of {day}."


@login_not_required
@require_POST
def sign_in_as(request: HttpRequest, role: str) -> HttpResponse:
    emails = [each.email for each in offered_roles() if each.name == role]
    person = get_object_or_404(Person, email__in=emails, is_active=True)
    login(request, person, backend=settings.AUTHENTICATION_BACKENDS[0])
    return redirect("home")


@login_not_required
def demo_roles(request: HttpRequest) -> HttpResponse:
    if not offered_roles():
        raise Http404
    return render(request, "allowance_tracking/demo.html", {"roles": offered_roles()})


@login_not_required
def hours_file(request: HttpRequest) -> FileResponse:
    if (path := sample_hours()) is None:
        raise Http404
    return FileResponse(path.open("rb"), as_attachment=True)
