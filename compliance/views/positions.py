"""Am I short? One source with its working, and many in a table."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.models import Account
from accounts.parties import own_numbers
from accounts.queries.participation import accounts_in, programs_of
from accounts.rights import Right, accounts_with
from accounts.views.access import account_page, plant_for, signed_in
from compliance.position_wording import TONES, status, year_name
from compliance.queries.plan import plannable_accounts, years_in_reach
from compliance.queries.positions import (
    Position,
    open_years,
    positions_in,
    positions_of,
    trading_year,
    waiting_transfers,
)
from compliance.views.position_parts import chart_of, panels_of
from compliance.views.position_parts import in_words as in_words
from hgats.ledger.queries import held_blocks
from hgats.pages import formats
from hgats.pages.asked import quoted
from hgats.pages.listing import Column, Filter, Listing
from hgats.pages.programs import prefer_programs, program_of, url_in
from hgats.program.calendar import transfer_deadline_day
from hgats.program.parameters import Program
from hgats.registry import clock
from hgats.registry.naming import title_in
from hgats.registry.state import programs
from transfers.queries.deal_changes import forwards_of
from transfers.views.deal_lists import forwards_panel

MOST_GIVERS = 5
WAITING = Listing(
    "Pending transfers",
    [
        Column("Reference", "reference", link="get_absolute_url"),
        Column("From", "transferor.name"),
        Column("To", "transferee.name"),
        Column("Allowances", "quantity", numeric=True),
        Column("Status", "get_status_display", tag={"Held": "warning", "Pending": "info"}),
    ],
    per_page=10,
)


def account_position(request: HttpRequest, number: str) -> HttpResponse:
    account, program, now = plant_for(request, number), program_of(request), clock.now()
    person = signed_in(request)
    by_program = {
        each.id: positions_of(each, account, now, reader=person) for each in programs_of(account)
    }
    own = {each.year: each for each in by_program.get(program.id, ())}
    context: dict[str, object] = {"takes_part": program.id in by_program}
    if len(by_program) > 1:
        context["together"] = [in_words(each) for found in by_program.values() for each in found]
    forwards = forwards_of(own_numbers(person) & {number}, now)
    of_program = [each for each in forwards if each.leg.program_id == program.id]
    context["forwards"] = forwards_panel(of_program).html(request)
    if own:
        year = _year_asked(request, list(own))
        shown = _working(request, own[year], now) if year else _missing(request, program, now)
        context |= shown | {"years": list(own)}
    return account_page(request, account, "compliance/account_position.html", context)


def _year_asked(request: HttpRequest, years: Sequence[int]) -> int | None:
    """None for one that has no position: no other year's figures stand in for it."""
    asked = request.GET.get("year", "").strip()
    return {str(year): year for year in years}.get(asked) if asked else years[0]


def _missing(request: HttpRequest, program: Program, now: datetime) -> dict[str, object]:
    """Why the year asked for has no position, and where to look."""
    asked, years = request.GET["year"].strip(), open_years(program, now)
    year = int(asked) if re.fullmatch("[0-9]{4}", asked) else 0
    is_ahead, is_planned = year > years[-1], year in years_in_reach(program, now)
    can_plan = is_ahead and plannable_accounts(program, signed_in(request))
    query = {"reaching": year} if is_planned else {}
    missing = {
        "text": year or quoted(asked),
        "year": year,
        "last": years[-1],
        "is_closed": program.first_control_period <= year < years[0],
        "is_ahead": is_ahead,
        "is_planned": is_planned,
        "plan": can_plan and url_in(program, "plan_ahead", **query),
    }
    return {"missing": missing}


