"""One box for plants, accounts, owners, States and serials."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.models import Account, Participation
from allowance_tracking.disclosure import listings
from allowance_tracking.disclosure.columns import state_of
from allowance_tracking.disclosure.queries.tenures import owners
from allowance_tracking.disclosure.views.access import public
from allowance_tracking.disclosure.views.serials import typed_serials, without_prefix
from hgats.pages.asked import say_replaced
from hgats.pages.fields import state_choices
from hgats.pages.formats import state_name
from hgats.pages.listing import Column, Listing, Table
from hgats.pages.listing.rows import Rows, containing
from hgats.pages.listing.tables import LONGEST_SEARCH, MOST_SEARCH_WORDS, search_cut
from hgats.pages.programs import shown_program, url_in
from hgats.program.serials import BadSerial
from hgats.registry.state import UnknownProgram, program_by_id, programs


def words_asked(request: HttpRequest) -> tuple[str, list[str]]:
    if sentence := search_cut(request.GET.get("q", "")):
        say_replaced(request, sentence)
    asked = request.GET.get("q", "")[:LONGEST_SEARCH]
    text = "".join(each if each.isprintable() else " " for each in asked).strip()
    return text, text.split()[:MOST_SEARCH_WORDS]


def with_all(rows: Rows, words: Iterable[str], *fields: str) -> Rows:
    for word in words:
        rows = containing(rows, fields, word)
    return rows


def owners_found(request: HttpRequest, words: list[str]) -> Table:
    listing = replace(listings.OWNERS, search=(), download=False, per_page=20)
    return listing.of(request, with_all(owners(), words, "name"))


def with_first_program(accounts: QuerySet[Account], chosen: int = 0) -> QuerySet[Account]:
    """A plant's page is that of its own first program, unless it is in the `chosen` one."""
    parts = Participation.all_programs.filter(unit__source__account=OuterRef("pk"))
    first = (
        parts.alias(is_other=~Q(program_id=chosen))
        .order_by("is_other", "program_id")
        .values("program_id")[:1]
    )
    return accounts.annotate(first_program=Subquery(first))


@public
def search(request: HttpRequest) -> HttpResponse:
    """It finds what any program has."""
    text, words = words_asked(request)
    with suppress(BadSerial, UnknownProgram):
        typed_serials(without_prefix(text)[1])
        return redirect(url_in(shown_program(request), "public_serials", serial=text))
    found = (_states, owners_found, _accounts) if words else ()
    tables = [table for find in found if (table := find(request, words)).count]
    return render(request, "public/search.html", {"text": text, "tables": tables})


def _states(request: HttpRequest, words: list[str]) -> Table:
    """Two letters that are a State's code mean only that State."""
    rows = [{"code": code, "name": name} for code, name in state_choices()]
    coded = [row for row in rows if [row["code"]] == [word.upper() for word in words]]
    program = shown_program(request)

    def page(row: Any) -> str:
        own = next(each for each in (program, *programs()) if row["code"] in each.budgets)
        return url_in(own, "public_state", row["code"])

    listing = Listing("States", [Column("State", "name", link=page), Column("Code", "code")])
    return listing.of(request, coded or with_all(rows, words, "name"))


def _accounts(request: HttpRequest, words: list[str]) -> Table:
    rows: QuerySet[Account] = Account.objects.select_related("source")
    for word in words:
        states = [code for code, name in state_choices() if word.casefold() in _terms(code, name)]
        rows = rows.filter(
            Q(name__icontains=word) | Q(number__icontains=word) | Q(source__state__in=states)
        )
    program = shown_program(request)

    def page(account: Any) -> str:
        own = program_by_id(account.first_program) if account.first_program else program
        return url_in(own, "public_account", account.pk)

    listing = Listing(
        "Plants and accounts",
        [
            Column("Name", "name", link=page, sort=True),
            Column("Account", "number", serials=True, sort=True),
            Column("Kind", lambda each: "Closed" if each.closed_at else each.kind.capitalize()),
            Column("State", state_of, format=state_name, sort="source.state"),
        ],
        per_page=20,
    )
    return listing.of(request, with_first_program(rows, program.id))


def _terms(code: str, name: str) -> list[str]:
    return f"{code} {name}".casefold().split()
