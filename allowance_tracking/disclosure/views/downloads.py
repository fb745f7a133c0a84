"""The EPA's lists for scripts, as JSON or CSV."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from django.http import (
    Http404,
    HttpRequest,
    HttpResponse,
    HttpResponseBase,
    StreamingHttpResponse,
)
from django.shortcuts import render

from allowance_tracking.disclosure.epa import DATASETS, Dataset, Rows
from allowance_tracking.disclosure.epa_words import field_mappings
from allowance_tracking.disclosure.views.access import (
    admit_download,
    admit_page_of_rows,
    error_for_scripts,
    public,
)
from allowance_tracking.disclosure.views.sending import in_chunks, send_kept, whole
from hgats.errors import BadInput, quoted
from hgats.pages.downloads import file_headers
from hgats.pages.programs import file_prefix, page_is_of, program_of
from hgats.program.parameters import Program
from hgats.registry.state import UnknownProgram, program_named, programs
from hgats.tabular.writing import csv_lines

MOST_VALUES = 500
LARGEST_SMALL_PAGE = 500
_LONGEST_REPEATED_URL = 300
_PROGRAMS = ("programCodeInfo", "program")
_GENERAL = ("page", "perPage", "exclude")
_IGNORED = ("api_key", "API_KEY")

Parts = dict[Program, Rows]


@public
def data_page(request: HttpRequest) -> HttpResponse:
    context = {"datasets": DATASETS.items(), "program": program_of(request), "programs": programs()}
    return render(request, "public/data.html", context)


@public
def dataset(request: HttpRequest, name: str, suffix: str = "") -> HttpResponseBase:
    if name not in DATASETS:
        raise Http404
    data, headers = DATASETS[name], {"Vary": "Accept"}
    size = None
    try:
        parts = {each: _narrowed(request, each, data) for each in _programs(request)}
        names = _names(request, data)
        headers["X-Field-Mappings"] = json.dumps(
            field_mappings(names, parts), separators=(",", ":")
        )
        if request.GET.get("page") or request.GET.get("perPage"):
            page = whole_number(request, "page", least=1) or 1
            size = whole_number(request, "perPage", least=1) or 100
            parts, total = _page(parts, start=(page - 1) * size, size=size)
            headers["X-Total-Count"] = str(total)
            if total > size:
                headers["Link"] = _links(request, page=page, last=-(-total // size))
    except BadInput as error:
        return error_for_scripts(error, 400)
    if size and size <= LARGEST_SMALL_PAGE:
        admit_page_of_rows(request)
    else:
        admit_download(request)
    accepted = request.get_preferred_type(["application/json", "text/csv"])
    suffix = suffix or ("csv" if accepted == "text/csv" else "json")
    write = csv_lines if suffix == "csv" else _json_array
    lines = (line for each, rows in parts.items() for line in data.values(each, rows, names))
    chunks = in_chunks(write(names, lines))
    program, *others = parts
    if not others:
        page_is_of(request, program)
    name = f"{file_prefix(request)}{name}.{suffix}"
    headers |= file_headers(name)
    if suffix == "json":
        del headers["Content-Disposition"]
    asked = {key for key, values in request.GET.lists() if any(values)}
    if others or asked - {*_PROGRAMS, *_IGNORED}:
        return StreamingHttpResponse(chunks, headers=headers)
    return send_kept(request, whole(request, name, lambda _: chunks), headers)


def whole_number(request: HttpRequest, name: str, *, least: int = 0) -> int | None:
    text = request.GET.get(name, "")
    if not text:
        return None
    if not (text.isascii() and text.isdecimal() and len(text) < 10 and int(text) >= least):
        raise BadInput(f"{name} must be a whole number from {least} to 999999999.")
    return int(text)


def _values(request: HttpRequest, name: str) -> list[str]:
    values = [part.strip() for text in request.GET.getlist(name) for part in text.split("|")]
    if len(values) > MOST_VALUES or not all(map(str.isprintable, values)):
        raise BadInput(f"{name} takes at most {MOST_VALUES} values, with no hidden characters.")
    return [value for value in values if value]


def _programs(request: HttpRequest) -> list[Program]:
    """In the registry's order. With none named, its first."""
    named = set()
    for name in _PROGRAMS:
        try:
            named |= {program_named(code).id for code in _values(request, name)}
        except UnknownProgram:
            codes = ", ".join(each.code for each in programs())
            raise BadInput(f"{name} must be among {codes}.") from None
    return [each for each in programs() if each.id in named] or [program_named(None)]


def _page(parts: Parts, *, start: int, size: int) -> tuple[Parts, int]:
    """One program's rows follow another's. It also gives the number of them all."""
    page, total = {}, 0
    for program, rows in parts.items():
        page[program] = rows[max(start - total, 0) : max(start + size - total, 0)]
        total += rows.count()
    return page, total


def _links(request: HttpRequest, *, page: int, last: int) -> str:
    query = request.GET.copy()

    def url(number: int) -> str:
        query["page"] = str(number)
        return request.build_absolute_uri(f"?{query.urlencode()}")

    pages = {"first": 1, "previous": min(page - 1, last)} if page > 1 else {}
    pages |= {"next": page + 1, "last": last} if page < last else {}
    # A proxy refuses long headers, so a long address is given once.
    if len(url(page)) > _LONGEST_REPEATED_URL:
        pages = {name: pages[name] for name in ["next" if page < last else "previous"]}
    return ",".join(f'<{url(number)}>; rel="{name}"' for name, number in pages.items())


def _narrowed(request: HttpRequest, program: Program, data: Dataset) -> Rows:
    """A filter that was ignored would give a wrong answer, so an unknown one is refused."""
    known = [_PROGRAMS[0], *data.parameters, *_GENERAL]
    if unknown := [name for name in request.GET if name not in (*known, *_PROGRAMS, *_IGNORED)]:
        raise BadInput(f"There is no parameter {quoted(unknown[0])}. Use {', '.join(known)}.")
    rows = data.rows(program)
    for name, narrow in data.parameters.items():
        if values := _values(request, name):
            try:
                rows = narrow(program, rows, values)
            except ValueError as error:
                raise BadInput(f"{name} must be {error}.") from None
    return rows


def _names(request: HttpRequest, data: Dataset) -> list[str]:
    excluded = _values(request, "exclude")
    return [name for name in data.names if name not in excluded]


def _json_array(names: list[str], rows: Iterable[list[Any]]) -> Iterator[str]:
    yield "["
    for position, row in enumerate(rows):
        yield (",\n" if position else "\n") + json.dumps(dict(zip(names, row, strict=True)))
    yield "\n]\n"
