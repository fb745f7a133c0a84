"""What came into an account and what left it, and its statement for any date."""

from collections import Counter
from datetime import date, datetime

from django import forms
from django.db.models import Case, CharField, F, QuerySet, Sum, Value, When
from django.http import HttpRequest, HttpResponse

from accounts.holdings.views.programs import books_program, code_among_several, naming
from accounts.views.access import account_for, account_page
from hgats.ledger.models import KINDS, Entry, Movement
from hgats.ledger.queries import QUANTITY, holdings_before, movements_of, with_entries
from hgats.pages import formats
from hgats.pages.fields import DateField
from hgats.pages.listing import Column, Filter, Listing
from hgats.program.calendar import end_of_day, start_of_day
from hgats.program.parameters import Program
from hgats.program.serials import count
from hgats.registry import clock

_WHOLE = 100_000
"""A statement is printed on one page, however long."""


def _record_url(entry: Entry) -> str | None:
    return entry.submission.get_absolute_url() if entry.submission else None


_MOVEMENT_COLUMNS = [
    Column("Recorded", "entry.at", sort=True),
    Column("What", "what_happened", hint="entry.reference", sort="kind"),
    Column("Other account", "other_name", hint="other_number"),
    Column("Serials", lambda row: str(row.serials), serials=True),
    Column("Change", "change", numeric=True, format=formats.signed, sort=True),
]
MOVEMENTS = Listing(
    "Movements",
    _MOVEMENT_COLUMNS,
    search=["other_name", "other_number"],
    filters=[Filter("What", "kind", KINDS)],
    empty="No allowance has come or gone yet.",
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
    per_page=15,
)
STATED_HOLDINGS = Listing(
    "Holdings",
    [
        Column("Vintage", "vintage"),
        Column("First serial", "first_serial", serials=True),
        Column("Last serial", "last_serial", serials=True),
        Column("Allowances", "quantity", numeric=True),
    ],
    empty="The account held no allowances.",
    per_page=_WHOLE,
    download=True,
)
STATED_MOVEMENTS = Listing(
    "Movements",
    _MOVEMENT_COLUMNS,
    empty="No allowance came or went in this period.",
    per_page=_WHOLE,
    download=True,
)


class StatementForm(forms.Form):
    first = DateField(label="From", required=False)
    last = DateField(label="To the end of", required=False)

    def __init__(self, request: HttpRequest, *, today: date) -> None:
        super().__init__(request.GET)
        self.today = today

    def clean(self) -> None:
        last = self.cleaned_data["last"] = self.cleaned_data.get("last") or self.today
        first = self.cleaned_data["first"] = self.cleaned_data.get("first") or date(last.year, 1, 1)
        if last > self.today:
            self.add_error("last", "Enter today or an earlier date.")
        elif first > last:
            self.add_error("first", "The period can't start after it ends.")


def history(request: HttpRequest, number: str) -> HttpResponse:
    account = account_for(request, number)
    program = books_program(request, account)
    entries = account.entries.select_related("link", "actor", "submission")
    entries = entries.defer("details", "private", "submission__content")
    context = {
        "code": code_among_several(program),
        "movements": naming(program, MOVEMENTS).of(
            request, _movements(program, number).order_by("-pk")
        ),
        "acts": ACTS.of(request, entries.order_by("-pk")),
    }
    return account_page(request, account, "ledger/history.html", context)


def statement(request: HttpRequest, number: str) -> HttpResponse:
    account, now = account_for(request, number), clock.now()
    program = books_program(request, account)
    form = StatementForm(request, today=clock.local_date(now))
    context: dict[str, object] = {"form": form, "now": now, "code": code_among_several(program)}
    if form.is_valid():
        first, last = form.cleaned_data["first"], form.cleaned_data["last"]
        start, end = start_of_day(program, first), end_of_day(program, last)
        held = holdings_before(program, number, end)
        moved = _movements(program, number).filter(entry__at__gte=start, entry__at__lt=end)
        context |= {
            "holdings": naming(program, STATED_HOLDINGS).of(request, held),
            "movements": naming(program, STATED_MOVEMENTS).of(request, moved.order_by("pk")),
            "first": first,
            "last": last,
            "closing": count(held),
            **_flows(program, number, start, end, closing=count(held)),
        }
        form.data = {"first": first, "last": last}
    return account_page(request, account, "ledger/statement.html", context)


def _movements(program: Program, number: str) -> QuerySet[Movement]:
    def other(field: str) -> Case:
        incoming = When(to_account=number, then=F(f"from_account__{field}"))
        return Case(incoming, default=F(f"to_account__{field}"), output_field=CharField())

    sign = Case(When(to_account=number, then=Value(1)), default=Value(-1))
    return with_entries(movements_of(program, number)).annotate(
        change=QUANTITY * sign, other_name=other("name"), other_number=other("number")
    )


def _flows(
    program: Program, number: str, start: datetime, end: datetime, *, closing: int
) -> dict[str, int]:
    moved = movements_of(program, number).filter(entry__at__gte=start, entry__at__lt=end)
    flows = Counter({"came": 0, "went": 0})
    for to, total in moved.values_list("to_account").annotate(total=Sum(QUANTITY)):
        flows["came" if to == number else "went"] += total
    return {**flows, "opening": closing - flows["came"] + flows["went"]}
