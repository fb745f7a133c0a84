"""What only a sandbox has: a clock to move, and the demo's sign-in and sample file."""

from datetime import datetime, time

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
from allowance_tracking.sandbox_clock import move_clock
from hgats.pages import formats
from hgats.pages.fields import DateField
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.program.calendar import last_period_past_deadline, transfer_deadline_day
from hgats.program.parameters import Program
from hgats.registry import clock
from hgats.registry.state import current_registry, programs, time_zone


class ClockForm(forms.Form):
    day = DateField(label="Move the clock to")
    time = forms.TimeField(
        initial=time(9), widget=forms.TimeInput({"type": "time", "class": "short"}, "%H:%M")
    )


def clock_page(request: HttpRequest) -> HttpResponse:
    if not current_registry().is_sandbox:
        raise Http404
    person, now = signed_in(request), clock.now()
    require_administrator(person)
    form = form_for(request, ClockForm, initial={"day": clock.local_date(now)})
    if form.is_valid():
        to = datetime.combine(form.cleaned_data["day"], form.cleaned_data["time"], time_zone())
        with showing_refusals(form, "day"):
            move_clock(actor=person, to=to, now=now)
            messages.success(request, f"The clock now reads {formats.instant(to)}.")
            return redirect("home")
    intro = "The clock moves only forward, and the schedule then does whatever has fallen due. "
    intro += " ".join(_next_deadline(program, now) for program in programs())
    return form_page(request, form, title="Move the clock", submit="Move it", intro=intro)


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
