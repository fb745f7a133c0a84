"""Removing the files that nothing points at. Sweep only under the lock that their writers take."""

from collections.abc import Collection
from datetime import datetime, timedelta

from accounts.models import Source
from allowance_tracking.emissions.models import DiscardedFile, Result, Upload
from hgats.files import remove_file, stored_names

GRACE = timedelta(days=1)

_FILE_FIELDS = (*Result.FILE_FIELDS, *(f"upload__{role}" for role in Upload.ROLES))
_REMOVED_AT_ONCE = 100


def folder_of(source: Source) -> str:
    return f"emissions/{source.pk}"


def sweep(source: Source, now: datetime) -> None:
    used = {name for row in source.results.values_list(*_FILE_FIELDS) for name in row}
    discard_files(folder=folder_of(source), but=used, now=now)


def discard_files(*, folder: str, but: Collection[str] = (), now: datetime) -> None:
    """Go by the store and not by rows, so as to find a file that a killed job left."""
    discard_names([name for name in stored_names(f"{folder}/") if name not in but], now)


def discard_names(names: Collection[str], now: datetime) -> None:
    DiscardedFile.objects.bulk_create(
        [DiscardedFile(name=name, discarded_at=now) for name in names], ignore_conflicts=True
    )


def remove_discarded(now: datetime) -> None:
    for file in DiscardedFile.objects.filter(discarded_at__lte=now - GRACE)[:_REMOVED_AT_ONCE]:
        remove_file(file.name)
        file.delete()
