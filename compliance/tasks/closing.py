from datetime import datetime

from accounts.models import Person
from accounts.rights import OPERATOR
from compliance.position_wording import year_name
from compliance.queries.readiness import RUN_JOB
from compliance.services import closing
from hgats.jobs.declarations import Run, job
from hgats.registry import clock, state


@job(RUN_JOB, title="Close a year", one_transaction=False)
def close_year(run: Run, *, year: int, program: str | None = None) -> str:
    asker = run.job.asked_by_id
    actor = Person.objects.get(pk=asker) if asker else OPERATOR
    named = state.program_named(program)
    closing.close_year(actor=actor, program=named, year=year, clock=_now, progress=run.progress)
    return f"{year_name(named, year)} is closed."


def _now() -> datetime:
    state.forget()  # A sandbox's clock may have been moved since the last step.
    return clock.now()
