"""One box for accounts, plants, owners, people, serials and transfers."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.db.models import Exists, OuterRef, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts.models import Account, Person, Representation
from accounts.rights import Right, accounts_with
from accounts.views.access import signed_in
from allowance_tracking.disclosure.views.search import (
    owners_found,
    with_all,
    with_first_program,
    words_asked,
)
from allowance_tracking.disclosure.views.serials import life_of, typed_serials, without_prefix
from hgats.pages.listing import Column, Listing, Table
from hgats.pages.listing.rows import Rows
from hgats.pages.programs import in_program
from hgats.program.serials import BadSerial
from hgats.registry.state import UnknownProgram, program_by_id, programs
from transfers.models import Transfer
from transfers.wording import status_word


def _page_of(account: Any) -> str:
    """A plant's is that of its own first program, whichever the search came from."""
    route = "account" if account.is_readable else "public_account"
    own = account.first_program and program_by_id(account.first_program)
    return in_program(own, reverse(route, args=[account.pk]))


# Names, numbers and holdings are public. An account's pages and people's addresses are not.
ACCOUNTS = Listing(
    "Accounts and plants",
    [
        Column("Name", "name", link=_page_of, sort=True),
        Column("Number", "number", serials=True, sort=True),
        Column("Kind", "get_kind_display"),
        Column("State", lambda a: a.source.state if a.is_compliance else None),
    ],
    per_page=20,
)
PEOPLE = Listing(
    "People",
    [
        Column("Name", "name", link=lambda each: reverse("person", args=[each.pk]), sort=True),
        Column("Email", "email", sort=True),
        Column("Office", "get_office_display"),
    ],
    per_page=20,
)
REPRESENTATIVES = Listing(
    "People",
    [
        Column("Name", "person.name", sort=True),
        Column("Role", "get_role_display"),
        Column("Account", "account.name", hint="account.number"),
    ],
    per_page=20,
)
TRANSFERS = Listing(
    "Transfers",
    [
        Column("Reference", "reference", link="get_absolute_url"),
        Column("From", "transferor.name"),
        Column("To", lambda each: each.transferee.name if each.transferee else None),
        Column("Status", lambda each: status_word(each).capitalize()),
    ],
    per_page=20,
)


def search(request: HttpRequest) -> HttpResponse:
    text, words = words_asked(request)
    tables = _by_words(request, words) if text else []
    with suppress(BadSerial, UnknownProgram):
        named, bare = without_prefix(text)
        serials, among = typed_serials(bare), [named] if named else programs()
        tables = [table for program in among for table in life_of(request, program, serials)]
    context = {"text": text, "tables": [table for table in tables if table.count]}
    return render(request, "allowance_tracking/search.html", context)


def _by_words(request: HttpRequest, words: list[str]) -> list[Table]:
    person = signed_in(request)
    readable = accounts_with(person, Right.READ)

    def matching(listing: Listing, rows: Rows, *fields: str) -> Table:
        return listing.of(request, with_all(rows, words, *fields))

    accounts = with_first_program(
        Account.objects.annotate(is_readable=Exists(readable.filter(pk=OuterRef("pk"))))
    )
    terms = Representation.objects.filter(ended_at=None).select_related("person", "account")
    transfers = Transfer.all_programs.filter(
        Q(transferor__in=readable) | Q(transferee__in=readable)
    )
    program = [Column("Program", "program.code")] if len(programs()) > 1 else []
    return [
        matching(ACCOUNTS, accounts.select_related("source"), "name", "number", "source.state"),
        owners_found(request, words),
        matching(PEOPLE, Person.objects.order_by("name"), "name", "email")
        if person.is_administrator
        else matching(REPRESENTATIVES, terms.order_by("person__name"), "person.name"),
        replace(TRANSFERS, columns=[*TRANSFERS.columns, *program]).of(
            request,
            transfers.filter(reference__in=[*words, *map(str.upper, words)]).select_related(
                "transferor", "transferee"
            ),
        ),
    ]
