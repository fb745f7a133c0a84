"""A listing, and what one request sees of it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.text import slugify

from hgats.errors import BadInput, Fault
from hgats.pages.asked import quoted
from hgats.pages.downloads import file_headers
from hgats.pages.listing.columns import Column, DayFilter, Filter, read
from hgats.pages.listing.rows import Rows, containing, having, ordered, settled
from hgats.pages.programs import file_prefix, shown_program
from hgats.registry.state import time_zone
from hgats.tabular.writing import csv_lines

LONGEST_SEARCH = 200
MOST_SEARCH_WORDS = 8
_CHUNK = 2000


class Download(Exception):
    """Ends the view: the middleware answers with this file in place of the page."""

    def __init__(self, response: HttpResponseBase) -> None:
        self.response = response


@dataclass(frozen=True)
class Listing:
    title: str
    columns: Sequence[Column]
    _: KW_ONLY
    search: Sequence[str] = ()
    """The paths in which each word of a search is looked for."""
    filters: Sequence[Filter] = ()
    empty: str = "Nothing here yet."
    per_page: int = 50
    download: bool = False
    total: Callable[[Any], Any] | None = None
    """Makes a first row of all the rows that match. A download leaves it out."""

    @property
    def key(self) -> str:
        """Begins its query parameters, so listings on one page need different titles."""
        return slugify(self.title)

    def of(self, request: HttpRequest, rows: Iterable[Any]) -> "Table":
        """Check the visitor's rights first: a request for the download ends here."""
        table = Table(self, request, rows)
        if self.download and table.asked("download"):
            if unknown := list(table.unknown_choices()):
                raise BadInput(Fault(each) for each in unknown)
            raise Download(table.as_csv())
        return table


def search_cut(text: str) -> str:
    """What to say of a search that is too long to be used whole."""
    if len(text) <= LONGEST_SEARCH and len(text.split()) <= MOST_SEARCH_WORDS:
        return ""
    return f"A search uses only its first {MOST_SEARCH_WORDS} words or {LONGEST_SEARCH} characters."


def _each_of(rows: Iterable[Any]) -> Iterable[Any]:
    return rows.iterator(_CHUNK) if isinstance(rows, QuerySet) else rows


