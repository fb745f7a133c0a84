"""An account's one History: a period's roll-forward, what waits, and what came and went."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import cache
from typing import Any

from django.db.models import Case, Min, Q, Value, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from accounts.holdings.views.history import (
    MOVEMENTS,
    WHOLE,
    acts_table,
    holdings_table,
    movements_in,
)
from accounts.holdings.views.periods import Period, PeriodForm
from accounts.holdings.views.programs import books_program, code_among_several, naming
from accounts.models import Account
from accounts.parties import own_numbers
from accounts.rights import Right, has_right
from accounts.views.access import account_for, account_page, signed_in
from hgats.ledger.queries import movements_of
from hgats.pages.formats import dollars
from hgats.pages.listing import Table
from hgats.pages.programs import in_program
from hgats.program.calendar import end_of_day, start_of_day
from hgats.program.parameters import Program
from hgats.registry import clock
from hgats.registry.snapshots import snapshot
from transfers.models import Transfer
from transfers.models.trades import SeenTrade
from transfers.queries.proposals import open_proposals
from transfers.queries.roll_forward import roll_forward_for
from transfers.queries.trades import trade_seen
from transfers.queries.transfers import transfers_of
from transfers.views.deal_lists import deals_table
from transfers.views.listings import OF_ACCOUNT, UNRECORDED, table_of
from transfers.views.lists import form_urls, newest_first, stops_over
from transfers.views.roll_forward import shown
from transfers.views.roll_forward_workbook import workbook_response


def history(request: HttpRequest, number: str) -> HttpResponse:
    person, account, now = signed_in(request), account_for(request, number), clock.now()
    program, today = books_program(request, account), clock.local_date(now)
    life = Period(min(_first_day(program, account), today), today)
    form = PeriodForm(request, today=today, default=life, default_name="All time")
    is_whole = "whole" in request.GET
    context = {"form": form, "now": now, "code": code_among_several(program), "is_whole": is_whole}
    if period := form.period:
        # A download ends the view, so these come before the figures are worked out.
        context["movements"] = _movements(request, program, account, period, is_whole=is_whole)
        if is_whole:
            context["holdings"] = holdings_table(request, program, account, period.last)
        with snapshot():
            found = roll_forward_for(person, program, *period, only=number)
            if "workbook" in request.GET:
                return workbook_response(request, found, number)
        context |= shown(request, found)
        if not is_whole:
            context["acts"] = acts_table(request, program, account, period)
            context |= _transfers(request, program, account, period)
    return account_page(request, account, "ledger/history.html", context)


def _first_day(program: Program, account: Account) -> date:
    moved = movements_of(program, account.number).aggregate(at=Min("entry__at"))["at"]
    return clock.local_date(min(moved or account.opened_at, account.opened_at))


def _movements(
    request: HttpRequest, program: Program, account: Account, period: Period, *, is_whole: bool
) -> Table:
    """Each with a link to its transfer, and what the visitor may know of the trade."""
    own = own_numbers(signed_in(request))

    @cache
    def transfers() -> dict[str, Transfer]:
        references = {each.entry.reference for each in table.page} - {None}
        return Transfer.all_programs.defer("serials").in_bulk(references, field_name="reference")

    def url(row: Any) -> str | None:
        transfer = transfers().get(row.entry.reference)
        return transfer.get_absolute_url() if transfer else None

    def seen(row: Any) -> SeenTrade:
        transfer = transfers().get(row.entry.reference)
        return trade_seen(transfer, own, side=account.number) if transfer else SeenTrade()

    def references(row: Any) -> str:
        return " · ".join(filter(None, [row.entry.reference, seen(row).client_reference]))

    def price(row: Any) -> str:
        return "" if (each := seen(row).price) is None else f"at {dollars(each)}"

    more: dict[str, dict[str, Any]] = {
        "What": {"link": url, "hint": references},
        "Change": {"hint": price},
    }
    columns = [replace(each, **more.get(each.label, {})) for each in MOVEMENTS.columns]
    listing = naming(program, replace(MOVEMENTS, columns=columns))
    if is_whole:
        listing = replace(listing, search=(), filters=(), per_page=WHOLE)
    rows = movements_in(program, account, period).order_by("pk" if is_whole else "-pk")
    table = listing.of(request, rows)
    return table


def _transfers(
    request: HttpRequest, program: Program, account: Account, period: Period
) -> Mapping[str, object]:
    """What waits is shown whatever the period and the program, since it may call for an act."""
    person, number = signed_in(request), account.number
    start, end = start_of_day(program, period.first), end_of_day(program, period.last)
    void = Q(status__in=Transfer.VOID, settled_at__gte=start, settled_at__lt=end)
    rows, stops = newest_first(transfers_of(account)), stops_over([number])
    return {
        "waiting": table_of(
            request, replace(UNRECORDED, title="Waiting"), rows.filter(settled_at=None), side=number
        ),
        "void": table_of(
            request, UNRECORDED, rows.filter(void, program_id=program.id), side=number
        ),
        "proposals": open_proposals().filter(transferor=account).select_related("transferee"),
        "deals": deals_table(request, own_numbers(person) & {number}, is_brief=True),
        "stops": stops,
        "form_url": form_urls(request, Account.objects.filter(pk=number))(account),
        "may_prepare": not account.closed_at and has_right(person, account, Right.PREPARE),
        "may_offer": not account.closed_at and has_right(person, account, Right.SIGN),
        "may_suspend": person.is_administrator
        and not (account.closed_at or any(each.account_id for each, _ in stops)),
    }


def former_statement(request: HttpRequest, number: str) -> HttpResponse:
    """An address of 0.1.0. With no first day, it began with the last day's year."""
    account = account_for(request, number)
    today = clock.local_date(clock.now())
    query = request.GET.copy()
    asked = PeriodForm(request, today=today, default=Period(today, today)).period
    if asked and not query.get("first"):
        query["first"] = date(asked.last.year, 1, 1).isoformat()
    query["whole"] = "1"
    request.GET = query  # type: ignore[assignment]
    return history(request, number) if _is_download(request) else _to_history(request, account)


def former_transfers(request: HttpRequest, number: str) -> HttpResponse:
    """An address of 0.1.0, which notices have, and its downloads."""
    account = account_for(request, number)
    if _is_download(request):
        direction = Case(When(transferor=account, then=Value("Out")), default=Value("In"))
        rows = newest_first(transfers_of(account).annotate(direction=direction))
        table_of(request, OF_ACCOUNT, rows, side=number)
        return history(request, number)
    return _to_history(request, account)


def _is_download(request: HttpRequest) -> bool:
    return any(name.endswith("-download") for name in request.GET)


def _to_history(request: HttpRequest, account: Account) -> HttpResponse:
    path, query = reverse("account_history", args=[account.number]), request.GET.urlencode()
    return redirect(
        in_program(books_program(request, account), f"{path}?{query}" if query else path)
    )
