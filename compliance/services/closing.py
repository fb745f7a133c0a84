"""Closing a year as a job: the run, and what follows it that a replay leaves out."""

from collections.abc import Callable
from datetime import datetime

from accounts.models import Person
from accounts.rights import Actor, require_administrator
from allocations.services.schedule import record_after_deductions
from compliance.models import Outcome
from compliance.position_wording import year_name
from compliance.queries.dry_run import dry_run
from compliance.queries.readiness import RUN_JOB, require_ready_to_ask, run_jobs_of
from compliance.services.outcome_notices import notify_of_results
from compliance.services.run import run_year
from hgats.errors import Refused
from hgats.jobs.declarations import Work
from hgats.jobs.models import Job
from hgats.jobs.services import enqueue
from hgats.ledger.queries import year_being_run
from hgats.program.parameters import Program
from hgats.progress import Progress


class DryRunOutOfDate(Refused):
    pass


def ask_to_close_year(
    *, actor: Person, program: Program, year: int, reviewed: str | None = None, now: datetime
) -> Job:
    """Queue the run, or the rest of one that failed. Asking twice gives the same job.

    `reviewed` is the digest of the dry run that the Administrator saw.
    """
    require_administrator(actor)
    jobs = run_jobs_of(program, year)
    if job := jobs.exclude(state=Job.State.FAILED).last():
        return job
    if year_being_run(program) != year:
        require_ready_to_ask(program, year, now)
        if reviewed is not None and reviewed != dry_run(program, year).digest:
            raise DryRunOutOfDate(
                "A report or a transfer has changed the outcome since you opened the dry run. "
                "Nothing was started. This is the dry run as it is now."
            )
    which = {} if program.is_first else {"program": program.code}
    failures = jobs.filter(state=Job.State.FAILED).count()
    return enqueue(
        work=Work(RUN_JOB, {"year": year, **which}),
        by=actor,
        now=now,
        key=":".join(map(str, [RUN_JOB, *which.values(), year, failures])),
        title=f"Close {year_name(program, year)}",
    )


def close_year(
    *,
    actor: Actor,
    program: Program,
    year: int,
    clock: Callable[[], datetime],
    progress: Progress = lambda *_: None,
) -> None:
    """Like the run itself, it can be killed anywhere, and called again."""
    run_year(
        actor=actor,
        program=program,
        year=year,
        clock=clock,
        progress=progress,
        on_finish=lambda now: notify_of_results(program=program, year=year, now=now),
    )
    total = Outcome.objects.of(program).filter(control_period=year).count()
    progress(total, total, "Recording the next allocations")
    record_after_deductions(program=program, control_period=year, now=clock())
