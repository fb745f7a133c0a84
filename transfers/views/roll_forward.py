"""Closing a period for all of a person's accounts."""

from collections.abc import Callable, Mapping
from operator import attrgetter

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts.holdings.views.periods import PeriodForm, last_whole
from accounts.holdings.views.programs import code_among_several, desk_program
from accounts.views.access import signed_in
from hgats.ledger.roll_forward import FIGURES
from hgats.pages import formats
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import in_program
from hgats.registry import clock
from hgats.registry.snapshots import snapshot
from transfers.costing import METHOD
from transfers.queries.roll_forward import RollForward, roll_forward_for, summed
from transfers.views.roll_forward_workbook import workbook_response


def roll_forward(request: HttpRequest) -> HttpResponse:
    person, program = signed_in(request), desk_program(request)
    today = clock.local_date(clock.now())
    form = PeriodForm(request, today=today, default=last_whole(today, months=1))
    context: dict[str, object] = {"form": form, "code": code_among_several(program)}
    if form.period:
        with snapshot():
            found = roll_forward_for(person, program, *form.period)
            if "workbook" in request.GET:
                return workbook_response(request, found)
        context |= shown(request, found)
        rows = sorted(found.by_account, key=attrgetter("account.name"))
        context["accounts"] = _accounts(found).of(request, rows)
    return render(request, "ledger/roll_forward.html", context)


def query_of(found: RollForward) -> str:
    return f"?first={found.first}&last={found.last}"


def shown(request: HttpRequest, found: RollForward) -> Mapping[str, object]:
    """For ledger/roll_figures.html and ledger/costs.html."""
    roll = found.total.roll
    bought = [each for each in found.by_vintage if each.cost or each.unpriced]
    return {
        "found": found,
        "came": roll.allocated + roll.received,
        "went": roll.sent + roll.deducted,
        "bought": bought,
        "allocated": summed([each for each in found.by_vintage if each not in bought]),
        "method": METHOD,
        "workbook_url": in_program(found.program, f"{request.path}{query_of(found)}&workbook=1"),
    }


def _flow(name: str) -> Callable[[int], str]:
    write = formats.signed if name == "corrected" else formats.number
    return lambda quantity: write(quantity or None)


def _accounts(found: RollForward) -> Listing:
    figures = [
        Column(
            name.capitalize(),
            attrgetter(f"roll.{name}"),
            numeric=True,
            format=_flow(name) if name in FIGURES[1:-1] else None,
            sort=True,
            is_key=name == "closing",
        )
        for name in FIGURES
    ]
    name = Column(
        "Account",
        "account.name",
        link=lambda line: reverse("account_history", args=[line.account.pk]) + query_of(found),
        hint="account.number",
        sort=True,
    )
    search = ["account.name", "account.number"] if found.by_account[20:] else []
    return Listing("Accounts", [name, *figures], search=search)
