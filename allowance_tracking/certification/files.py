"""A signed file, on its way into the store and back."""

from allowance_tracking.certification.models import SignedFile
from hgats.files import store_file, stored_content
from hgats.tabular.files import File, Limits

LIMITS = Limits(file_bytes=5_000_000)
"""ECMPS writes about 50 kB for a location's plan, and 10 kB for a test."""


def save_with(row: SignedFile, file: File) -> None:
    row.name = file.name[:200]
    store_file(row, "content", file.saved, folder="certification")
    row.save()


def kept(row: SignedFile) -> File:
    return File(row.name, stored_content(row))
