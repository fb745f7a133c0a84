"""The parts of a workbook's archive, streamed as XML elements in bounded time and memory."""

from collections.abc import Iterator
from xml.parsers import expat

from hgats.errors import BadInput
from hgats.tabular.archives import BadArchive, opened_zip
from hgats.tabular.files import File

ADVICE = "copy the table to a new workbook, or save it as CSV"

# All far beyond what a spreadsheet program writes.
_BYTES_AN_ELEMENT = 10
_MAX_DEPTH = 100
_MAX_NAMES = 5_000
_MAX_STRETCH = 1_000_000
_CHUNK = 2**14

Element = tuple[str, str, dict[str, str], str]
"""Its parent's tag, its own, its attributes, and its text if it has no children."""


class Parts:
    def __init__(self, file: File) -> None:
        self._file, most = file, file.limits.unzipped_bytes
        try:
            self._archive = opened_zip(file.content, most)
        except BadArchive as error:
            raise file.refusal(str(error)) from None
        if "xl/workbook.xml" not in self._archive.namelist():
            raise file.refusal("this archive is not an XLSX workbook; save it as CSV or XLSX")
        self._elements_left = most // _BYTES_AN_ELEMENT

    def elements(self, name: str, *, most: int | None = None) -> Iterator[Element]:
        """In the order in which they end, so children come first. Tags lose their prefix."""
        count = sum(chunk.count(b"<") - chunk.count(b"</") for chunk in self._chunks(name))
        self._elements_left -= count
        if self._elements_left < 0 or (most and count > most):
            raise self._file.refusal(f"has too many cells, styles or names, in {name}; {ADVICE}")
        ended: list[Element] = []
        opened: list[tuple[str, dict[str, str]]] = [("", {})]
        text = ""

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal text
            opened.append((tag.rpartition(":")[2] if ":" in tag else tag, attributes))
            text = ""

        def characters(more: str) -> None:
            nonlocal text
            text += more

        def end(_: str) -> None:
            nonlocal text
            tag, attributes = opened.pop()
            ended.append((opened[-1][0], tag, attributes, text))
            text = ""

        def declaration(*_: object) -> None:
            raise self._file.refusal("declares XML entities, as no spreadsheet program does")

        names: dict[str, str] = {}
        parser, fed = expat.ParserCreate(intern=names), 0
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, declaration
        for chunk in self._chunks(name):
            parser.Parse(chunk, not chunk)
            fed += len(chunk)
            stretch = max(len(text), fed - parser.CurrentByteIndex)
            if stretch > _MAX_STRETCH or len(opened) > _MAX_DEPTH or len(names) > _MAX_NAMES:
                raise damaged(self._file)
            yield from ended
            ended.clear()

    def _chunks(self, name: str) -> Iterator[bytes]:
        """The last is empty."""
        with self._archive.open(name) as stream:
            while chunk := stream.read(_CHUNK):
                yield chunk
        yield b""


def damaged(file: File) -> BadInput:
    return file.refusal("the workbook is damaged; save it again as XLSX or CSV")
