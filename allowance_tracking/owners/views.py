"""The list of owners, and each one's statement."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.holdings.views.periods import PeriodForm, last_whole
from accounts.models import Account
from accounts.parties import own_accounts
from accounts.representation.shares import UNASSIGNED, owned, owner_slug
from accounts.views.access import signed_in
from allowance_tracking.owners.parts import Figure, added, owners_parts
from allowance_tracking.owners.statements import Statement, statements
from hgats.pages.downloads import file_headers
from hgats.pages.programs import file_prefix, program_of
from hgats.program.obligations import Days
from hgats.program.parameters import Program
from hgats.registry import clock
from hgats.registry.snapshots import snapshot
from hgats.tabular.writing import csv_lines

_COLUMNS = (
    *("owner", "program", "figure", "account", "name", "unit_id", "what", "year"),
    *("first_day", "last_day", "part", "whole", "unassigned", "in"),
)


def _accounts(request: HttpRequest) -> QuerySet[Account]:
    return own_accounts(signed_in(request)).exclude(kind=Account.Kind.ASSURANCE)


def _read(request: HttpRequest) -> tuple[Program, PeriodForm, list[Statement]]:
    program, today = program_of(request), clock.local_date(clock.now())
    form = PeriodForm(request, today=today, default=last_whole(today, months=12))
    if not form.period:
        return program, form, []
    with snapshot():
        parts = owners_parts(program, _accounts(request), Days(*form.period))
    return program, form, statements(parts)


def statement_list(request: HttpRequest) -> HttpResponse:
    program, form, found = _read(request)
    if form.period and request.GET.get("download"):
        return _download(request, "owners", program, Days(*form.period), found)
    totals = [each.totals for each in found]
    context = {
        "form": form,
        "statements": list(zip(found, totals, strict=True)),
        "all": {name: added([each[name] for each in totals]) for name in (totals or [{}])[0]},
        "is_incomplete": any(each.unreported for each in found),
        "unassigned": next((each for each in found if each.key == UNASSIGNED), None),
    }
    return render(request, "owners/statements.html", context)


def statement_page(request: HttpRequest, slug: str) -> HttpResponse:
    """An owner with no part in the period has an empty one."""
    program, form, found = _read(request)
    statement = next((each for each in found if each.slug == slug), None) or _empty(request, slug)
    if form.period and request.GET.get("download"):
        return _download(request, slug, program, Days(*form.period), [statement])
    sections = []
    for figure in Figure:
        rows = [row for row in statement.rows if row.figure is figure]
        has_gap = bool(statement.key) and any(row.unassigned for row in rows)
        sections.append((figure, rows, statement.totals[figure.name.lower()], has_gap))
    context = {"form": form, "statement": statement, "sections": sections, "now": clock.now()}
    return render(request, "owners/statement.html", context | {"totals": statement.totals})


def _empty(request: HttpRequest, slug: str) -> Statement:
    if slug == "unassigned":
        return Statement(UNASSIGNED, "Unassigned", [], [])
    for on_file in owned(_accounts(request).values("number")).values():
        for key, name in on_file.spellings.items():
            if owner_slug(key) == slug:
                return Statement(key, name, [], [])
    raise Http404("None of your accounts has had such an owner.")


def _download(
    request: HttpRequest, name: str, program: Program, days: Days, found: list[Statement]
) -> HttpResponse:
    rows = ((s.name, program.code, *row) for s in found for row in _rows(program, days, s))
    headers = file_headers(f"{file_prefix(request)}{name}-{days.first}-to-{days.last}.csv")
    return HttpResponse("".join(csv_lines(_COLUMNS, rows)), headers=headers)


def _rows(program: Program, days: Days, statement: Statement) -> Iterator[tuple[Any, ...]]:
    for account, unit_id, first, last, percent in statement.shares:
        place = (account.number, account.name, unit_id)
        yield "Share", *place, None, None, first, last, percent, 100, None, "percent"
    for figure in Figure:
        unit = program.units if figure is Figure.EMITTED else "allowances"
        for row in (row for row in statement.rows if row.figure is figure):
            place = (row.account.number, row.account.name, row.unit_id)
            amounts = (row.part, row.whole, row.unassigned)
            yield figure.value, *place, row.what, row.year, *days, *amounts, unit
    for words in statement.unreported:
        yield "Not reported", None, None, None, words, None, *days, None, None, None, None
