"""The list of accounts, and what one of them holds."""

from dataclasses import replace
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts import hooks
from accounts.holdings.queries import balances_by_program, programs_among, programs_with_books
from accounts.holdings.views.grid import by_use
from accounts.holdings.views.programs import code_among_several, naming
from accounts.models import Account, Person
from accounts.queries.accounts import is_waiting, waiting_accounts
from accounts.queries.participation import accounts_in, programs_of
from accounts.rights import Right, accounts_with, has_right
from accounts.views.access import account_for, account_page, in_order, signed_in
from hgats.ledger.books import Kind
from hgats.ledger.models import Block
from hgats.ledger.queries import QUANTITY, held_blocks
from hgats.pages.charts import BarChart, Series
from hgats.pages.fields import state_choices
from hgats.pages.formats import state_name
from hgats.pages.listing import Column, Filter, Listing, Table
from hgats.pages.programs import prefer_programs
from hgats.program.parameters import Program
from hgats.registry import clock
from hgats.registry.state import program_named, programs


def _came_by(block: Block) -> str:
    return "Opening balance" if block.origin == Kind.OPENING else block.get_origin_display()


def _waiting_note(account: Any) -> str:
    return "Waits for a representative" if account.waits else ""


def _in_program(accounts: QuerySet[Account], code: str) -> QuerySet[Account]:
    return accounts.filter(pk__in=accounts_in(program_named(code)))


_BY_PROGRAM = Filter("Program", _in_program, lambda: [each.code for each in programs()])
_BY_WAITING = Filter("Representative", "waits", [(True, "None yet"), (False, "Confirmed")])
_ACCOUNT_COLUMNS = [
    Column("Account", "name", link="get_absolute_url", hint=_waiting_note, sort=True),
    Column("Number", "number", serials=True, sort=True),
    Column("Kind", lambda a: "Closed" if a.closed_at else a.kind.capitalize(), sort="kind"),
    Column(
        "State",
        lambda a: a.source.state if a.is_compliance else None,
        format=state_name,
        sort="source.state",
    ),
]
ACCOUNTS = Listing(
    "Accounts",
    _ACCOUNT_COLUMNS,
    search=["name", "number"],
    filters=[
        Filter("Kind", "kind", Account.Kind),
        Filter("State", "source.state", state_choices),
    ],
    download=True,
)
BLOCKS = Listing(
    "Blocks",
    [
        Column("Serials", lambda block: str(block.serials), serials=True),
        Column("Vintage", "vintage", sort=True),
        Column("Allowances", "quantity", numeric=True, sort=True),
        Column("Origin", _came_by, sort="origin", download_label="Came by"),
        Column("Recorded", "entry.at", sort=True),
    ],
    empty="This account holds no allowances.",
    per_page=20,
    download=True,
)


def accounts_table(request: HttpRequest, listing: Listing) -> Table:
    """The accounts that the visitor may read, with what each holds in each program."""
    accounts = accounts_with(signed_in(request), Right.READ)
    rows, columns = accounts.select_related("source").annotate(waits=is_waiting()), []
    for program in programs_among(accounts):
        blocks = held_blocks(program).filter(account=OuterRef("pk")).values("account")
        held = Coalesce(Subquery(blocks.annotate(total=Sum(QUANTITY)).values("total")), 0)
        label = f"{code_among_several(program) or 'Allowances'} held"
        rows = rows.annotate(**{f"held_{program.id}": held})
        columns.append(Column(label, f"held_{program.id}", numeric=True, sort=True))
    return replace(listing, columns=[*listing.columns, *columns]).of(request, rows)


def _none_for(person: Person) -> str:
    if person.is_authority:
        return f"No plant in {state_name(person.state)} has an account yet."
    if person.is_administrator:
        return "No account has been opened yet."
    return "You are not yet the representative or an agent of any account."


def account_list(request: HttpRequest) -> HttpResponse:
    filters = [*ACCOUNTS.filters]
    if len(programs()) > 1:
        filters.append(_BY_PROGRAM)
    person = signed_in(request)
    if person.office and waiting_accounts().exists():
        filters.append(_BY_WAITING)
    table = accounts_table(request, replace(ACCOUNTS, filters=filters, empty=_none_for(person)))
    return render(request, "pages/list_page.html", {"title": "Accounts", "table": table})


def overview(request: HttpRequest, number: str) -> HttpResponse:
    person, account = signed_in(request), account_for(request, number)
    known, held = programs_with_books(account), balances_by_program(account)
    prefer_programs(request, known)
    own = programs_of(account) if account.is_compliance else ()
    books = [
        _books(request, account, program, held[program.id])
        for program in known
        if held[program.id] or program in own
    ]
    panels = hooks.account_panels(request=request, person=person, account=account, now=clock.now())
    ordered = list(in_order(panels))
    context = {
        "books": books,
        "is_several": len(programs()) > 1,
        "panels": [each.html(request) for each in ordered if each.order < hooks.AFTER_HOLDINGS],
        "last": [each.html(request) for each in ordered if each.order >= hooks.AFTER_HOLDINGS],
        "may_offer": not account.closed_at and has_right(person, account, Right.SIGN),
        "may_transfer": any(held.values()) and has_right(person, account, Right.PREPARE),
    }
    return account_page(request, account, "ledger/overview.html", context)


def _books(
    request: HttpRequest, account: Account, program: Program, held: dict[int, int]
) -> dict[str, object]:
    rows = held_blocks(program).filter(account=account).annotate(quantity=QUANTITY)
    rows = rows.select_related("entry").defer("entry__details", "entry__private")
    code, series = code_among_several(program), Series("Allowances", list(held.values()))
    listing = replace(naming(program, BLOCKS), title=f"{code} blocks" if code else BLOCKS.title)
    title = f"{code} allowances held" if code else "Allowances held"
    return {
        "program": program,
        "code": code,
        "held": held.items(),
        **by_use(held, clock.local_date(clock.now()).year),
        "chart": BarChart(title, list(held), [series], axis="Vintage") if held else "",
        "caption": f"{code} holdings by vintage" if code else "Holdings by vintage",
        "blocks": listing.of(request, rows.order_by("vintage", "first")),
    }
