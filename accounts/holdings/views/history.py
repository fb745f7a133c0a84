"""The journal's tables on an account's History page, which `transfers` puts together."""

from datetime import date

from django.db.models import Case, CharField, F, QuerySet, Value, When
from django.http import HttpRequest

from accounts.holdings.views.periods import Period
from accounts.holdings.views.programs import naming
from accounts.models import Account
from hgats.ledger.models import KINDS, Entry, Movement
from hgats.ledger.queries import QUANTITY, holdings_before, movements_of, with_entries
from hgats.pages import formats
from hgats.pages.listing import Column, Filter, Listing, Table
from hgats.program.calendar import end_of_day, start_of_day
from hgats.program.parameters import Program

WHOLE = 100_000
"""A statement is printed on one page, however long."""


def _record_url(entry: Entry) -> str | None:
    return entry.submission.get_absolute_url() if entry.submission else None


MOVEMENTS = Listing(
    "Movements",
    [
        Column("Recorded", "entry.at", sort=True),
        Column("What", "what_happened", sort="kind"),
        Column("Other account", "other_name", hint="other_number"),
        Column("Serials", lambda row: str(row.serials), serials=True),
        Column("Change", "change", numeric=True, format=formats.signed, sort=True),
        Column("Vintage", "vintage", sort=True),
    ],
    search=["other_name", "other_number"],
    filters=[Filter("What", "kind", KINDS)],
    empty="No allowance came or went in this period.",
    per_page=25,
    download=True,
)
ACTS = Listing(
    "Journal entries",
    [
        Column("Entry", "link.number", numeric=True),
        Column("When", "at", sort=True),
        Column("Act", lambda entry: entry.kind.replace("_", " ").capitalize(), sort="kind"),
        Column("By", lambda entry: str(entry.actor or "The registry")),
        Column("Copy of record", "submission.reference", link=_record_url),
    ],
    empty="Nothing was done in its name in this period.",
    per_page=10,
)
HOLDINGS = Listing(
    "Holdings",
    [
        Column("Vintage", "vintage"),
        Column("First serial", "first_serial", serials=True),
        Column("Last serial", "last_serial", serials=True),
        Column("Allowances", "quantity", numeric=True),
    ],
    empty="The account held no allowances.",
    per_page=WHOLE,
    download=True,
)


def movements_in(program: Program, account: Account, period: Period) -> QuerySet[Movement]:
    def other(field: str) -> Case:
        incoming = When(to_account=account, then=F(f"from_account__{field}"))
        return Case(incoming, default=F(f"to_account__{field}"), output_field=CharField())

    start, end = start_of_day(program, period.first), end_of_day(program, period.last)
    rows = movements_of(program, account.number).filter(entry__at__gte=start, entry__at__lt=end)
    sign = Case(When(to_account=account, then=Value(1)), default=Value(-1))
    return with_entries(rows).annotate(
        change=QUANTITY * sign, other_name=other("name"), other_number=other("number")
    )


def holdings_table(request: HttpRequest, program: Program, account: Account, day: date) -> Table:
    held = holdings_before(program, account.number, end_of_day(program, day))
    return naming(program, HOLDINGS).of(request, held)


def acts_table(request: HttpRequest, program: Program, account: Account, period: Period) -> Table:
    start, end = start_of_day(program, period.first), end_of_day(program, period.last)
    entries = account.entries.filter(at__gte=start, at__lt=end)
    entries = entries.select_related("link", "actor", "submission")
    entries = entries.defer("details", "private", "submission__content")
    return ACTS.of(request, entries.order_by("-pk"))