class Table:
    """Renders itself: `{{ table }}`. What it does not know in a query string, it says so."""

    def __init__(self, listing: Listing, request: HttpRequest, rows: Iterable[Any]) -> None:
        self.listing, self.request = listing, request
        self._all: Rows = (
            rows if isinstance(rows, QuerySet) and not rows.query.is_sliced else list(rows)
        )
        text = self.asked("search")[:LONGEST_SEARCH] if listing.search else ""
        self.search_text = "".join(each if each.isprintable() else " " for each in text).strip()
        self._options = [(each, self._options_of(each)) for each in listing.filters]

    def _options_of(self, each: Filter) -> dict[str, tuple[Any, Any]]:
        if isinstance(each, DayFilter) and (day := each.day_in(text := self.asked(each.key))):
            return {text: (day, day.isoformat())}
        return each.options()

    def asked(self, name: str) -> str:
        return self.request.GET.get(self._parameter(name), "")

    @cached_property
    def rows(self) -> Rows:
        """All that match, in order."""
        rows = self._all
        for each, options in self._options:
            if option := options.get(self.asked(each.key)):
                rows = having(rows, each.field, option[0])
        for word in self.search_text.split()[:MOST_SEARCH_WORDS]:
            rows = containing(rows, self.listing.search, word)
        for column in self.listing.columns:
            if direction := self._direction(column):
                rows = ordered(rows, column.sort_by, descending=direction == "descending")
        return settled(rows)

    @cached_property
    def page(self) -> Page[Any]:
        page = Paginator(self.rows, self.listing.per_page).get_page(self.asked("page"))
        if page.end_index() - page.start_index() > _CHUNK:
            # A prefetch names every row's key, and SQLite takes only so many.
            page.object_list = list(_each_of(page.object_list))
        return page

    @property
    def count(self) -> int:
        return self.page.paginator.count

    @property
    def is_narrowed(self) -> bool:
        chosen = (self.asked(each.key) in options for each, options in self._options)
        return bool(self.search_text) or any(chosen)

    def unknown_choices(self) -> Iterator[str]:
        for each, options in self._options:
            if (text := self.asked(each.key)) and text not in options:
                kind = "a date" if isinstance(each, DayFilter) else "one of its choices"
                yield f"The filter “{each.label}” is left out: {quoted(text)} is not {kind}."
        if (text := self.asked("sort")) and not any(map(self._direction, self.listing.columns)):
            yield f"This list can't be sorted by {quoted(text)}."
        if self.listing.search and (words := search_cut(self.asked("search"))):
            yield words

    def _not_as_asked(self) -> Iterator[str]:
        yield from self.unknown_choices()
        if (text := self.asked("page")) and text != str(self.page.number):
            yield f"There is no page {quoted(text)}, so this is page {self.page.number}."

    def as_csv(self) -> StreamingHttpResponse:
        headers = file_headers(f"{file_prefix(self.request)}{self.listing.key}.csv")
        return StreamingHttpResponse(self.csv_lines(), headers=headers)

    def csv_lines(self) -> Iterator[str]:
        columns, zone = self.listing.columns, time_zone()
        rows = _each_of(self.rows)

        def values(row: Any) -> Iterator[Any]:
            for column in columns:
                value = read(row, column.value)
                is_instant = isinstance(value, datetime)
                yield value.astimezone(zone).isoformat(timespec="seconds") if is_instant else value

        headings = [column.download_label or column.label for column in columns]
        return csv_lines(headings, (list(values(row)) for row in rows))

    def __html__(self) -> SafeString:
        columns = [each for each in self.listing.columns if not each.is_download_only]
        program = shown_program(self.request)
        narrowing = ["search", "page", *(each.key for each in self.listing.filters)]
        kept = self._query(**dict.fromkeys(narrowing))
        total = self.listing.total and self.listing.total(self.rows)
        context = {
            "table": self,
            "not_as_asked": list(self._not_as_asked()),
            "listing": self.listing,
            "page": self.page,
            "headings": [self._heading(column) for column in columns],
            "rows": [[column.cell(row, program) for column in columns] for row in self.page],
            "total": total and [column.cell(total, program) for column in columns],
            "filters": [
                {
                    "label": each.label,
                    "name": self._parameter(each.key),
                    "options": [(text, label) for text, (_, label) in options.items()],
                    "chosen": self.asked(each.key),
                    "is_day": isinstance(each, DayFilter),
                }
                for each, options in self._options
            ],
            "kept": [(name, value) for name, values in kept.lists() for value in values],
            "clear_url": self._url(**dict.fromkeys(narrowing)),
            "download_url": self._url(download="csv", page=None),
            "page_links": list(self._page_links()),
        }
        return SafeString(render_to_string("pages/listing.html", context))

    __str__ = __html__

    def _parameter(self, name: str) -> str:
        return f"{self.listing.key}-{name}"

    def _query(self, **changes: object) -> Any:
        query = self.request.GET.copy()
        for name, value in changes.items():
            query.pop(self._parameter(name), None)
            if value is not None:
                query[self._parameter(name)] = str(value)
        return query

    def _url(self, **changes: object) -> str:
        return f"?{self._query(**changes).urlencode()}#{self.listing.key}-list"

    def _direction(self, column: Column) -> str | None:
        directions = {column.key: "ascending", f"-{column.key}": "descending"}
        return directions.get(self.asked("sort")) if column.sort else None

    def _heading(self, column: Column) -> dict[str, object]:
        direction = self._direction(column)
        sort = f"-{column.key}" if direction == "ascending" else column.key
        url = self._url(sort=sort, page=None) if column.sort else None
        return {"column": column, "direction": direction, "url": url}

    def _page_links(self) -> Iterator[tuple[object, str | None]]:
        page = self.page
        if page.has_previous():
            yield "Previous", self._url(page=page.number - 1)
        for number in page.paginator.get_elided_page_range(page.number, on_each_side=1, on_ends=1):
            yield number, self._url(page=number) if isinstance(number, int) else None
        if page.has_next():
            yield "Next", self._url(page=page.number + 1)
