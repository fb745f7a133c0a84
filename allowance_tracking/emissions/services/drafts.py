"""Taking a quarter's files, and computing them into a draft. A draft reports nothing."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from io import BytesIO
from zipfile import ZipFile, ZipInfo

from accounts.models import Source
from accounts.queries.participation import programs_of
from accounts.rights import Actor, Right, person_of, require
from allowance_tracking.emissions import discarding, limits
from allowance_tracking.emissions.computed import Computed
from allowance_tracking.emissions.members import takes_hours
from allowance_tracking.emissions.models import Result, Results, Upload
from hgats.errors import BadInput, Fault, Refused
from hgats.files import store_file
from hgats.jobs.declarations import Work
from hgats.jobs.services import enqueue
from hgats.monitoring.clock import END_OF_TIME
from hgats.pages import formats
from hgats.program.obligations import Period
from hgats.progress import Progress
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from hgats.tabular.files import File


class QuarterNotBegun(Refused):
    pass


class NotADraft(Refused):
    pass


@atomic()
def upload_hours(
    *,
    actor: Actor,
    source: Source,
    period: Period,
    hours: File | Sequence[File] | None = None,
    traps: File | None = None,
    flows: File | None = None,
    samples: File | None = None,
    now: datetime,
) -> Result:
    """Keep the files and ask for their job. They take the place of the quarter's last draft."""
    require(actor, source.account, Right.PREPARE)
    check_quarter_has_begun(source, period, now)
    given = {"hours": _as_one(hours, period), "traps": traps, "flows": flows, "samples": samples}
    files = {role: replace(f, limits=limits.BY_ROLE[role]) for role, f in given.items() if f}
    if faults := list(_faults(files, roles_for(source))):
        raise BadInput(faults)
    lock(source.account_id)
    upload = Upload(uploaded_by=person_of(actor), uploaded_at=now)
    for role, file in files.items():
        setattr(upload, f"{role}_name", file.name[:200])
        store_file(upload, role, file.saved, folder=discarding.folder_of(source))
    upload.save()
    remove(Result.objects.of(source, period).drafts())
    draft = Result.objects.create(source=source, upload=upload, **period._asdict())
    discarding.sweep(source, now)
    return _compute_later(draft, actor, now)


def _as_one(files: File | Sequence[File] | None, period: Period) -> File | None:
    """Several are kept in a zip, each as it was given. The same files always give the same zip."""
    if files is None or isinstance(files, File):
        return files
    if len(files) <= 1:
        return next(iter(files), None)
    content, names = BytesIO(), [file.name.replace("/", "_")[:200] for file in files]
    with ZipFile(content, "w") as archive:
        for at, (name, file) in enumerate(zip(names, files, strict=True), 1):
            archive.writestr(ZipInfo(f"{at}-{name}" if names.count(name) > 1 else name), file.saved)
    return File(f"hours-{period.year}-q{period.quarter}.zip", content.getvalue(), limits.HOURS)


def roles_for(source: Source) -> list[str]:
    """The files that its programs can use."""
    are_mercury = {each.is_mercury for each in programs_of(source.account)}
    return [
        "hours",
        *["traps"] * (True in are_mercury),
        *["flows", "samples"] * (False in are_mercury),
    ]


def _faults(given: Mapping[str, File], roles: Collection[str]) -> Iterator[Fault]:
    for role in (role for role in given if role not in roles):
        yield Fault("None of this plant's programs uses such a file.", column=role)
    if "hours" not in given and "flows" not in given:
        either = ", or one of fuel flows" if "flows" in roles else ""
        yield Fault(f"Give a file of hours{either}.", column="hours")
    # An ECMPS file has the flows among its hours. Only the job looks inside.
    has_ecmps = "hours" in given and given["hours"].name.lower().endswith((".json", ".zip", ".gz"))
    for role, needed in (("traps", "hours"), ("samples", "hours" if has_ecmps else "flows")):
        if role in given and role in roles and needed not in given:
            yield Fault(f"This goes with a file of {Upload.ROLES[needed].lower()}.", column=role)


def check_quarter_has_begun(source: Source, period: Period, now: datetime) -> None:
    if not takes_hours(programs_of(source.account), period):
        raise Refused(f"The program has no quarter {period.quarter} of {period.year}.")
    if local_date(now) < period.first_day:
        raise QuarterNotBegun(f"{period} begins on {formats.day(period.first_day)}.")


@atomic()
def compute_again(*, actor: Actor, result: Result, now: datetime) -> Result:
    """A draft is computed in place. Any other result stays, and its files become the draft."""
    require(actor, result.source.account, Right.PREPARE)
    result = locked(result)
    draft = Result.objects.of(result.source, result.period).drafts().first()
    if draft is None:
        draft = Result.objects.create(
            source=result.source, upload=result.upload, **result.period._asdict()
        )
    elif draft.upload_id != result.upload_id:
        raise NotADraft(f"{result.period} has a draft of other files. Discard it first.")
    return _compute_later(draft, actor, now)


@atomic()
def discard_draft(*, actor: Actor, result: Result, now: datetime) -> None:
    require(actor, result.source.account, Right.PREPARE)
    check_discardable(locked(result))
    remove(Result.objects.filter(pk=result.pk))
    discarding.sweep(result.source, now)


def check_discardable(result: Result) -> None:
    if not result.is_draft:
        raise NotADraft("Only a draft can be discarded.")


def compute_draft(*, pk: int, progress: Progress, now: datetime) -> None:
    """Computes outside any transaction, and once more if a change came meanwhile."""
    from allowance_tracking.emissions.computing.quarter import compute_quarter

    waiting = Result.objects.filter(pk=pk, status=Result.Status.COMPUTING)
    while draft := waiting.select_related("source", "upload").first():
        computed = compute_quarter(draft, progress)
        with atomic():
            lock(draft.source.account_id)
            if waiting.filter(changes=draft.changes, job=draft.job_id).exists():
                keep(draft, computed, now)


def keep(result: Result, computed: Computed, now: datetime) -> None:
    for field in Result.FILE_FIELDS:
        store_file(
            result, field, computed.files.get(field), folder=discarding.folder_of(result.source)
        )
    result.status = Result.Status.FAULTY if computed.faults else Result.Status.COMPUTED
    result.faults, result.notes = computed.faults, computed.notes
    result.kept_summary = computed.summary.model_dump(mode="json")
    result.kept_details = computed.details.model_dump(mode="json")
    result.plan, result.reach = computed.plan, computed.reach
    result.stale_because, result.computed_at = "", now
    result.save()
    discarding.sweep(result.source, now)


def locked(result: Result) -> Result:
    """The result as it stands once its account's lock is held."""
    lock(result.source.account_id)
    found = Result.objects.select_related("source__account", "upload").filter(pk=result.pk).first()
    if found is None:
        raise NotADraft("These hours have been discarded, or later ones have taken their place.")
    return found


def remove(results: Results) -> None:
    """Unsigned results, and the uploads that only they used."""
    uploads = list(results.values_list("upload", flat=True))
    results.delete()
    Upload.objects.filter(pk__in=uploads, results=None).delete()


def _compute_later(draft: Result, actor: Actor, now: datetime) -> Result:
    draft.status = Result.Status.COMPUTING
    draft.reach, draft.stale_because = END_OF_TIME, ""
    draft.job = enqueue(
        work=Work("emissions.compute", {"result": draft.pk}),
        by=person_of(actor),
        title=f"Compute the hours of {draft.source.account.name} for {draft.period}",
        now=now,
    )
    draft.save()
    return draft
