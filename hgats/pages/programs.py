"""Which program a page is about, and links that stay in it.

A registry with one program has none of this in its addresses.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Any
from urllib.parse import parse_qs, urlencode, urlsplit

from django.core.exceptions import SuspiciousOperation
from django.http import Http404, HttpRequest
from django.urls import reverse
from django.utils.functional import SimpleLazyObject

from hgats.pages import hooks
from hgats.program.parameters import Program
from hgats.registry.state import UnknownProgram, program_named, programs


def prefer_programs(request: Any, own: Sequence[Program]) -> None:
    """Those of the page's account or State. Its first is meant if the address names none."""
    request.own_programs = own


def program_of(request: Any) -> Program:
    """For a page that each program has one of. The frame then offers the others."""
    request.has_one_for_each_program = True
    try:
        return _asked(request)
    except UnknownProgram as error:
        raise Http404(str(error)) from None


def page_is_of(request: Any, program: Program) -> Program:
    """For the page of a thing that has a program, whatever the address says."""
    request.fixed_program = program
    return program


def names_a_program(request: HttpRequest) -> bool:
    return "program" in request.GET or hasattr(request, "fixed_program")


def _is_of_one(request: HttpRequest) -> bool:
    return hasattr(request, "has_one_for_each_program") or hasattr(request, "fixed_program")


def sole_program(request: HttpRequest) -> Program | None:
    """None for a page that is about several, or about none."""
    if _is_of_one(request):
        return shown_program(request)
    own: Sequence[Program] = getattr(request, "own_programs", None) or programs()
    return own[0] if len(own) == 1 else None


def file_prefix(request: HttpRequest) -> str:
    """For the name of a download, so that two programs' files are told apart."""
    return f"{shown_program(request).code}-" if _is_of_one(request) and len(programs()) > 1 else ""


def choices_for(request: HttpRequest) -> Sequence[Program]:
    """The programs that have this page too."""
    if not hasattr(request, "has_one_for_each_program") or hasattr(request, "fixed_program"):
        return []
    own: Sequence[Program] = getattr(request, "own_programs", None) or programs()
    return own if len(own) > 1 else []


def page_context(request: HttpRequest) -> dict[str, Any]:
    """Every template's `program`, which its links, citations and units follow."""
    return {"program": SimpleLazyObject(lambda: shown_program(request))}


def in_program(program: Program | None, url: str) -> str:
    """A path of this site, marked with the program unless it has one."""
    if not url.startswith("/") or not program or len(programs()) == 1:
        return url
    parts = urlsplit(url)
    if "program" in parse_qs(parts.query):
        return url
    query = "&".join(filter(None, [parts.query, f"program={program.code}"]))
    return parts._replace(query=query).geturl()


def url_in(program: Program, name: str, *arguments: Any, **query: Any) -> str:
    path = reverse(name, args=arguments)
    return in_program(program, f"{path}?{urlencode(query)}" if query else path)


def _asked(request: HttpRequest) -> Program:
    fixed: Program | None = getattr(request, "fixed_program", None)
    own: Sequence[Program] = getattr(request, "own_programs", ())
    code = request.GET.get("program")
    if not _is_of_one(request):
        if own and code not in [each.code for each in own]:
            code = None  # It was only carried along from a page of all programs.
        own = own or (() if code else _visitors(request))
    return fixed or (own[0] if own and not code else program_named(code))


def _visitors(request: Any) -> Sequence[Program]:
    """So that a page of no one program cites, and leads to, one that the visitor is in."""
    if len(programs()) == 1 or not hasattr(request, "user"):
        return ()
    if not hasattr(request, "visitors_programs"):
        request.visitors_programs = list(chain(*hooks.visitors_programs(request)))
    found: Sequence[Program] = request.visitors_programs
    return found


def shown_program(request: HttpRequest) -> Program:
    try:
        return _asked(request)
    except (UnknownProgram, SuspiciousOperation):
        return program_named(None)  # For the page that says so.
