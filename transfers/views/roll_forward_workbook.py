"""A roll-forward as one workbook: its figures, the movements behind them, and their cost."""

from collections.abc import Callable, Iterator, Sequence

from django.http import HttpRequest, HttpResponse

from accounts.holdings.views.programs import code_among_several
from accounts.models import Account
from hgats.ledger.bookings import Booking, bookings_of, count_bookings, movements_among
from hgats.ledger.models import in_words
from hgats.ledger.roll_forward import FIGURES, OUTFLOWS, flow_of
from hgats.pages.downloads import file_headers
from hgats.pages.formats import day, instant
from hgats.pages.programs import file_prefix
from hgats.program.calendar import end_of_day, start_of_day
from hgats.program.serials import count, describe
from hgats.registry import clock
from hgats.tabular.workbooks import Sheet, xlsx_bytes
from transfers.costing import METHOD
from transfers.models import Transfer
from transfers.models.trades import SeenTrade
from transfers.queries.roll_forward import Line, RollForward, in_dollars
from transfers.queries.trades import trade_seen

MOST_BOOKINGS = 10_000

_FIGURES = [name.capitalize() for name in FIGURES]
_AT_COST = [*(f"{name} ($)" for name in _FIGURES), "In the average", "Average ($)", "With no price"]
_AMOUNTS = [*_FIGURES, *_AT_COST, "Allowances"]
_MOVEMENT = [
    *("Account", "Name", "Vintage", "Figure", "Allowances", "Recorded", "What"),
    *("Other account", "Other name", "Transfer", "Journal entry", "Serials"),
]
_TRADE = ["Cost ($)", "Price ($)", "Trade date", "Your reference", "Memo"]
_EQUATION = "Opening + allocated + received − sent − deducted + corrected = closing."


def workbook_response(request: HttpRequest, found: RollForward, only: str = "") -> HttpResponse:
    """Call it in the `snapshot` that gave the figures."""
    name = "-".join(filter(None, ["roll-forward", only, str(found.first), str(found.last)]))
    headers = file_headers(f"{file_prefix(request)}{name}.xlsx")
    return HttpResponse(xlsx_bytes(list(_sheets(found))), headers=headers)


def _sheets(found: RollForward) -> Iterator[Sheet]:
    code = code_among_several(found.program)
    period = f"{code}{', ' * bool(code)}{day(found.first)} to {day(found.last)}"
    notes = [_EQUATION, f"From the journal as it stood on {instant(clock.now())}."]
    yield from _figures(found, "Allowances", period, notes, _FIGURES, _quantities)
    yield _movements_sheet(found, period)
    if found.total.cents is not None:
        yield from _figures(found, "Cost", period, METHOD, _AT_COST, _costs)


def _quantities(line: Line) -> list[object]:
    return [getattr(line.roll, name) for name in FIGURES]


def _costs(line: Line) -> list[object]:
    dollars = [in_dollars(getattr(line.cents, name)) for name in FIGURES]
    return [*dollars, line.priced, line.average_cost, line.unpriced]


def _figures(
    found: RollForward,
    subject: str,
    period: str,
    notes: Sequence[str],
    columns: Sequence[str],
    of: Callable[[Line], list[object]],
) -> Iterator[Sheet]:
    yield Sheet(
        f"{subject} by vintage",
        ["Vintage", *columns],
        [[each.vintage, *of(each)] for each in found.by_vintage],
        title=f"{subject} by vintage, {period}",
        notes=notes,
        total=["All", *of(found.total)],
        amount_columns=_AMOUNTS,
    )
    yield Sheet(
        f"{subject} by account",
        ["Account", "Name", "Vintage", *columns],
        [[e.account.number, e.account.name, e.vintage, *of(e)] for e in found.lines if e.account],
        title=f"{subject} by account and vintage, {period}",
        total=["All", None, None, *of(found.total)],
        amount_columns=_AMOUNTS,
    )


def _movements_sheet(found: RollForward, period: str) -> Sheet:
    start, end = start_of_day(found.program, found.first), end_of_day(found.program, found.last)
    moved = movements_among(found.program, found.accounts)
    moved = moved.filter(entry__at__gte=start, entry__at__lt=end)
    if (many := count_bookings(moved)) > MOST_BOOKINGS:
        rows = []
        notes = [
            f"The movements are left out: this period has {many:,}, and a workbook lists up to "
            f"{MOST_BOOKINGS:,}. The figures on the other sheets count them all.",
            "To list them, choose a shorter period, or download Movements as CSV from each "
            "account's History.",
        ]
    else:
        rows = list(_movements(found, list(bookings_of(moved))))
        notes = ["The rows of an account, a vintage and a figure add up to that figure."]
    return Sheet(
        "Movements",
        _MOVEMENT + _TRADE * bool(found.own),
        rows,
        title=f"Movements, {period}",
        notes=notes,
        amount_columns=_AMOUNTS,
    )


def _movements(found: RollForward, bookings: Sequence[Booking]) -> Iterator[list[object]]:
    shown = {each.account.pk for each in found.lines if each.account}
    named = {number for each in bookings for number in (each.from_account, each.to_account)}
    names = {key: each.name for key, each in Account.objects.in_bulk(named - {None}).items()}
    references = {each.reference for each in bookings if each.reference and found.own}
    transfers = Transfer.all_programs.defer("serials").in_bulk(references, field_name="reference")
    costs = {(each.entry, each.account, each.vintage): each.cents for each in found.cost_changes}
    for each in bookings:
        sides = (each.from_account, each.to_account, -1), (each.to_account, each.from_account, 1)
        for account, other, sign in sides:
            if account not in shown:
                continue
            flow = flow_of(each.kind, is_incoming=sign > 0)
            as_written = -1 if flow in OUTFLOWS else 1
            row: list[object] = [
                *(account, names[account], each.vintage, flow.capitalize()),
                *(as_written * sign * count(each.serials), clock.local_date(each.at)),
                *(in_words(each.kind, each.control_period), other, names.get(other)),
                *(each.reference, each.number, describe(each.serials)),
            ]
            if found.own:
                transfer = transfers.get(each.reference)
                seen = trade_seen(transfer, found.own, side=account) if transfer else SeenTrade()
                cents = costs.get((each.entry, account, each.vintage))
                row.append(None if cents is None else in_dollars(as_written * cents))
                row += [seen.price, seen.trade_date, seen.client_reference, seen.memo]
            yield row
