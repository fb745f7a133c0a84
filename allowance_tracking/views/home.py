"""The home page: what is due, by when, and whatever else the apps have for this person."""

from datetime import date
from itertools import chain

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts import hooks
from accounts.rights import Right, accounts_with
from accounts.views.access import in_order, signed_in
from registry import clock


def home(request: HttpRequest) -> HttpResponse:
    person, now = signed_in(request), clock.now()
    duties = chain.from_iterable(hooks.duties(person=person, now=now))
    panels = in_order(hooks.home_panels(request=request, person=person, now=now))
    context = {
        "duties": sorted(duties, key=lambda duty: duty.due or date.min),
        "accounts": accounts_with(person, Right.PREPARE),
        "panels": [panel.html(request) for panel in panels],
    }
    return render(request, "allowance_tracking/home.html", context)
