"""Asking for a job."""

from datetime import datetime
from typing import Any, Protocol

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from hgats.errors import Refused
from hgats.jobs import declarations, queries
from hgats.jobs.declarations import Occurrence, Work
from hgats.jobs.dispatch import DELIVER_MAIL, RUN_JOB, dispatch
from hgats.jobs.models import Job, Mail


class Asker(Protocol):
    """A person, as far as this package can know one."""

    @property
    def pk(self) -> Any: ...

    @property
    def is_administrator(self) -> bool: ...


class NotAllowed(PermissionDenied):
    pass


class NotFailed(Refused):
    pass


class NotPassedOver(Refused):
    pass


def enqueue(
    *, work: Work, by: Asker | None, now: datetime, key: str | None = None, title: str = ""
) -> Job:
    """Write a job in the caller's transaction. If one has this key already, give that one.

    Whether `by` may ask for the work is for the calling service to check.
    """
    return _write(work, by, now, key, title=title)


def enqueue_occurrence(*, occurrence: Occurrence, by: Asker | None, now: datetime) -> Job:
    return _write(
        occurrence.work,
        by,
        now,
        occurrence.key,
        title=occurrence.title,
        section=occurrence.section,
        due_at=occurrence.at,
    )


def start_passed_over(*, key: str, by: Asker, now: datetime) -> Job:
    """Start by hand an action whose date came before the registry was first served."""
    if not by.is_administrator:
        raise NotAllowed("Only the Administrator can start a scheduled action.")
    for occurrence in queries.passed_over(now=now):
        if occurrence.key == key:
            return enqueue_occurrence(occurrence=occurrence, by=by, now=now)
    raise NotPassedOver("The schedule has not passed over that action, or it has been started.")


def retry(*, job: Job, by: Asker) -> None:
    """Queue a failed job again. It keeps its key, its asker and its place in the schedule."""
    if not by.is_administrator and by.pk != job.asked_by_id:
        raise NotAllowed("Only the Administrator, or whoever asked for a job, can retry it.")
    if not Job.objects.filter(pk=job.pk, state=Job.State.FAILED).update(
        state=Job.State.QUEUED, attempts=0, error="", finished_at=None, not_before=timezone.now()
    ):
        raise NotFailed("Only a job that has failed can be retried.")
    job.refresh_from_db()
    dispatch(RUN_JOB, job.pk)


def retry_mail(*, by: Asker) -> int:
    """Try each troubled letter afresh, and give their number."""
    if not by.is_administrator:
        raise NotAllowed("Only the Administrator can send a letter again.")
    # 0.1.0 erased a confidential letter when it failed.
    kept = queries.troubled_mail().exclude(is_confidential=True, body="")
    count = kept.update(state=Mail.State.WAITING, attempts=0, not_before=timezone.now())
    dispatch(DELIVER_MAIL)
    return count


def dismiss_failed_mail(*, by: Asker, through: int) -> None:
    """Delete the letters that were given up, as far as the last one that the asker saw."""
    if not by.is_administrator:
        raise NotAllowed("Only the Administrator can dismiss a letter.")
    queries.failed_mail().filter(pk__lte=through).delete()


def _write(
    work: Work, by: Asker | None, now: datetime, key: str | None, *, title: str, **dated: object
) -> Job:
    kind = declarations.kinds[work.kind]
    kind.check(work)
    fields = {
        "kind": work.kind,
        "arguments": work.arguments,
        "title": title or kind.title,
        "asked_by_id": by.pk if by else None,
        "asked_by_name": str(by or ""),
        "asked_at": now,
        **dated,
    }
    if key is None:
        job, is_new = Job.objects.create(**fields), True
    else:
        job, is_new = Job.objects.get_or_create(key=key, defaults=fields)
    if is_new:
        dispatch(RUN_JOB, job.pk)
    return job
