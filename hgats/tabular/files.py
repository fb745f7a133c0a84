"""A file to be read, and the limits that it must keep."""

import sys
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE, BOM_UTF32_BE
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, Self

from hgats.errors import BadInput, Fault
from hgats.tabular.archives import BadArchive, read_up_to, several_in, unpacked
from hgats.tabular.decoding import HEAD_BYTES, codec_of


@dataclass(frozen=True)
class Limits:
    file_bytes: int = 100_000_000
    unzipped_bytes: int = 60_000_000
    rows: int = 300_000
    columns: int = 200
    cell_length: int = 2_000


LIMITS = Limits(unzipped_bytes=300_000_000)
"""Three times the EPA's national facility file, as CSV or as a workbook."""

_MARKS = (BOM_UTF8, BOM_UTF16_LE, BOM_UTF16_BE, BOM_UTF32_BE)


@dataclass(frozen=True)
class File:
    """The name is for messages only: the content says what kind of file it is."""

    name: str
    saved: bytes = field(repr=False)
    """As its user has it, which may be in an archive. This is what to keep and to hash."""
    limits: Limits = LIMITS

    def __post_init__(self) -> None:
        if len(self.saved) > self.limits.file_bytes:
            raise self.too_large()

    @classmethod
    def from_stream(cls, name: str, stream: IO[bytes], limits: Limits = LIMITS) -> Self:
        return cls(name, read_up_to(stream, limits.file_bytes), limits)

    @classmethod
    def from_path(cls, path: str | Path, limits: Limits = LIMITS) -> Self:
        """`-` is standard input."""
        if path == "-":
            return cls.from_stream("standard input", sys.stdin.buffer, limits)
        with Path(path).open("rb") as stream:
            if Path(path).stat().st_size > limits.file_bytes:
                raise cls(str(path), b"", limits).too_large()
            if Path(path).is_file():
                return cls(str(path), stream.read(), limits)
            return cls.from_stream(str(path), stream, limits)

    @cached_property
    def content(self) -> bytes:
        """What to read: the file that an archive holds, or else the file itself."""
        try:
            return unpacked(self.saved, self.limits.file_bytes)
        except BadArchive as error:
            raise self.refusal(str(error)) from None

    def members(self) -> list["File"]:
        """For a reader that takes several files: those in a zip of several, or else itself."""
        try:
            found = several_in(self.saved, self.limits.file_bytes)
        except BadArchive as error:
            raise self.refusal(str(error)) from None
        return [File(f"{self.name}/{name}", each, self.limits) for name, each in found] or [self]

    @cached_property
    def codec(self) -> str:
        codec = codec_of(self.content)
        if not codec or (self.content.startswith(_MARKS) and not codec.startswith("utf")):
            raise self._damaged()
        return codec

    def head(self) -> str:
        """The text of the first `HEAD_BYTES`."""
        return self.content[:HEAD_BYTES].decode(self.codec, "replace").removeprefix("\ufeff")

    def text(self) -> str:
        try:
            return self.content.decode(self.codec).removeprefix("\ufeff").removesuffix("\x1a")
        except UnicodeDecodeError:
            raise self._damaged() from None

    def _damaged(self) -> BadInput:
        return self.refusal("the text is damaged or cut off; save it again as UTF-8")

    def refusal(self, cause: str, line: int | None = None) -> BadInput:
        return BadInput([Fault(cause, line, file=self.name)])

    def too_large(self) -> BadInput:
        return self.refusal(f"larger than the limit of {self.limits.file_bytes:,} bytes")

    def too_many_rows(self) -> BadInput:
        return self.refusal(f"has more rows than the limit of {self.limits.rows:,}")

    def too_many_columns(self, line: int) -> BadInput:
        return self.refusal(f"has more columns than the limit of {self.limits.columns:,}", line)
