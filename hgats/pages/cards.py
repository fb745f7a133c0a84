"""Marks up a table that is too wide for a phone, so that each row can be drawn as a card there.

A card shows each cell under its column's heading. A browser may stop treating a table as one when
it is drawn so, and therefore each part is told its role.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from html import escape, unescape
from io import StringIO
from itertools import islice

PHONE_CHARACTERS = 37
"""How many fit across a phone in a wide font, even inside a box."""
_BETWEEN_COLUMNS = 2
_FRAMING = 3
_NARROWEST_PROSE = 14
_ROOM = {3: 9, 4: 12, 6: 20, 8: 28}
"""The characters that fit in so many twelfths of a card."""
_WHOLE = 12
_SHORTEST_NAME = 7
_MOST_JUDGED = 3000
"""A longer table is laid out by its first rows and cells, so that its size costs no memory."""

_PART = re.compile(r"<(/?)(table|thead|tbody|tfoot|tr|th|td)\b([^>]*)>")
_UNSEEN = re.compile(r'<span class="visually-hidden">.*?</span>', re.S)
_LINE_END = re.compile(r"<(?:br|div|p|li)\b[^>]*>")
_HINT = re.compile(r'<(div|p|span) class="hint">.*?</\1>', re.S)
_TAG = re.compile(r"<[^>]*>")
_SPACES = re.compile(r"[ \t\r\n]+")
_CLASSES = re.compile(r'class="([^"]*)"')
_COLSPAN = re.compile(r'colspan="(\d+)"')
_ROLES = {"thead": "rowgroup", "tbody": "rowgroup", "tfoot": "rowgroup", "tr": "row", "td": "cell"}


@dataclass
class _Part:
    name: str
    attributes: str
    at: int
    """Where more attributes may go."""
    is_heading: bool
    column: int | None = None
    """Of a cell that spans only one."""
    content: str = ""

    @property
    def classes(self) -> list[str]:
        return found[1].split() if (found := _CLASSES.search(self.attributes)) else []

    @cached_property
    def lines(self) -> list[str]:
        return _lines(self.content)

    @cached_property
    def text(self) -> str:
        """Its longest line, but for hints."""
        return max(_lines(_HINT.sub("", self.content)), key=len)

    @property
    def is_blank(self) -> bool:
        return self.content.strip() in ("", "—")

    def has(self, *components: str) -> bool:
        return any(f'class="{each}' in self.content for each in components)

    @property
    def width(self) -> int:
        """The fewest characters across in which it reads well in a table."""
        word = max(len(word) for line in self.lines for word in line.split(" "))
        if self.is_heading:
            return word + 2 * self.has("sort")
        longest = max(map(len, self.lines))
        if self.has("tag", "button", "cite"):
            return longest + _FRAMING
        if {"numeric", "serials", "when", "nowrap"}.intersection(self.classes):
            return longest
        return max(word, min(longest, _NARROWEST_PROSE))

    @property
    def twelfths(self) -> int:
        """How much of a card's width it needs. Headings and hints are in smaller type."""
        small = max(map(len, self.lines)) * 3 // 4
        own = 0 if self.is_heading else len(self.text) + _FRAMING * self.has("tag", "button")
        return next((span for span, room in _ROOM.items() if max(small, own) <= room), _WHOLE)


def _lines(markup: str) -> list[str]:
    lines = _LINE_END.split(_UNSEEN.sub("", markup))
    return [unescape(_SPACES.sub(" ", _TAG.sub("", line))).strip() for line in lines]


@dataclass
class _Column:
    heading: _Part | None = None
    cells: list[_Part] = field(default_factory=list)

    @property
    def parts(self) -> list[_Part]:
        return [self.heading, *self.cells] if self.heading else self.cells

    @cached_property
    def label(self) -> str:
        return " ".join(self.heading.lines).strip() if self.heading else ""

    @cached_property
    def twelfths(self) -> int:
        """The same in every card, so that the eye finds a figure where it found the last."""
        return max((part.twelfths for part in self.parts), default=_WHOLE)

    def is_headed(self, style: str) -> bool:
        return self.heading is not None and style in self.heading.classes

    @cached_property
    def is_status(self) -> bool:
        return bool(self.cells) and all(cell.has("tag") for cell in self.cells)

    @property
    def is_link(self) -> bool:
        return bool(self.cells) and all("<a " in cell.content for cell in self.cells)

    @cached_property
    def longest(self) -> int:
        return max((len(cell.text) for cell in self.cells), default=0)


