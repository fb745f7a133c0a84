"""Reports and positions among a person's duties, and on an account's pages."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from django.http import HttpRequest
from django.urls import reverse

from accounts import hooks
from accounts.models import Account, Person
from accounts.overview import Duty, Panel
from accounts.queries.participation import programs_of
from accounts.rights import Right, accounts_with
from accounts.topics import COMPLIANCE, DESK, EMISSIONS_TAB, POSITION_TAB
from compliance.position_wording import year_name
from compliance.queries.dates import (
    monitor_duties,
    report_duties,
    shortfall_duties,
)
from compliance.queries.positions import (
    Position,
    positions_of,
    trading_year,
)
from compliance.views.position_parts import chart_of, in_words, panels_of
from hgats.pages.hooks import Link, navigation
from hgats.registry.state import programs

MOST_YEARS_SHOWN = 2


@navigation.connect
def links(request: HttpRequest) -> Iterator[Link]:
    person = request.user
    if isinstance(person, Person) and (
        person.office
        or accounts_with(person, Right.READ).filter(kind=Account.Kind.COMPLIANCE).exists()
    ):
        under = COMPLIANCE if person.office else DESK
        yield Link("Position", reverse("positions"), order=20, under=under)
        yield Link("Reports due", reverse("reports_due"), order=25, under=under)


@hooks.account_tabs.connect
def tabs(*, person: Person, account: Account) -> Iterator[Link]:
    if account.is_compliance:
        yield Link(
            "This year", reverse("account_position", args=[account.pk]), order=0, under=POSITION_TAB
        )
        yield Link(
            "Reports", reverse("account_reports", args=[account.pk]), order=0, under=EMISSIONS_TAB
        )


@hooks.duties.connect
def duties(*, person: Person, now: datetime) -> Iterator[Duty]:
    if accounts_with(person, Right.SIGN).filter(kind=Account.Kind.COMPLIANCE).exists():
        yield from report_duties(person, now)
        yield from monitor_duties(person, now)
        yield from shortfall_duties(person, now)


@hooks.account_panels.connect
def position_panel(
    *, request: HttpRequest, person: Person, account: Account, now: datetime
) -> Iterator[Panel]:
    own_programs = programs_of(account) if account.is_compliance else ()
    by_program = [
        own for each in own_programs if (own := positions_of(each, account, now, reader=person))
    ]
    if len(by_program) == 1:
        yield _in_sentences(request, by_program[0], now)
    elif by_program:
        yield _together(request, [each for own in by_program for each in own], now)


def _together(request: HttpRequest, found: Sequence[Position], now: datetime) -> Panel:
    """One plant's, in several programs. Only a shortfall is put into words."""
    context = {
        "together": [in_words(each) for each in found],
        "lines": [in_words(each) for each in found if each.is_short],
        "panels": [
            panel for each in found for panel in panels_of(request, [each], is_brief=True, now=now)
        ],
    }
    return Panel(template="compliance/together_panel.html", context=context, order=10)


def _by_year(found: Sequence[Position], now: datetime) -> Iterator[tuple[list[Position], bool]]:
    """With whether the year is ahead: of less concern than the one that can still be covered."""
    years = sorted({each.year for each in found})[:MOST_YEARS_SHOWN]
    present = max(trading_year(found[0].program, now), years[0])
    for year in years:
        own = (each for each in found if each.year == year)
        yield sorted(own, key=lambda each: each.standing.gap), year > present


def _heading(request: HttpRequest, own: Sequence[Position], now: datetime) -> dict[str, object]:
    program, year = own[0].program, own[0].year
    return {
        "year": year,
        "year_name": year_name(program, year),
        "deadline": own[0].deadline if len(programs()) > 1 else None,
        "panels": panels_of(request, own, is_brief=True, now=now),
    }


def _in_sentences(request: HttpRequest, found: Sequence[Position], now: datetime) -> Panel:
    parts = [
        _heading(request, own, now)
        | {
            "is_ahead": is_ahead,
            "short": sum(each.is_short for each in own),
            "lines": [in_words(each) for each in own],
            "chart": None if place else chart_of(own[0]),
        }
        for place, (own, is_ahead) in enumerate(_by_year(found, now))
    ]
    context = {"program": found[0].program, "years": parts}
    return Panel(template="compliance/position_years.html", context=context, order=10)
