"""Opens zip and gzip archives, within limits. A workbook is a zip too, and stays one."""

import zlib
from gzip import GzipFile
from io import BytesIO
from pathlib import PurePosixPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from hgats.errors import quoted

MAX_MEMBERS = 500

_GZIP, _ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_MEMBER = b"PK\x01\x02"
_OF_A_DOCUMENT = {"xl/workbook.xml", "[Content_Types].xml", "mimetype"}
_OF_A_DESKTOP = {".DS_Store", "Thumbs.db", "desktop.ini"}
_DAMAGE = (BadZipFile, OSError, EOFError, zlib.error, ValueError, NotImplementedError)
_UNPACK = "unpack it, and give what it holds"


class BadArchive(Exception):
    """The message says why, and what to do."""


def unpacked(content: bytes, most: int) -> bytes:
    """The one file in an archive, of up to `most` bytes. Anything else comes back as it is."""
    try:
        if content.startswith(_GZIP):
            inner = GzipFile(fileobj=BytesIO(content)).read(most + 1)
        elif _is_plain_zip(content):
            archive = opened_zip(content, most)
            with archive.open(member := _only_member(archive)) as stream:
                inner = stream.read(member.file_size + 1)
        else:
            return content
        if len(inner) > most:
            raise _too_much(most)
        if inner.startswith(_GZIP) or _is_plain_zip(inner) or inner[257:262] == b"ustar":
            raise BadArchive(f"this archive holds another archive; {_UNPACK}")
    except _DAMAGE:
        raise BadArchive(
            "this archive or workbook is damaged or cut off; download or save it again"
        ) from None
    return inner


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


def _listed(content: bytes) -> ZipFile:
    # Counted first, since listing millions would take long.
    if content.count(_MEMBER) > MAX_MEMBERS:
        raise BadArchive(f"has more parts than the limit of {MAX_MEMBERS}")
    return ZipFile(BytesIO(content))


def _is_plain_zip(content: bytes) -> bool:
    return content.startswith(_ZIP) and _OF_A_DOCUMENT.isdisjoint(_listed(content).namelist())


def _only_member(archive: ZipFile) -> ZipInfo:
    files = [member for member in archive.infolist() if _is_a_users_file(member)]
    if not files:
        raise BadArchive("this archive holds no file")
    if len(files) > 1:
        first = ", ".join(quoted(member.filename) for member in files[:3])
        more = ", …" if len(files) > 3 else ""
        raise BadArchive(f"this archive holds {len(files)} files ({first}{more}); {_UNPACK}")
    return files[0]


def _is_a_users_file(member: ZipInfo) -> bool:
    """macOS adds a second entry for each file, and desktops leave files of their own."""
    path = PurePosixPath(member.filename)
    is_extra = "__MACOSX" in path.parts or path.name.startswith("._") or path.name in _OF_A_DESKTOP
    return not (is_extra or member.filename.endswith("/"))


def _too_much(most: int) -> BadArchive:
    return BadArchive(f"unzips to more than {most:,} bytes")
