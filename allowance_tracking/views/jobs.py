"""Jobs, the schedule and troubled mail, with what can be tried again."""

from datetime import timedelta

from django.contrib import messages
from django.db.models import Exists, Max, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from accounts.models import Person, PersonEvent
from accounts.rights import Right, accounts_with, require_administrator
from accounts.views.access import signed_in
from allowance_tracking.assessments.models import Assessment
from allowance_tracking.emissions.models import Result
from hgats.jobs import declarations, queries, services
from hgats.jobs.models import Job
from hgats.jobs.progress import progress_of
from hgats.pages import formats
from hgats.pages.confirming import confirmation
from hgats.pages.listing import Column, Filter, Listing
from hgats.registry import clock
from hgats.wording import counted

_CHANGES_OF_OFFICE = (PersonEvent.Kind.APPOINTMENT, PersonEvent.Kind.OFFICE_ENDED)
_AHEAD = timedelta(days=365)
_SECTION = Column("Section", "section", format=formats.citation)
JOBS = Listing(
    "Jobs",
    [
        Column("Job", "title", link=lambda job: reverse("job", args=[job.pk]), hint="error"),
        Column("Requested by", lambda job: job.asked_by_name or "The schedule"),
        Column("Requested", "asked_at", sort=True),
        Column(
            "Status",
            "get_state_display",
            tag={"Done": "success", "Failed": "danger", "Running": "info"},
            sort="state",
        ),
    ],
    search=["title", "error"],
    filters=[Filter("Status", "state", Job.State)],
    empty="No job has been asked for yet.",
    per_page=20,
)
COMING = Listing(
    "Upcoming",
    [Column("When", "at"), Column("Action", "title"), _SECTION],
    search=["title"],
    empty="Nothing is scheduled for the next twelve months.",
    per_page=15,
)
PASSED_OVER = Listing(
    "Skipped",
    [
        Column("Date", "at", sort=True),
        Column(
            "Action",
            "title",
            link=lambda each: f"{reverse('passed_over')}?{urlencode({'key': each.key})}",
        ),
        _SECTION,
    ],
    search=["title"],
    empty="Nothing was skipped.",
    per_page=15,
)


def job_list(request: HttpRequest) -> HttpResponse:
    person = signed_in(request)
    context: dict[str, object] = {"jobs": JOBS.of(request, _jobs_of(person))}
    if person.is_administrator:
        now = clock.now()
        context |= {
            "chores": queries.failing_chores(),
            "mail": queries.troubled_mail()[:50],
            "last_failed": queries.failed_mail().aggregate(last=Max("pk"))["last"],
            "last_tick_at": queries.last_tick_at(),
            "coming": COMING.of(request, queries.occurrences(start=now, end=now + _AHEAD)),
            "passed_over": PASSED_OVER.of(request, queries.passed_over(now=now)[::-1]),
        }
    return render(request, "allowance_tracking/jobs.html", context)


def job_page(request: HttpRequest, pk: int) -> HttpResponse:
    person = signed_in(request)
    job = get_object_or_404(_jobs_of(person), pk=pk)
    if request.method == "POST":
        services.retry(job=job, by=person)
        return redirect("job", pk)
    context = {
        "job": job,
        "progress": progress_of(job),
        "is_open": job.state in Job.UNFINISHED,
        "results": _results(job),
    }
    return render(request, "allowance_tracking/job.html", context)


def _results(job: Job) -> dict[str, object]:
    """Each under a label that says what it is."""
    kind = declarations.kinds.get(job.kind)
    named = {kind.result_label: job.result} if kind and job.result is not None else {}
    results = job.result if isinstance(job.result, dict) else named
    return {
        label: formats.number(each) if type(each) is int else formats.shown(each)
        for label, each in results.items()
    }


def passed_over(request: HttpRequest) -> HttpResponse:
    person, now, key = signed_in(request), clock.now(), request.GET.get("key", "")
    require_administrator(person)
    if request.method == "POST":
        return redirect("job", services.start_passed_over(key=key, by=person, now=now).pk)
    occurrence = next((each for each in queries.passed_over(now=now) if each.key == key), None)
    return render(request, "allowance_tracking/passed_over.html", {"occurrence": occurrence})


@require_POST
def retry_mail(request: HttpRequest) -> HttpResponse:
    person = signed_in(request)
    require_administrator(person)
    count = services.retry_mail(by=person)
    messages.success(request, f"{counted(count, 'letter')} will be tried again.")
    return redirect("jobs")


def dismiss_mail(request: HttpRequest, through: int) -> HttpResponse:
    require_administrator(person := signed_in(request))
    letters = counted(queries.failed_mail().filter(pk__lte=through).count(), "failed letter")
    return confirmation(
        request,
        title=f"Dismiss {letters}?",
        caption="Unsent mail",
        loss="A dismissed letter is deleted, and never sent. A notice stays in its person's inbox "
        "here, but a link or a code has to be asked for again.",
        submit="Dismiss",
        cancel=reverse("jobs"),
        act=lambda: services.dismiss_failed_mail(by=person, through=through),
        done=f"Dismissed: {letters}.",
        then=reverse("jobs"),
    )


def _jobs_of(person: Person) -> QuerySet[Job]:
    """Their own, but for those of an account or an office that they have lost."""
    if person.is_administrator:
        return queries.recent_jobs()
    changes = person.events.filter(kind__in=_CHANGES_OF_OFFICE, at__gt=OuterRef("asked_at"))
    jobs = queries.recent_jobs(asked_by_id=person.pk).filter(~Exists(changes))
    for model in (Result, Assessment):
        others = model.objects.exclude(source__account__in=accounts_with(person, Right.READ))
        jobs = jobs.filter(~Exists(others.filter(job=OuterRef("pk"))))
    return jobs
