"""A person's dates, as a page and as a feed (RFC 5545)."""

from datetime import timedelta

from django import forms
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from accounts.notices.services import absolute_url
from accounts.views.access import signed_in
from compliance.models import CalendarFeed
from compliance.queries.dates import calendar_dates
from compliance.services.calendars import open_feed, revoke_feed
from hgats.pages import formats
from hgats.pages.confirming import confirmation
from hgats.pages.forms import form_for, form_page
from hgats.pages.listing import Column, Listing
from hgats.pages.secret_pages import making_a_secret, secret_page
from hgats.program.calendar import DAY
from hgats.program.digests import digest
from hgats.registry import clock
from hgats.registry.state import programs, registry_title

_LOSS = "Your present address stops working for good, and calendars that use it get no more dates."
_REFRESH = timedelta(hours=12)

DATES = Listing(
    "Dates",
    [Column("Date", "due"), Column("What", "title", link="url", hint="subject")],
    empty="No dates are coming up.",
)


def calendar(request: HttpRequest, address: str = "") -> HttpResponse:
    person = signed_in(request)
    context = {
        "address": address,
        "feed": CalendarFeed.objects.filter(person=person).first(),
        "table": DATES.of(request, calendar_dates(person, clock.now())),
    }
    return render(request, "compliance/calendar.html", context)


@secret_page(then="calendar", remedy="If you did not copy the address, make a new one.")
def new_address(request: HttpRequest) -> HttpResponse:
    person, form = signed_in(request), form_for(request, forms.Form)
    if form.is_valid():
        with making_a_secret(request):
            secret = open_feed(person=person, now=clock.now())
        return calendar(request, absolute_url(reverse("calendar_feed", args=[secret])))
    if not CalendarFeed.objects.filter(person=person).exists():
        return redirect("calendar")
    return form_page(
        request,
        form,
        title="Make a new address?",
        caption="Your dates",
        intro=f"{_LOSS} Give them the new one.",
        submit="Make a new address",
        cancel=reverse("calendar"),
        danger=True,
    )


def revoke_address(request: HttpRequest) -> HttpResponse:
    return confirmation(
        request,
        title="Revoke the address?",
        caption="Your dates",
        loss=_LOSS,
        submit="Revoke the address",
        cancel=reverse("calendar"),
        act=lambda: revoke_feed(person=signed_in(request)),
        done="The address no longer works.",
        then=reverse("calendar"),
    )


@login_not_required
@require_safe
@never_cache
def calendar_feed(request: HttpRequest, secret: str) -> HttpResponse:
    from icalendar import Calendar, Event  # Slow to load, and needed only here.

    feeds = CalendarFeed.objects.filter(person__is_active=True).select_related("person")
    person, now = get_object_or_404(feeds, secret_hash=digest(secret)).person, clock.now()
    feed = Calendar()
    feed.add("prodid", "-//hgats//Dates//EN")
    feed.add("version", "2.0")
    feed.add("x-wr-calname", registry_title() if len(programs()) > 1 else programs()[0].name)
    feed.add("refresh-interval", _REFRESH, parameters={"VALUE": "DURATION"})
    for duty in dict.fromkeys(calendar_dates(person, now)):
        assert duty.due
        url = absolute_url(duty.url)
        event = Event()
        event.add("uid", digest(f"{person.pk} {url} {duty.title} {duty.subject} {duty.due}"))
        event.add("dtstamp", now)
        event.add("dtstart", duty.due)
        event.add("dtend", duty.due + DAY)
        event.add("summary", f"{duty.title} ({duty.subject})" if duty.subject else duty.title)
        event.add("description", f"{url}\n{formats.citation(duty.section)}".strip())
        event.add("url", url)
        event.add("transp", "TRANSPARENT")
        feed.add_component(event)
    return HttpResponse(feed.to_ical(), content_type="text/calendar; charset=utf-8")
