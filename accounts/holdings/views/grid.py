"""A person's accounts by vintage, on any day."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from operator import attrgetter
from typing import NamedTuple

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts.holdings.views.periods import DayForm
from accounts.holdings.views.programs import code_among_several, desk_program
from accounts.models import Account
from accounts.queries.participation import accounts_in
from accounts.rights import Right, accounts_with
from accounts.views.access import signed_in
from hgats.ledger.roll_forward import held_on
from hgats.pages.fields import state_choices
from hgats.pages.listing import Column, Filter, Listing
from hgats.program.calendar import end_of_day, start_of_day
from hgats.program.parameters import Program
from hgats.registry import clock

_FEW = 20
"""So many accounts need no search."""


class Row(NamedTuple):
    name: str
    held: Mapping[int, int]
    number: str = ""
    url: str = ""
    kind: str = ""
    state: str = ""

    @property
    def total(self) -> int:
        return sum(self.held.values())


def holdings_grid(request: HttpRequest) -> HttpResponse:
    program, today = desk_program(request), clock.local_date(clock.now())
    form = DayForm(request, today=today)
    context: dict[str, object] = {"form": form, "code": code_among_several(program)}
    if day := form.day:
        rows = _rows(request, program, day, is_past=day < today)
        table = _listing(program, day, rows).of(request, rows)
        context |= {"table": table, **by_use(_in_all(list(table.rows)).held, day.year)}
    return render(request, "ledger/grid.html", context)


def by_use(held: Mapping[int, int], year: int) -> dict[str, int]:
    """For ledger/held_figures.html."""
    total, later = sum(held.values()), sum(n for vintage, n in held.items() if vintage > year)
    return {"total": total, "year": year, "current": total - later, "later": later}


def _rows(request: HttpRequest, program: Program, day: date, *, is_past: bool) -> list[Row]:
    """One that held none is there if it was open then, unless it is a plant of other programs."""
    accounts = accounts_with(signed_in(request), Right.READ)
    held = held_on(program, accounts, day)
    open_then = accounts.filter(opened_at__lt=end_of_day(program, day)).exclude(
        closed_at__lt=start_of_day(program, day)
    )
    expected = open_then.filter(Q(pk__in=accounts_in(program)) | Q(kind=Account.Kind.GENERAL))
    listed = {*held, *expected.values_list("pk", flat=True)}

    def url(account: Account) -> str:
        if is_past:
            return f"{reverse('account_history', args=[account.pk])}?last={day}"
        return account.get_absolute_url()

    return [
        Row(e.name, held[e.pk], e.pk, url(e), e.kind, e.source.state if e.is_compliance else "")
        for e in sorted(accounts.select_related("source"), key=attrgetter("name"))
        if e.pk in listed
    ]


def _in_all(rows: Sequence[Row]) -> Row:
    held: Counter[int] = Counter()
    for each in rows:
        held.update(each.held)
    return Row("All accounts" if rows[1:] else "All", held)


def _listing(program: Program, day: date, rows: Sequence[Row]) -> Listing:
    def of(vintage: int) -> Callable[[Row], int | None]:
        return lambda row: row.held.get(vintage)

    columns = [
        Column("Account", "name", link="url", hint="number", sort=True),
        Column("Number", "number", is_download_only=True),
        Column("Program", lambda _: program.code, is_download_only=True),
        Column("Day", lambda _: day, is_download_only=True),
        Column("Total", "total", numeric=True, sort=True, is_key=True),
        *(Column(str(each), of(each), numeric=True) for each in sorted(_in_all(rows).held)),
    ]
    listing = Listing(
        "Holdings",
        columns,
        empty="No account that you can see was open on that day.",
        download=True,
        total=_in_all,
    )
    if len(rows) <= _FEW:
        return listing
    filters = [Filter("Kind", "kind", Account.Kind), Filter("State", "state", state_choices)]
    return replace(listing, search=["name", "number"], filters=filters)
