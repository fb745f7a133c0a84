"""A file on its way from an upload, through the review page, to its signature."""

import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from typing import Any, cast

from django import forms
from django.core.exceptions import SuspiciousFileOperation
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.http import HttpResponse
from django.utils.datastructures import MultiValueDict
from django.utils.http import content_disposition_header

from allowance_tracking.certification.files import LIMITS
from hgats.pages.fields import FilesField
from hgats.tabular.files import File
from hgats.tabular.guides import Guide
from hgats.tabular.writing import printable
from hgats.wording import listed

_NAME, _CONTENT = "file_name", "file_content"
MOST_PACKED = 1_300_000
"""Files ride through their review page as text, and such a request may be 2 MB."""


class FileForm(forms.Form):
    """The file's bytes ride in a hidden field, so that nothing is stored until it is signed.

    So it is still there after "Change", or after a fault in another answer.
    """

    file = FilesField(limits=LIMITS)
    takes_several = False

    def __init__(self, *, guide: Guide, **options: Any) -> None:
        super().__init__(**options)
        self._field = cast(FilesField, self.fields["file"])
        self._field.guides = [guide]
        self.kept: list[tuple[str, str]] = []
        """The hidden fields, once the form is checked."""
        self.fields["file"].widget.attrs["multiple"] = self.takes_several
        if self.is_bound and not self.files.get("file"):
            self.files = MultiValueDict({"file": self._unpacked()})

    def _unpacked(self) -> list["UploadedFile[Any]"]:
        files: list[UploadedFile[Any]] = []
        room = LIMITS.file_bytes
        names, texts = (self.data.getlist(key) for key in (_NAME, _CONTENT))  # type: ignore[attr-defined]
        try:
            for name, text in zip(names, texts, strict=True):
                unpacker = zlib.decompressobj()
                content = unpacker.decompress(urlsafe_b64decode(text), room + 1)
                if (room := room - len(content)) < 0 or not unpacker.eof:
                    raise ValueError(name)
                files.append(SimpleUploadedFile(name, content))
        except (ValueError, zlib.error, SuspiciousFileOperation):
            self.fields["file"].error_messages["required"] = "Choose the file again."
            return []
        return files

    def clean_file(self) -> File | list[File]:
        files = [
            File(printable(each.name)[:200], each.saved, LIMITS)
            for each in self.cleaned_data["file"]
        ]
        if len(files) > 1 and not self.takes_several:
            raise forms.ValidationError("Choose one file.")
        if sum(len(each.saved) for each in files) > LIMITS.file_bytes:
            raise forms.ValidationError(f"Together they may have {LIMITS.file_bytes:,} bytes.")
        packed = [zlib.compress(each.saved) for each in files]
        if sum(map(len, packed)) > MOST_PACKED:
            raise forms.ValidationError(
                f"This is too much to sign at once: zipped, it may have {MOST_PACKED:,} bytes."
            )
        for each, content in zip(files, packed, strict=True):
            self.kept += [(_NAME, each.name), (_CONTENT, urlsafe_b64encode(content).decode())]
        self._field.kept = listed(each.name for each in files)
        return files if self.takes_several else files[0]

    def carried(self) -> list[tuple[str, str]]:
        """For the review page's `answers`."""
        return [*((name, self.data[name]) for name in self.fields if name != "file"), *self.kept]


def download(name: str, content: bytes) -> HttpResponse:
    """Never to be shown as a page, whatever it holds."""
    headers = {"Content-Disposition": content_disposition_header(True, name) or ""}
    return HttpResponse(content, "application/octet-stream", headers=headers)
