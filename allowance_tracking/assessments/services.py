"""Starting an assessment, computing it and discarding it. None of these reports anything."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from datetime import datetime

from accounts.models import Source
from accounts.rights import Actor, Right, person_of, require
from allowance_tracking.assessments.models import Assessment, KeptFile
from allowance_tracking.assessments.queries import (
    quarters_with_readings,
    revision_in_force,
    subjects_for,
)
from allowance_tracking.assessments.subjects import KEPT_WITH_QUARTERS, ROLES, SUBJECTS
from allowance_tracking.emissions.discarding import discard_files
from hgats.errors import BadInput, Fault, Refused
from hgats.files import store_file
from hgats.jobs.declarations import Work
from hgats.jobs.services import enqueue
from hgats.progress import Progress
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from hgats.tabular.files import File

MOST_KEPT = 50
"""Of one source."""


class TooManyAssessments(Refused):
    pass


@atomic()
def start_assessment(
    *,
    actor: Actor,
    source: Source,
    subject: str,
    files: Mapping[str, File],
    from_quarters: bool = False,
    now: datetime,
) -> Assessment:
    """Keep the files, by their roles, and ask for their job. The plan in force is the default."""
    require(actor, source.account, Right.PREPARE)
    if subject not in subjects_for(source):
        raise Refused("None of this plant's programs has that assessment.")
    if strays := sorted(files.keys() - {"plan", *SUBJECTS[subject].files}):
        raise BadInput(Fault("This assessment takes no such file.", column=role) for role in strays)
    files = {role: replace(file, limits=ROLES[role].limits) for role, file in files.items()}
    lock(source.account_id)
    check_room(source)
    revision = None if "plan" in files else revision_in_force(source, now)
    faults = list(_faults(source, subject, files, from_quarters))
    if not (revision or "plan" in files):
        faults.insert(0, Fault("Give a plan: the source has none in force.", column="plan"))
    if faults:
        raise BadInput(faults)
    assessment = Assessment.objects.create(
        source=source,
        subject=subject,
        plan=revision,
        from_quarters=from_quarters,
        made_by=person_of(actor),
        made_at=now,
    )
    for role, file in files.items():
        _keep(assessment, role, file.name, file.saved)
    assessment.job = enqueue(
        work=Work("assessments.compute", {"assessment": assessment.pk}),
        by=person_of(actor),
        title=f"{assessment}: assess {source.account.name}",
        now=now,
    )
    assessment.save()
    return assessment


def check_room(source: Source) -> None:
    if source.assessments.count() >= MOST_KEPT:
        raise TooManyAssessments(f"A source may keep {MOST_KEPT} assessments. Discard one first.")


def _faults(
    source: Source, subject: str, files: Mapping[str, File], from_quarters: bool
) -> Iterator[Fault]:
    for role in SUBJECTS[subject].required:
        if role not in files:
            yield Fault("Choose a file.", column=role)
    if from_quarters:
        if subject != "da" or not quarters_with_readings(source):
            yield Fault("No quarter has readings to use.", column="from_quarters")
        for role in (role for role in KEPT_WITH_QUARTERS if role in files):
            yield Fault("Leave this out when the quarters’ hours are used.", column=role)
    elif subject == "da" and "hourly" not in files:
        yield Fault("Choose a file.", column="hourly")


def compute_assessment(*, pk: int, progress: Progress) -> None:
    """Computes outside any transaction, and keeps the results only if they are still wanted."""
    from allowance_tracking.assessments.working.inputs import assessed  # Polars is slow to load

    waiting = Assessment.objects.filter(pk=pk, status=Assessment.Status.COMPUTING)
    # These first: if the assessment is still there afterwards, none of them had been discarded.
    uploads = list(KeptFile.objects.filter(assessment=pk, role__in=ROLES))
    assessment = waiting.select_related("source", "plan").first()
    if assessment is None:
        return
    try:
        done, faults = assessed(assessment, uploads, progress), []
    except BadInput as error:
        done, faults = None, [asdict(fault) for fault in dict.fromkeys(error.faults)]
    with atomic():
        lock(assessment.source.account_id)
        if done is None:
            waiting.update(status=Assessment.Status.FAULTY, faults=faults)
        elif waiting.update(
            status=Assessment.Status.COMPUTED,
            outcome=done.outcome,
            tone=done.tone,
            notes=done.notes,
        ):
            _keep(assessment, KeptFile.RESULTS, "results.zip", done.archive)


@atomic()
def discard_assessment(*, actor: Actor, assessment: Assessment, now: datetime) -> None:
    require(actor, assessment.source.account, Right.PREPARE)
    lock(assessment.source.account_id)
    discard_files(folder=_folder(assessment), now=now)
    Assessment.objects.filter(pk=assessment.pk).delete()


def _keep(assessment: Assessment, role: str, name: str, content: bytes) -> None:
    file = KeptFile(assessment=assessment, role=role, name=name[:200])
    store_file(file, "content", content, folder=_folder(assessment))
    file.save()


def _folder(assessment: Assessment) -> str:
    return f"assessments/{assessment.source_id}/{assessment.pk}"
