"""The home page: the next act and the key figures, and then what lies behind them."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render

from accounts import hooks
from accounts.models import Account, Person
from accounts.overview import Duty
from accounts.parties import own_accounts
from accounts.queries.duties import duties_of
from accounts.representation.queries import open_certificates
from accounts.rights import Right, accounts_with
from accounts.views.access import in_order, signed_in
from allowance_tracking.demo.roles import offered_roles
from allowance_tracking.disclosure.views.overviews import front
from allowance_tracking.sandbox_clock import can_start_again
from allowance_tracking.views.home_figures import Book, books_of, holders_figures, offices_figures
from compliance.position_wording import year_name
from compliance.queries.dates import MOST_PLANTS_LISTED, coming_dates
from compliance.views.position_parts import in_words, panels_of
from hgats.pages import formats
from hgats.pages.charts import BarChart, Series
from hgats.pages.listing import Column, Listing
from hgats.registry import clock
from hgats.registry.naming import tag_of
from hgats.wording import capital, counted
from transfers.models import Deal, Transfer
from transfers.queries.deals import deals_of, live_deals
from transfers.queries.proposals import left_to_sign, open_proposals
from transfers.queries.trades import trade_seen
from transfers.queries.transfers import transfers_seen_by
from transfers.views.listings import TONES
from transfers.wording import allowances, status_word

_SOON_DAYS = 14
_MOST_ROWS = 5


@login_not_required
def home(request: HttpRequest) -> HttpResponseBase:
    if not request.user.is_authenticated:
        # A demo's visitor has come to try a role, and the sign-in page offers them.
        return redirect_to_login(request.path) if offered_roles() else front(request)
    person, now = signed_in(request), clock.now()
    today, duties = clock.local_date(now), duties_of(person, now)
    accounts = list(own_accounts(person).order_by("name"))
    own = {each.number for each in accounts}
    filings = open_certificates().filter(representative=person).defer("content").order_by("-pk")
    panels = in_order(hooks.home_panels(request=request, person=person, now=now))
    context: dict[str, Any] = {
        "today": today,
        "also_due": _listing(today).of(request, duties[1:]),
        "filings": filings[:_MOST_ROWS],
        "panels": [panel.html(request) for panel in panels],
        "accounts": accounts,
    }
    books = books_of(person, own_accounts(person), now) if own else []
    if own:
        context |= _of_a_holder(person, accounts, books, now)
    if duty := next(iter(duties), None) or _for_an_agent(person, books):
        context["next"] = {"duty": duty, "when": _when(duty, today), "tone": _tone(duty, today)}
    else:
        context["coming"] = next(iter(coming_dates(person, now)), None)
    if person.office:
        books = books_of(person, accounts_with(person, Right.READ), now)
        context["office_figures"] = offices_figures(person, books, now)
    if person.is_administrator and not Account.objects.exists():
        context |= {"is_empty": True, "office_figures": (), "can_start_again": can_start_again()}
    context |= {
        "years": list(_years(request, person, books, duties, now)),
        "vintages": [_by_vintage(each) for each in books if each.held],
    }
    if own or person.is_administrator:
        context["transfers"] = [_in_brief(each, own) for each in _latest_transfers(person)]
    return render(request, "allowance_tracking/home.html", context)


def _of_a_holder(
    person: Person, accounts: Sequence[Account], books: Sequence[Book], now: datetime
) -> dict[str, object]:
    own, signed_for = own_accounts(person), accounts_with(person, Right.SIGN)
    offers = (deals_of(own) & live_deals(now)).filter(status=Deal.Status.OFFERED).order_by("-pk")
    to_sign = [each.pk for each in left_to_sign(person, now)]
    prepared = open_proposals().filter(transferor__in=own).exclude(pk__in=to_sign)
    return {
        "own_figures": holders_figures(books, open_offers=offers.count(), now=now),
        "may_prepare": accounts_with(person, Right.PREPARE).filter(closed_at=None).exists(),
        "may_offer": signed_for.filter(closed_at=None).exists(),
        "has_plants": any(each.is_compliance for each in accounts),
        "offers": offers.filter(~Q(counterparty__in=signed_for)).select_related(
            "offerer", "counterparty"
        )[:_MOST_ROWS],
        "prepared": [
            (each, allowances(each.program, each.quantity))
            for each in prepared.select_related("transferee").order_by("-pk")[:_MOST_ROWS]
        ],
    }


def _for_an_agent(person: Person, books: Sequence[Book]) -> Duty | None:
    """One who can't sign has no duties, but can make a shortfall's transfer ready."""
    preparing = set(accounts_with(person, Right.PREPARE).values_list("pk", flat=True))
    for each in (plant for book in books for plant in book.plants):
        if each.is_short and each.account.number in preparing:
            lacking = counted(each.standing.shortfall, f"{tag_of(each.program)}allowance")
            return Duty(
                title=f"Prepare a transfer of {lacking} to cover {each.year}",
                url=each.get_absolute_url(),
                due=each.deadline,
                subject=each.account.name,
            )
    return None


def _years(
    request: HttpRequest,
    person: Person,
    books: Sequence[Book],
    duties: Sequence[Duty],
    now: datetime,
) -> Iterator[dict[str, object]]:
    """A few plants each get a sentence. Of many, the worst get a row, unless they have a duty's."""
    plants = {each.account.number for book in books for each in (*book.unclosed, *book.plants)}
    is_few = len(plants) <= MOST_PLANTS_LISTED and not person.office
    due = {each.url for each in duties}
    for book in books:
        for found in filter(None, [book.unclosed, book.plants]):
            short = [each for each in found if each.is_short and each.get_absolute_url() not in due]
            shown = found if is_few else short[:_MOST_ROWS]
            panels = panels_of(request, found, is_brief=True, now=now)
            if not (shown or panels or person.office):
                continue
            yield {
                "program": book.program,
                "year": found[0].year,
                "year_name": year_name(book.program, found[0].year),
                "is_few": is_few,
                "lines": [in_words(each) for each in shown],
                "more": len(short[_MOST_ROWS:]),
                "is_any_short": any(each.is_short for each in found),
                "panels": panels,
            }


