"""A source's Monitoring tab, one system's page, and the systems of every source."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import F, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts.queries.participation import programs_of
from accounts.views.access import account_page, signed_in
from allowance_tracking.certification.advice import advice, time_left
from allowance_tracking.certification.models import Application, NoticeOfTests
from allowance_tracking.certification.queries.plans import holds, in_force
from allowance_tracking.certification.queries.results import next_tests
from allowance_tracking.certification.queries.standings import (
    sources_read_by,
    standings,
    standings_of,
)
from allowance_tracking.certification.services.decisions import open_kinds
from allowance_tracking.certification.standing import CertificationStatus, State, reviewer_of
from allowance_tracking.certification.views.decisions import buttons
from allowance_tracking.certification.views.parts import (
    frame,
    source_for,
    standing_for,
    status_column,
    today,
)
from allowance_tracking.certification.views.results import SYSTEMS_TESTS
from allowance_tracking.certification.wording import days_text, hour_text
from allowance_tracking.emissions.monitor_steps import steps_of
from hgats.monitoring.clock import END_OF_TIME
from hgats.pages.formats import day
from hgats.pages.listing import Column, Filter, Listing
from hgats.pages.programs import page_is_of
from hgats.registry.state import programs
from hgats.wording import capital, listed


def _applications(title: str, on: date, *, empty: str, plants: bool = False) -> Listing:
    return Listing(
        title,
        [
            Column("Reference", "reference", link="get_absolute_url"),
            Column("Review ends", "review_ends", hint=lambda each: time_left(each, on)),
            *([Column("Plant", "source.account.name", hint="source.state")] if plants else []),
            Column("System", lambda each: capital(each.system), hint=lambda a: capital(a.purpose)),
            Column("Received", "received_at", format=day),
            status_column(on),
        ],
        empty=empty,
        per_page=20,
    )


def _systems(found: Sequence[CertificationStatus]) -> list[dict[str, Any]]:
    return [
        {"standing": each, "name": capital(each.system), "advice": advice(each), "steps": steps}
        for each, steps in zip(found, steps_of(found), strict=True)
    ]


def monitoring_tab(request: HttpRequest, number: str) -> HttpResponse:
    source, on = source_for(request, number), today()
    context, found = frame(request, source), standings_of(source, on)
    revisions = list(source.plan_revisions.order_by("-number"))
    holding = in_force(revisions)
    plans = Listing(
        "Revisions of the plan",
        [
            Column("Revision", str, link="get_absolute_url"),
            Column("Takes effect", lambda each: str(each.effective)),
            Column("Received", "received_at", format=day),
            Column("In effect", lambda each: holds(each, holding)),
        ],
        per_page=10,
    )
    notices = Listing(
        "Notices of tests",
        [
            Column("Dates", lambda each: days_text(each.first_day, each.last_day)),
            Column("Purpose", "get_purpose_display", hint=lambda n: capital(listed(n.tested))),
            Column("Given", "received_at", format=day, link="submission.get_absolute_url"),
            Column("Status", _notice_status, tag={"Late": "warning", "In time": "success"}),
            *([Column("Action", _change, link=_change_url)] if context["can_sign"] else []),
        ],
        empty="No notice has been given.",
        per_page=10,
    )
    given = source.test_notices.select_related("submission", "replaced_by").order_by("-pk")
    made = Application.objects.filter(source=source).order_by("-pk")
    signed = request.GET.get("signed", "")
    context |= {
        "systems": _systems(found),
        "computed": listed(dict.fromkeys(each.units for each in programs_of(source.account))),
        "lacking": sum(bool(each.evidence) for each in found),
        "can_apply": any(each.may_apply for each in found),
        "next_tests": next_tests(source, found),
        "plans": plans.of(request, revisions),
        "notices": notices.of(request, given),
        "applications": _applications("Applications", on, empty="None was made.").of(request, made),
        "signed": signed.isdecimal()
        and len(signed) < 10
        and source.account.submissions.filter(pk=signed).first(),
    }
    return account_page(request, source.account, "certification/tab.html", context)


def _notice_status(notice: NoticeOfTests) -> str:
    return "Changed" if hasattr(notice, "replaced_by") else "Late" if notice.is_late else "In time"


def _change(notice: NoticeOfTests) -> str:
    return "" if hasattr(notice, "replaced_by") else "Change the dates"


def _change_url(notice: NoticeOfTests) -> str:
    return reverse("test_notice_change", args=[notice.pk])


def system_page(request: HttpRequest, number: str, key: str) -> HttpResponse:
    source = source_for(request, number)
    standing = standing_for(source, key)
    system = standing.system
    tests = source.monitor_tests.filter(location=system.location, parameter=system.parameter)
    applications = _applications("Applications", standing.today, empty="None was made.")
    page_is_of(request, standing.program)
    context = frame(request, source, standing) | _systems([standing])[0]
    context |= {
        "stated": standing.first_stated is not None and hour_text(standing.first_stated),
        "invalid": [
            (hour_text(each.start), each.end < END_OF_TIME and hour_text(each.end), each)
            for each in standing.invalid
        ],
        "decisions": [each for each in standing.decisions if not each.application],
        "applications": applications.of(request, standing.applications[::-1]),
        "tests": SYSTEMS_TESTS.of(request, tests.order_by("-completed", "-pk")),
        "buttons": buttons(open_kinds(standing, None), "monitoring_system_decide", number, key),
    }
    return render(request, "certification/system.html", context)


def monitors(request: HttpRequest) -> HttpResponse:
    """The authority's queue, the soonest first, and every system that the person may see."""
    sources, on = sources_read_by(signed_in(request)), today()
    status = Application.Status
    waiting = Application.objects.filter(
        Q(status=status.REVIEW, review_ends__gte=on) | Q(status=status.INCOMPLETE),
        source__in=sources,
    ).order_by(F("review_ends").asc(nulls_last=True), "pk")
    queue = _applications("Open applications", on, empty="No application is open.", plants=True)
    systems = Listing(
        "Monitoring systems",
        [
            Column(
                "Plant", "standing.source.account.name", hint="standing.source.state", sort=True
            ),
            Column("System", "name", link="standing.get_absolute_url"),
            Column("Status", "standing.state.label", tag="standing.state.tone", sort=True),
            Column("Next", _next, hint=_due),
        ],
        search=["standing.source.account.name", "standing.source.account_id"],
        filters=[Filter("Status", "standing.state.label", [each.label for each in State])],
        empty="No plant has submitted a monitoring plan.",
        download=True,
    )
    context = {
        "reviewers": " or the ".join(dict.fromkeys(map(reviewer_of, programs()))),
        "queue": queue.of(request, waiting.select_related("source__account")),
        "systems": systems.of(request, _systems(standings(sources, on))),
    }
    return render(request, "certification/monitors.html", context)


def _next(row: dict[str, Any]) -> str:
    if row["standing"].answered_question:
        return "The authority rules on the earlier certification"
    return row["steps"][0].title if row["steps"] else ""


def _due(row: dict[str, Any]) -> str:
    return f"By {day(row['steps'][0].due)}" if row["steps"] and row["steps"][0].due else ""
