"""What the pages of allocations start with."""

from io import BytesIO

from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpRequest
from django.shortcuts import get_object_or_404

from accounts.models import Person
from accounts.rights import require_administrator, require_authority
from accounts.views.access import signed_in
from allocations.models import Draft
from allocations.queries.drafts import drafts_seen_by
from hgats.pages.programs import page_is_of, prefer_programs, program_of
from hgats.program.parameters import Program
from hgats.registry.state import programs

_LONGEST_ID = 18


def person_for(request: HttpRequest, state: str, *, or_administrator: bool = False) -> Person:
    """The State's permitting authority."""
    person = signed_in(request)
    if not (or_administrator and person.is_administrator):
        require_authority(person, state)
    return person


def administrator_for(request: HttpRequest) -> Person:
    require_administrator(person := signed_in(request))
    return person


def program_for(request: HttpRequest, state: str) -> Program:
    """Of those in which the State has a budget."""
    prefer_programs(request, [each for each in programs() if state in each.budgets])
    program = program_of(request)
    if state not in program.budgets:
        raise Http404
    return program


def draft_for(request: HttpRequest, pk: int) -> Draft:
    draft = get_object_or_404(drafts_seen_by(signed_in(request)).select_related("job"), pk=pk)
    page_is_of(request, draft.program)
    return draft


def chosen_drafts(request: HttpRequest, among: QuerySet[Draft]) -> list[Draft]:
    """Those that `?draft=` names."""
    texts = request.GET.getlist("draft")
    ids = [text for text in texts if text.isdecimal() and len(text) <= _LONGEST_ID]
    drafts = list(among.filter(pk__in=ids).order_by("state", "year", "pool"))
    if len(drafts) != len(set(texts)):
        raise Http404
    return drafts


def download(content: bytes, name: str) -> FileResponse:
    return FileResponse(BytesIO(content), as_attachment=True, filename=name)
