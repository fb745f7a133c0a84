"""An import by the page: a dry run as a job, and then, once it is confirmed, the same for good."""

import json
from collections.abc import Collection, Sequence
from dataclasses import asdict, replace
from datetime import datetime

from accounts.rights import Actor, person_of, require_administrator
from allowance_tracking.emissions.discarding import discard_files
from allowance_tracking.importing.downloads.reading import LIMITS
from allowance_tracking.importing.models import Import, ImportFile
from allowance_tracking.importing.report import Choices, Report, RowsRefused, VintagePool
from allowance_tracking.importing.services.loading import import_files
from hgats.errors import AlreadyDecided, BadInput, Fault, Refused, ReviewOutOfDate
from hgats.files import store_file, stored_content
from hgats.jobs.declarations import Work
from hgats.jobs.services import enqueue
from hgats.program.digests import digest
from hgats.progress import Progress
from hgats.registry import state
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from hgats.tabular.files import File

JOB = "importing.import"


class _NotAsReviewed(Exception):
    pass


@atomic()
def start_import(*, actor: Actor, files: Sequence[File], choices: Choices, now: datetime) -> Import:
    """Keep the files, and ask for their dry run."""
    require_administrator(actor)
    upload = Import.objects.create(choices=asdict(choices), made_by=person_of(actor), made_at=now)
    for file in files:
        kept = ImportFile(upload=upload, name=file.name[:200])
        store_file(kept, "content", file.saved, folder=_folder(upload))
        kept.save()
    _ask(actor, upload, "dry run", now)
    return upload


@atomic()
def confirm_import(
    *, actor: Actor, upload: Import, reviewed: str, to_come: Collection[VintagePool], now: datetime
) -> None:
    """`reviewed` is the `report_hash` of what was shown."""
    upload = _locked(actor, upload)
    if upload.status != Import.Status.TRIED:
        raise AlreadyDecided(f"{upload} no longer waits to be confirmed.")
    if reviewed != upload.report_hash:
        raise ReviewOutOfDate("The dry run has been made again since. Review it once more.")
    upload.status, upload.has_changed = Import.Status.LOADING, False
    upload.choices["to_come"] = list(to_come)
    _ask(actor, upload, "load", now)


@atomic()
def try_again(*, actor: Actor, upload: Import, now: datetime) -> None:
    """A new dry run of the same files, once what stood in their way has been put right."""
    upload = _locked(actor, upload)
    if upload.status != Import.Status.FAULTY:
        raise AlreadyDecided(f"{upload} has no faults.")
    upload.status, upload.faults = Import.Status.TRYING, []
    _ask(actor, upload, "dry run", now)


@atomic()
def discard_import(*, actor: Actor, upload: Import, now: datetime) -> None:
    upload = _locked(actor, upload)
    check_discardable(upload)
    discard_files(folder=_folder(upload), now=now)
    upload.delete()


def check_discardable(upload: Import) -> None:
    if upload.status == Import.Status.LOADED:
        raise AlreadyDecided(f"{upload} has been loaded, so its files are kept.")


def run_import(*, actor: Actor, pk: int, progress: Progress, now: datetime) -> None:
    """The job, inside its transaction: the dry run or the load, whichever is waited for."""
    lock(whole_registry=True)
    upload = Import.objects.filter(pk=pk).first()
    if upload is None or not upload.is_waiting:
        return
    files = [File(each.name, stored_content(each), LIMITS) for each in upload.files.all()]
    is_dry_run = upload.status == Import.Status.TRYING
    pools = tuple(VintagePool(*each) for each in upload.choices["to_come"])
    choices = Choices(**upload.choices | {"to_come": () if is_dry_run else pools})
    try:
        with atomic():
            report = import_files(
                actor=actor,
                files=files,
                choices=choices,
                dry_run=is_dry_run,
                progress=progress,
                now=now,
            )
            if not is_dry_run and _hash_of(report) != upload.report_hash:
                raise _NotAsReviewed
    except _NotAsReviewed:
        state.forget()
        upload.status, upload.has_changed = Import.Status.TRYING, True
        _ask(actor, upload, "dry run", now)
        return
    except (BadInput, Refused) as error:
        faults = error.faults if isinstance(error, BadInput | RowsRefused) else [Fault(str(error))]
        upload.status, upload.faults = Import.Status.FAULTY, [*map(asdict, faults)]
        upload.report = None
    else:
        upload.report, upload.report_hash = asdict(report), _hash_of(report)
        upload.status = Import.Status.TRIED if is_dry_run else Import.Status.LOADED
        upload.loaded_at = None if is_dry_run else now
    upload.save()


def _hash_of(report: Report) -> str:
    """Without the pools, of which some may be named as still to come after the review."""
    return digest(json.dumps(asdict(replace(report, pools=[], recorded=[]))))


def _ask(actor: Actor, upload: Import, what: str, now: datetime) -> None:
    work = Work(JOB, {"upload": upload.pk})
    upload.job = enqueue(work=work, by=person_of(actor), title=f"{upload}: {what}", now=now)
    upload.save()


def _locked(actor: Actor, upload: Import) -> Import:
    require_administrator(actor)
    lock(f"import {upload.pk}")
    if current := Import.objects.filter(pk=upload.pk).first():
        return current
    raise AlreadyDecided(f"{upload} has been discarded.")


def _folder(upload: Import) -> str:
    return f"imports/{upload.pk}"
