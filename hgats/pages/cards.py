"""Marks up a table that is too wide for a phone, so that each row can be drawn as a card there.

A card shows each cell under its column's heading. A browser may stop treating a table as one when
it is drawn so, and therefore each part is told its role.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape, unescape

PHONE_CHARACTERS = 40
"""How many fit across a phone in a wide font."""
_BETWEEN_COLUMNS = 2
_NARROWEST_PROSE = 14
_LONG_CELL = 24

_PART = re.compile(r"<(/?)(table|thead|tbody|tfoot|tr|th|td)\b([^>]*)>")
_UNSEEN = re.compile(r'<span class="visually-hidden">.*?</span>', re.S)
_LINE_END = re.compile(r"<(?:br|div|p|li)\b[^>]*>")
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

    @property
    def lines(self) -> list[str]:
        lines = _LINE_END.split(_UNSEEN.sub("", self.content))
        return [unescape(_SPACES.sub(" ", _TAG.sub("", line))).strip() for line in lines]

    @property
    def width(self) -> int:
        """The fewest characters across in which it reads well."""
        lines = self.lines
        word = max(len(word) for line in lines for word in line.split(" "))
        if self.is_heading:
            return word + 2 * ('class="sort"' in self.content)
        longest = max(map(len, lines))
        if any(f'class="{each}' in self.content for each in ("tag", "button", "cite")):
            return longest + 3
        if {"numeric", "serials", "when", "nowrap"}.intersection(self.classes):
            return longest
        return max(word, min(longest, _NARROWEST_PROSE))


def as_cards(rows: str) -> str | None:
    """What stands inside a `<table>`, marked up. None if it fits a phone as it is."""
    parts = list(_parts(rows))
    widths: dict[int, int] = {}
    for part in parts:
        if part.column is not None:
            widths[part.column] = max(widths.get(part.column, 0), part.width)
    if sum(widths.values()) + _BETWEEN_COLUMNS * (len(widths) - 1) <= PHONE_CHARACTERS:
        return None
    headings = {each.column: each for each in parts if each.is_heading and each.column is not None}
    labels = {column: escape(" ".join(each.lines).strip()) for column, each in headings.items()}
    figures = [column for column, each in headings.items() if "numeric" in each.classes]
    chosen = [column for column, each in headings.items() if "key" in each.classes]
    key = chosen[0] if chosen else figures[0] if len(figures) == 1 else None
    pieces, done = [], 0
    for part in parts:
        role = _ROLES.get(part.name) or ("columnheader" if part.is_heading else "rowheader")
        pieces += [rows[done : part.at], f' role="{role}"']
        done = part.at
        if part.name in ("th", "td") and not part.is_heading:
            if part.column is not None and (label := labels.get(part.column)):
                pieces.append(f' data-label="{label}"')
            if place := _place(part, key):
                pieces.append(f' data-card="{place}"')
    return "".join([*pieces, rows[done:]])


def _place(cell: _Part, key: int | None) -> str:
    if cell.content.strip() in ("", "—"):
        return "blank"
    if cell.column and cell.column == key:
        return "key"
    return "long" if cell.column is None or max(map(len, cell.lines)) > _LONG_CELL else ""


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