def as_cards(rows: str) -> str | None:
    """What stands inside a `<table>`, marked up. None if it fits a phone as it is."""
    columns: dict[int, _Column] = defaultdict(_Column)
    for part in islice(_parts(rows), _MOST_JUDGED):
        if part.column is not None and part.is_heading:
            columns[part.column].heading = part
        elif part.column is not None and not part.is_blank:
            columns[part.column].cells.append(part)
    widths = [max(part.width for part in column.parts) for column in columns.values()]
    if sum(widths) + _BETWEEN_COLUMNS * (len(widths) - 1) <= PHONE_CHARACTERS:
        return None
    in_order = [columns[each] for each in sorted(columns)]
    title = _title(in_order)
    key = _key([each for each in in_order if each is not title])
    marked, done = StringIO(), 0
    for part in _parts(rows):
        role = _ROLES.get(part.name) or ("columnheader" if part.is_heading else "rowheader")
        marked.write(f'{rows[done : part.at]} role="{role}"')
        done = part.at
        if part.name in ("th", "td") and not part.is_heading:
            column = None if part.column is None else columns[part.column]
            marked.write(_placed(part, column, title=title, key=key))
    return marked.getvalue() + rows[done:]


def _title(columns: list[_Column]) -> _Column:
    """The first, unless it leads nowhere and a name just after it does."""
    names = [each for each in columns[1:3] if each.is_link and each.longest >= _SHORTEST_NAME]
    first = columns[0]
    is_own = first.is_link or any(cell.name == "th" for cell in first.cells)
    return first if is_own or not names else max(names, key=lambda each: each.longest)


def _key(columns: list[_Column]) -> _Column | None:
    """The one that says so, or else the only figure, or else the only status."""
    for found in (
        [each for each in columns if each.is_headed("key")][:1],
        [each for each in columns if each.is_headed("numeric")],
        [each for each in columns if each.is_status],
    ):
        if len(found) == 1:
            return found[0]
    return None


def _placed(cell: _Part, column: _Column | None, *, title: _Column, key: _Column | None) -> str:
    if cell.is_blank or column is None:
        return f' data-card="{"blank" if cell.is_blank else _WHOLE}"'
    place, speaks_for_itself = str(column.twelfths), False
    if column is key:
        # It is in large type, and a number must not break.
        is_wide = column.is_status or column.longest > _ROOM[3]
        place, speaks_for_itself = "wide-key" if is_wide else "key", column.is_status
    elif column is title and column.longest < _SHORTEST_NAME and column.twelfths <= 4:
        place = "brief"
    elif column is title:
        is_name = column.longest >= _SHORTEST_NAME and not {"when", "numeric"} & {*cell.classes}
        place, speaks_for_itself = "title", is_name
    label = "" if speaks_for_itself or not column.label else f' data-label="{escape(column.label)}"'
    return f' data-card="{place}"{label}'


def _parts(rows: str) -> Iterator[_Part]:
    """People's text is escaped by now, so every tag is a template's. Inner tables are skipped."""
    depth, column, is_heading, cell, begins = 0, 0, False, None, 0
    for found in _PART.finditer(rows):
        closes, name, attributes = found.groups()
        if name == "table":
            depth += -1 if closes else 1
        elif depth:
            continue
        elif closes:
            is_heading = is_heading and name != "thead"
            if cell:
                cell.content = rows[begins : found.start()]
                yield cell
                cell = None
        elif name in ("th", "td"):
            span = int(spans[1]) if (spans := _COLSPAN.search(attributes)) else 1
            cell = _Part(name, attributes, found.end(2), is_heading, column if span == 1 else None)
            column, begins = column + span, found.end()
        else:
            column, is_heading = 0, is_heading or name == "thead"
            yield _Part(name, attributes, found.end(2), is_heading)
