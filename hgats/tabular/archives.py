"""Opens zip and gzip archives, within limits. A workbook is a zip too, and stays one."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from gzip import GzipFile
from io import BytesIO
from pathlib import PurePosixPath
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from hgats.errors import quoted

MAX_MEMBERS = 500

_GZIP, _ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_TAR = (b"ustar\0", b"ustar ")
_PIECE_BYTES = 2**22
_MEMBER = b"PK\x01\x02"
_OF_A_DOCUMENT = {"xl/workbook.xml", "[Content_Types].xml", "mimetype"}
_OF_A_DESKTOP = {".DS_Store", "Thumbs.db", "desktop.ini"}
_UNPACK = "unpack it, and give what it holds"


class BadArchive(Exception):
    """The message says why, and what to do."""


def read_up_to(stream: IO[bytes] | GzipFile, most: int) -> bytes:
    """One byte more than `most` at most. A single read would reserve that much at the start."""
    kept = BytesIO()
    while piece := stream.read(min(_PIECE_BYTES, most + 1 - kept.tell())):
        kept.write(piece)
    return kept.getvalue()


def unpacked(content: bytes, most: int) -> bytes:
    """The one file in an archive, of up to `most` bytes. Anything else comes back as it is."""
    with _telling_of_damage():
        if content.startswith(_GZIP):
            inner = read_up_to(GzipFile(fileobj=BytesIO(content)), most)
        elif _is_plain_zip(content):
            archive = opened_zip(content, most)
            inner = read_up_to(archive.open(_only_member(archive)), most)
        else:
            return content
        if len(inner) > most:
            raise _too_much(most)
        if inner.startswith(_GZIP) or _is_plain_zip(inner) or inner[257:263] in _TAR:
            raise BadArchive(f"this archive holds another archive; {_UNPACK}")
    return inner


def several_in(content: bytes, most: int) -> list[tuple[str, bytes]]:
    """The names and unpacked files of a zip of several, within `most` bytes in all; else none."""
    with _telling_of_damage():
        if not _is_plain_zip(content):
            return []
        archive, left, found = opened_zip(content, most), most, []
        members = _users_files(archive)
        for member in members if len(members) > 1 else ():
            try:
                inner = unpacked(read_up_to(archive.open(member), left), left)
            except BadArchive as error:
                raise BadArchive(f"{member.filename}: {error}") from None
            if (left := left - len(inner)) < 0:
                raise _too_much(most)
            found.append((member.filename, inner))
    return found


def opened_zip(content: bytes, most: int) -> ZipFile:
    """One whose members can all be read, and come to no more than `most` bytes."""
    archive = _listed(content)
    members = archive.infolist()
    if sum(member.file_size for member in members) > most:
        raise _too_much(most)
    if any(member.flag_bits & 1 for member in members):
        raise BadArchive(f"this archive needs a password; {_UNPACK}")
    # Other methods are unpacked whole, whatever size the archive states.
    if any(member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for member in members):
        raise BadArchive(f"this archive is not compressed in the usual way (Deflate); {_UNPACK}")
    return archive


@contextmanager
def _telling_of_damage() -> Iterator[None]:
    try:
        yield
    except (BadZipFile, OSError, EOFError, zlib.error, ValueError, NotImplementedError):
        cause = "this archive or workbook is damaged or cut off; download or save it again"
        raise BadArchive(cause) from None


def _listed(content: bytes) -> ZipFile:
    # Counted first, since listing millions would take long.
    if content.count(_MEMBER) > MAX_MEMBERS:
        raise BadArchive(f"has more parts than the limit of {MAX_MEMBERS}")
    return ZipFile(BytesIO(content))


def _is_plain_zip(content: bytes) -> bool:
    return content.startswith(_ZIP) and _OF_A_DOCUMENT.isdisjoint(_listed(content).namelist())


def _only_member(archive: ZipFile) -> ZipInfo:
    files = _users_files(archive)
    if not files:
        raise BadArchive("this archive holds no file")
    if len(files) > 1:
        first = ", ".join(quoted(member.filename) for member in files[:3])
        more = ", …" if len(files) > 3 else ""
        raise BadArchive(f"this archive holds {len(files)} files ({first}{more}); {_UNPACK}")
    return files[0]


def _users_files(archive: ZipFile) -> list[ZipInfo]:
    return list(filter(_is_a_users_file, archive.infolist()))


def _is_a_users_file(member: ZipInfo) -> bool:
    """macOS adds a second entry for each file, and desktops leave files of their own."""
    path = PurePosixPath(member.filename)
    is_extra = "__MACOSX" in path.parts or path.name.startswith("._") or path.name in _OF_A_DESKTOP
    return not (is_extra or member.filename.endswith("/"))


def _too_much(most: int) -> BadArchive:
    return BadArchive(f"unzips to more than {most:,} bytes")