def _by_vintage(book: Book) -> BarChart:
    title = capital(f"{tag_of(book.program)}holdings by vintage")
    series = [Series("Allowances", list(book.held.values()))]
    return BarChart(title, list(book.held), series, axis="Vintage", horizontal=True)


def _latest_transfers(person: Person) -> QuerySet[Transfer]:
    seen = transfers_seen_by(person).select_related("transferor", "transferee")
    return seen.order_by("-pk")[:_MOST_ROWS]


def _in_brief(transfer: Transfer, own: set[str]) -> dict[str, object]:
    status = status_word(transfer).capitalize()
    return {
        "of": transfer,
        "what": allowances(transfer.program, transfer.quantity),
        "price": trade_seen(transfer, own).price,
        "status": status,
        "tone": TONES[status],
    }


def _when(duty: Duty, today: date) -> str:
    if duty.due is None:
        return "Waiting for you"
    days = counted(abs((duty.due - today).days), "day")
    return f"{days} late" if duty.due < today else "Today" if duty.due == today else f"In {days}"


def _tone(duty: Duty, today: date) -> str:
    if duty.due is None:
        return "info"
    days_left = (duty.due - today).days
    return "danger" if days_left < 0 else "warning" if days_left <= _SOON_DAYS else "neutral"


def _listing(today: date) -> Listing:
    def about(duty: Duty) -> str:
        section = duty.section and formats.citation(duty.section)
        return " · ".join(filter(None, [duty.subject, section]))

    by_when = Column(
        "By when",
        lambda duty: _when(duty, today),
        tag=lambda duty: _tone(duty, today),
        hint=lambda duty: duty.due and formats.day(duty.due),
    )
    columns = [Column("What", "title", link="url", hint=about), by_when]
    return Listing("To do", columns, per_page=10)
