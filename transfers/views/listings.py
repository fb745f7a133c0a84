"""The columns and filters of the lists of transfers."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from accounts.parties import own_accounts, own_numbers
from accounts.views.access import signed_in
from hgats.pages.formats import dollars
from hgats.pages.listing import Column, DayFilter, Filter, Listing, Table
from hgats.program.calendar import end_of_day, start_of_day
from hgats.registry import clock
from hgats.registry.state import programs
from transfers.models import Proposal, Transfer
from transfers.queries.trades import trade_seen, with_own_references
from transfers.wording import status_word

TONES = {
    "Recorded": "success",
    "Held": "warning",
    "Pending": "info",
    "Stopped": "danger",
    "Rejected": "danger",
    "Withdrawn": "neutral",
    "Reversed": "neutral",
    "Needs a signature": "warning",
    "Needs approval": "warning",
    "Submitted": "success",
}
_REFERENCE = Column("Reference", "reference", link="get_absolute_url", serials=True)
_SUBMITTED = Column(
    "Submitted", lambda row: clock.local_date(row.submitted_at), sort="submitted_at"
)


def _name(label: str) -> str:
    """A page has the number under the name. A download has both in the cell."""
    return label.rpartition(" (")[0] or "No such account"


_FROM = Column(
    "From",
    lambda row: str(row.transferor),
    format=_name,
    hint="transferor_id",
    sort="transferor.name",
)
_TO = Column(
    "To", "transferee_label", format=_name, hint="transferee_number", sort="transferee.name"
)
_QUANTITY = Column("Allowances", "quantity", numeric=True, sort=True)
_VINTAGES = Column(
    "Vintages", lambda row: ", ".join(map(str, sorted({each.vintage for each in row.serials})))
)
_STATUS = Column("Status", lambda row: status_word(row).capitalize(), tag=TONES, sort="status")
_NAMES = ["transferor.name", "transferor.number", "transferee.name"]
_SEARCH = ["reference", *_NAMES, "transferee_number"]
_COLUMNS = [_REFERENCE, _STATUS, _SUBMITTED, _FROM, _TO, _VINTAGES, _QUANTITY]
_TRADE = {
    "price": "Price",
    "trade_date": "Trade date",
    "memo": "Memo",
    "client_reference": "Your reference",
}


def _with_status(rows: QuerySet[Transfer], word: str) -> QuerySet[Transfer]:
    return rows.exclude(stay="") if word == "stopped" else rows.filter(status=word, stay="")


def _submitted_from(rows: QuerySet[Transfer], day: date) -> QuerySet[Transfer]:
    return rows.filter(submitted_at__gte=start_of_day(programs()[0], day))


def _submitted_through(rows: QuerySet[Transfer], day: date) -> QuerySet[Transfer]:
    return rows.filter(submitted_at__lt=end_of_day(programs()[0], day))


_FILTERS = [
    Filter("Status", _with_status, [*Transfer.Status.choices, ("stopped", "Stopped")]),
    DayFilter("Submitted from", _submitted_from),
    DayFilter("Submitted through", _submitted_through),
]

TRANSFERS = Listing(
    "Transfers",
    _COLUMNS,
    search=_SEARCH,
    filters=_FILTERS,
    empty="No transfers yet.",
    download=True,
)
OF_ACCOUNT = replace(
    TRANSFERS, filters=[Filter("Direction", "direction", ["In", "Out"]), *_FILTERS]
)
UNRECORDED = Listing(
    "Rejected or withdrawn", [replace(each, sort=False) for each in _COLUMNS], per_page=10
)
QUEUE = Listing(
    "Queue",
    [_REFERENCE, Column("Record by", "record_by", sort=True), *_COLUMNS[1:]],
    search=_SEARCH,
    filters=[Filter("Status", _with_status, [("pending", "Pending"), ("stopped", "Stopped")])],
    empty="No transfer waits for a decision.",
)
PROPOSALS = Listing(
    "Prepared transfers",
    [
        _REFERENCE,
        Column(
            "Prepared",
            lambda row: clock.local_date(row.prepared_at),
            hint="prepared_by",
            sort="prepared_at",
        ),
        _FROM,
        Column("To", "transferee.name", hint="transferee_id", sort=True),
        _QUANTITY,
        Column("Status", "get_status_display", tag=TONES, sort="status"),
    ],
    search=[*_NAMES, "transferee.number"],
    filters=[Filter("Status", "status", Proposal.Status)],
    empty="No transfer has been prepared for somebody else to sign.",
)


def _with_programs(listing: Listing) -> Listing:
    """The lists are of all programs, so where there are several each row says which."""
    if len(programs()) == 1:
        return listing
    reference, *others = listing.columns
    ids = {each.code: each.id for each in programs()}
    by_program = Filter("Program", lambda rows, code: rows.filter(program_id=ids[code]), list(ids))
    return replace(
        listing,
        columns=[reference, Column("Program", "program.code", sort="program_id"), *others],
        filters=[by_program, *listing.filters],
    )


def table_of(request: HttpRequest, listing: Listing, rows: QuerySet[Any], side: str = "") -> Table:
    """With each trade as far as the visitor is a party to it. `side` is the page's account."""
    person = signed_in(request)
    if own := own_numbers(person):
        listing = _with_trades(listing, own, side)
        if rows.model is Transfer and listing.search:
            rows = with_own_references(rows, own_accounts(person))
            listing = replace(listing, search=[*listing.search, "sent_as", "received_as"])
    return _with_programs(listing).of(request, rows)


def _with_trades(listing: Listing, own: set[str], side: str) -> Listing:
    """A page has room for a second line in a cell, and a download for more columns."""

    def seen(name: str) -> Callable[[Any], Any]:
        return lambda row: getattr(trade_seen(row, own, side=side), name)

    def at_price(row: Any) -> str:
        price = trade_seen(row, own).price
        return "" if price is None else f"at {dollars(price)}"

    hints = {"Reference": seen("client_reference"), "Allowances": at_price}
    columns = [replace(each, hint=hints.get(each.label, each.hint)) for each in listing.columns]
    more = [Column(label, seen(name), is_download_only=True) for name, label in _TRADE.items()]
    return replace(listing, columns=[*columns, *more])
