"""What is queued, what is to come, and what went wrong."""

from datetime import UTC, datetime

from django.db.models import Max, QuerySet
from django.utils import timezone

from hgats.jobs import declarations
from hgats.jobs.declarations import Occurrence
from hgats.jobs.models import ChoreRun, Job, Mail
from hgats.registry.state import current_registry, programs

# Allocations are due years before their vintage. No program's lead is longer than this.
_YEARS_BEFORE_THE_PROGRAM = 60


def recent_jobs(*, asked_by_id: int | None = None) -> QuerySet[Job]:
    """Newest first: everybody's, or one person's."""
    jobs = Job.objects.order_by("-id")
    return jobs if asked_by_id is None else jobs.filter(asked_by_id=asked_by_id)


def failed_jobs() -> QuerySet[Job]:
    return recent_jobs().filter(state=Job.State.FAILED)


def failing_chores() -> QuerySet[ChoreRun]:
    return ChoreRun.objects.exclude(error="").order_by("name")


def last_tick_at() -> datetime | None:
    """If this is long ago, nothing is running the schedule."""
    latest: datetime | None = ChoreRun.objects.aggregate(latest=Max("ran_at"))["latest"]
    return latest


def troubled_mail() -> QuerySet[Mail]:
    """Letters that have been given up, or that wait to be tried again."""
    unsent = Mail.objects.filter(state__in=[Mail.State.WAITING, Mail.State.FAILED])
    return unsent.exclude(error="").defer("body").order_by("-id")


def failed_mail() -> QuerySet[Mail]:
    return Mail.objects.filter(state=Mail.State.FAILED)


def next_dated_job() -> Job | None:
    """The one dated job that may run: the earliest that is unfinished."""
    return _unfinished().exclude(due_at=None).order_by("due_at", "id").first()


def runnable_job_ids() -> list[int]:
    """Running jobs are among them, since only their claim can tell if the runner lives."""
    due = _unfinished().filter(not_before__lte=timezone.now())
    ids = list(due.filter(due_at=None).order_by("id").values_list("id", flat=True))
    dated = next_dated_job()
    return [dated.pk, *ids] if dated and dated.not_before <= timezone.now() else ids


def occurrences(*, start: datetime, end: datetime) -> list[Occurrence]:
    """Every app's dated actions in a span, both ends included: by time, then as they are listed."""
    listed = (
        each for action in declarations.dated_actions for each in action(start=start, end=end)
    )
    return sorted((each for each in listed if start <= each.at <= end), key=lambda each: each.at)


def due_occurrences(*, now: datetime) -> list[Occurrence]:
    """What the schedule still has to start."""
    first_served_at = current_registry().first_served_at
    if first_served_at is None:
        return []
    return _without_a_job(occurrences(start=first_served_at, end=now))


def passed_over(*, now: datetime) -> list[Occurrence]:
    """Actions dated before the registry was first served, which nobody has started by hand."""
    end = current_registry().first_served_at or now
    first_year = min(each.first_control_period for each in programs()) - _YEARS_BEFORE_THE_PROGRAM
    earlier = occurrences(start=datetime(first_year, 1, 1, tzinfo=UTC), end=end)
    return _without_a_job([each for each in earlier if each.at < end])


def _unfinished() -> QuerySet[Job]:
    return Job.objects.filter(state__in=Job.UNFINISHED)


def _without_a_job(listed: list[Occurrence]) -> list[Occurrence]:
    taken = Job.objects.only("key").in_bulk([each.key for each in listed], field_name="key")
    return [each for each in listed if each.key not in taken]