def _working(request: HttpRequest, position: Position, now: datetime) -> dict[str, object]:
    program, number, year = position.program, position.account.number, position.year
    waiting = waiting_transfers(program, Account.objects.filter(pk=number))
    plants = accounts_with(signed_in(request), Right.SIGN).filter(pk__in=accounts_in(program))
    others = accounts_with(signed_in(request), Right.PREPARE).filter(closed_at=None)
    others = others.exclude(kind=Account.Kind.ASSURANCE)
    holders = held_blocks(program).filter(vintage__range=position.usable_vintages).values("account")
    vintages = program.penalty_vintages
    return in_words(position) | {
        "year": year,
        "year_name": year_name(program, year),
        "is_trading_year": year == trading_year(program, now),
        "standing": position.standing,
        "corrections": [(each, vintages(each.due.year)) for each in position.corrections],
        "unpaid": [(y, vintages(y), owed) for y, owed in position.standing.unpaid.items()],
        "has_source_pace": any(each.has_source_pace for each in position.units),
        "chart": chart_of(position),
        "waiting": WAITING.of(request, waiting.select_related("transferor", "transferee")),
        "givers": others.filter(pk__in=holders).exclude(pk=number).order_by("name")[:MOST_GIVERS],
        "can_cover": plants.filter(pk=number).exists() and plants.count() > 1,
        "panels": panels_of(request, [position], is_brief=False, now=now),
    }


def all_positions(request: HttpRequest) -> HttpResponse:
    person, now = signed_in(request), clock.now()
    readable = accounts_with(person, Right.READ)
    if len(programs()) > 1 and not person.is_administrator:
        own_programs = [
            each for each in programs() if readable.filter(pk__in=accounts_in(each)).exists()
        ]
        prefer_programs(request, own_programs)
    program = program_of(request)
    years = open_years(program, now)
    if not (year := _year_asked(request, years)):
        missing = _missing(request, program, now) | {"years": years}
        return render(request, "compliance/positions.html", missing)
    found = positions_in(program, year, readable, now, reader=person)
    signed_for = set(accounts_with(person, Right.SIGN).values_list("pk", flat=True))
    own = [each for each in found if each.account.number in signed_for]
    rows = [{"of": each, "status": status(each)} for each in found]
    context = totals_of(found) | {
        "year": year,
        "year_name": year_name(program, year),
        "years": years,
        "deadline": transfer_deadline_day(program, year),
        "table": _listing(program, found).of(request, rows),
        "can_plan": not own_numbers(person).isdisjoint(each.account.number for each in found),
        "can_cover": year == trading_year(program, now)
        and len(own) > 1
        and any(each.is_short for each in own),
    }
    return render(request, "compliance/positions.html", context)


def totals_of(found: Sequence[Position]) -> dict[str, object]:
    short = [each for each in found if each.is_short]
    known = [each for each in found if not each.is_short and not each.unprojected_units]
    return {
        "plants": len(found),
        "is_past_deadline": any(each.is_past_deadline for each in found),
        "short": len(short),
        "unknown": len(found) - len(short) - len(known),
        "shortfall": sum(each.standing.shortfall for each in short),
        "penalty": sum(each.standing.penalty for each in short),
        "covered": len(known),
        "surplus": sum(each.standing.gap for each in known),
        "spare": sum(each.standing.spare for each in known),
    }


def _listing(program: Program, found: Sequence[Position]) -> Listing:
    def amount(label: str, path: str, **more: Any) -> Column:
        return Column(label, f"of.{path}", numeric=True, sort=True, **more)

    states = sorted({each.account.source.state for each in found})
    filters = [Filter("Status", "status", list(TONES))]
    if len(states) > 1:
        filters.append(Filter("State", "of.account.source.state", states))
    columns = [
        Column(
            "Plant",
            "of.account.name",
            link="of.get_absolute_url",
            hint=lambda row: f"{row['of'].account.number} · {row['of'].account.source.state}",
            sort=True,
        ),
        Column("Status", "status", tag=TONES, sort=True),
        amount(f"Emitted ({program.symbol})", "emitted"),
        amount(f"Projected ({program.symbol})", "standing.need"),
        amount("Available", "standing.available"),
        amount("Pending out", "standing.outgoing", download_label="Waiting out"),
        amount(
            "Surplus or shortfall",
            "standing.gap",
            download_label="Gap",
            format=formats.signed,
            is_key=True,
        ),
        amount("Pending in", "standing.incoming", download_label="Waiting in"),
        amount("Penalty", "standing.penalty"),
    ]
    if any(each.standing.forward_in or each.standing.forward_out for each in found):
        after = "standing.gap_after_forwards"
        columns.append(amount("After forwards", after, format=formats.signed))
    return Listing(
        title_in(program, "Positions"),
        columns,
        search=["of.account.name", "of.account.number"],
        filters=filters,
        empty="No plant that you can see trades in this year.",
        download=True,
    )
