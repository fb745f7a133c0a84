"""The tick: it sweeps up lost work, starts the actions whose date has come, and does the chores."""

from datetime import datetime

from hgats.jobs import declarations
from hgats.jobs.claims import claim
from hgats.jobs.declarations import Chore
from hgats.jobs.delivery import has_mail_to_send
from hgats.jobs.dispatch import DELIVER_MAIL, RUN_ERRANDS, RUN_JOB, dispatch
from hgats.jobs.models import ChoreRun
from hgats.jobs.queries import due_occurrences, runnable_job_ids
from hgats.jobs.runner import explain, reconnect_if_lost
from hgats.jobs.services import enqueue_occurrence
from hgats.registry import clock, state
from hgats.registry.transactions import atomic


def tick() -> None:
    sweep()
    with claim("tick") as is_ours:
        if not is_ours:
            return
        state.forget()
        chores = {"jobs.dated": Chore("Start scheduled actions", _start_due)} | declarations.chores
        runs = [_do(name, chore) for name, chore in chores.items()]
        with atomic():
            ChoreRun.objects.all().delete()
            ChoreRun.objects.bulk_create(runs)


def sweep() -> None:
    """Send a message for all work that could run now. One too many does no harm."""
    for job_id in runnable_job_ids():
        dispatch(RUN_JOB, job_id)
    if has_mail_to_send():
        dispatch(DELIVER_MAIL)


def run_errands() -> None:
    for name, errand in declarations.errands.items():
        with claim(f"errand-{name}") as is_ours:
            has_more = is_ours and errand()
        if has_more:
            dispatch(RUN_ERRANDS)


def _start_due(*, now: datetime) -> None:
    # All or none, so that no runner sees a later action without the earlier ones.
    if due := due_occurrences(now=now):
        with atomic():
            for occurrence in due:
                enqueue_occurrence(occurrence=occurrence, by=None, now=now)


def _do(name: str, chore: Chore) -> ChoreRun:
    run = ChoreRun(name=name, title=chore.title, ran_at=clock.now())
    try:
        chore.function(now=run.ran_at)
    except Exception as error:
        reconnect_if_lost()
        run.error = explain(error)
    return run
