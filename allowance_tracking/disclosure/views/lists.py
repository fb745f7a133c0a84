"""A page for each list, with a chart of the rows that its filters leave."""

from collections.abc import Callable, Iterable
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render

from accounts.queries.participation import accounts_in
from allowance_tracking.disclosure import charts, listings
from allowance_tracking.disclosure.queries import records
from allowance_tracking.disclosure.queries.budgets import state_years
from allowance_tracking.disclosure.queries.emissions import unit_years
from allowance_tracking.disclosure.views.access import View, admit_download, public
from allowance_tracking.disclosure.views.sending import in_chunks, send_kept, whole
from hgats.pages.asked import asked_among
from hgats.pages.downloads import file_headers
from hgats.pages.listing import Listing, Table
from hgats.pages.programs import file_prefix, program_of
from hgats.program.parameters import Program


def _list_view(
    listing_of: Callable[[Program], Listing],
    rows: Callable[[Program], Iterable[Any]],
    chart: Callable[[Program, Any], object],
) -> View:
    @public
    def view(request: HttpRequest) -> HttpResponseBase:
        program = program_of(request)
        listing, found = listing_of(program), rows(program)
        asked = {name: value for name, value in request.GET.items() if name != "program"}
        if asked == {f"{listing.key}-download": "csv"} and isinstance(found, QuerySet):
            admit_download(request)
            name = f"{file_prefix(request)}{listing.key}.csv"
            lines = Table(listing, request, found).csv_lines
            kept = whole(request, name, lambda _: in_chunks(lines()))
            return send_kept(request, kept, file_headers(name))
        table = listing.of(request, found)
        context = {"table": table, "chart": chart(program, table.rows)}
        return render(request, "public/list.html", context)

    return view


budgets = _list_view(
    listings.budgets, lambda program: state_years(program, sorted(program.budgets)), charts.budgets
)
accounts = _list_view(listings.accounts, records.accounts, lambda *_: None)
allocations = _list_view(listings.allocations, records.allocations, charts.allocations)
holdings = _list_view(listings.holdings, records.holdings, charts.holdings)
transactions = _list_view(
    listings.transactions,
    lambda program: records.transactions(program).order_by("-pk"),
    charts.transactions,
)
compliance = _list_view(listings.compliance, records.outcomes, charts.compliance)


@public
def emissions(request: HttpRequest) -> HttpResponse:
    """One year at a time, since each is worked out from its reports."""
    program = program_of(request)
    closed = records.closed_years(program)
    years = [asked_among(request, "year", closed, closed[-1])] if closed else []
    rows = unit_years(program, years, accounts_in(program))
    table = listings.emissions(program).of(request, rows)
    context = {
        "title": f"Emissions in {years[0]}" if years else "",
        "table": table,
        "chart": charts.emissions(program, table.rows),
        "years": closed,
        "year": years[0] if years else None,
    }
    return render(request, "public/list.html", context)
