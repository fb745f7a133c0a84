"""The job that tries an import, or loads it."""

from accounts.models import Person
from accounts.rights import OPERATOR
from allowance_tracking.importing.services.uploads import JOB, run_import
from hgats.jobs.declarations import Run, job
from hgats.registry import clock
from hgats.registry.locks import lock


@job(JOB, title="Import")
def import_upload(run: Run, *, upload: int) -> None:
    asker = run.job.asked_by_id
    actor = Person.objects.get(pk=asker) if asker else OPERATOR
    lock(whole_registry=True)  # Before the clock is read: no entry is dated before an earlier one.
    run_import(actor=actor, pk=upload, progress=run.progress, now=clock.now())
