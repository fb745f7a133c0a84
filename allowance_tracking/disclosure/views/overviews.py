"""The front page, a State's page and an account's page."""

from dataclasses import replace
from typing import Any, NamedTuple

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.models import Account
from accounts.queries.accounts import is_waiting
from accounts.queries.participation import sources_in, units_in
from accounts.representation.shares import owner_slug
from accounts.rights import Right, has_right
from accounts.views.access import signed_in
from allowance_tracking.disclosure import charts, listings
from allowance_tracking.disclosure.columns import state_of, states_of
from allowance_tracking.disclosure.listings import without
from allowance_tracking.disclosure.queries import records
from allowance_tracking.disclosure.queries.budgets import (
    StateYear,
    by_year,
    state_years,
    with_plants,
)
from allowance_tracking.disclosure.queries.emissions import unit_years
from allowance_tracking.disclosure.queries.tenures import tenures
from allowance_tracking.disclosure.tile_map import tile_map
from allowance_tracking.disclosure.views.access import public
from hgats.ledger.journal import published_head
from hgats.pages.asked import asked_among
from hgats.pages.programs import prefer_programs, program_of
from hgats.program.parameters import Program
from hgats.registry import clock
from hgats.registry.state import programs

_OF_AN_ACCOUNT = ("State", "Plant", "Holder", "Account", "Kind")


class _Standing(NamedTuple):
    """An account's, in one program."""

    program: Program
    units: list[str]
    held: int


@public
def front(request: HttpRequest) -> HttpResponse:
    program = program_of(request)
    rows = state_years(program, list(program.budgets))
    year = min(max(clock.local_date(clock.now()).year, rows[0].year), rows[-1].year)
    closed = _last_closed(program, rows)
    context = {
        "programs": programs(),
        "year": year,
        "budget": by_year(rows, "budget")[year],
        "plants": sources_in(program).count(),
        "held": records.total_of(records.holdings(program)),
        "closed": closed,
        "chart": charts.budgets(program, rows),
        "states": states_of(program),
        "head": published_head(),
    }
    context |= _map(request, program, rows, year, closed["year"] if closed else None)
    return render(request, "public/front.html", context)


def _map(
    request: HttpRequest, program: Program, rows: list[StateYear], year: int, closed: int | None
) -> dict[str, Any]:
    measures = {
        "budget": ("Budget", f"Budget for {year}, in {program.units}", year),
        "plants": ("Plants", "Plants in this registry", year),
    }
    if closed:
        measures["emissions"] = "Emissions", f"Emissions in {closed}, in {program.units}", closed
    measure = asked_among(request, "map", measures, "budget")
    _, title, when = measures[measure]
    amounts = {row.state: getattr(row, measure) for row in rows if row.year == when}
    return {
        "map": tile_map(dict(states_of(program)), amounts),
        "map_title": title,
        "measure": measure,
        "measures": [(name, label) for name, (label, *_) in measures.items()],
    }


@public
def state_page(request: HttpRequest, state: str) -> HttpResponse:
    state = state.upper()
    prefer_programs(request, [each for each in programs() if state in each.budgets])
    program = program_of(request)
    if state not in program.budgets:
        raise Http404
    rows = state_years(program, [state])
    plants = records.accounts(program).filter(source__in=sources_in(program).filter(state=state))
    blocks = records.holdings(program).filter(account__in=plants.values("pk"))
    outcomes = records.outcomes(program).filter(account__source__state=state)
    context = {
        "state": state,
        "name": rows[0].name,
        "tables": [
            replace(without(listings.budgets(program), "State"), filters=()).of(request, rows),
            without(listings.accounts(program), "State", "Kind").of(request, plants),
            without(listings.compliance(program), "State").of(request, outcomes),
        ],
        "plants": plants.count(),
        "held": records.total_of(blocks),
        "closed": _last_closed(program, rows, state),
        "charts": filter(None, [charts.budgets(program, rows), charts.holdings(program, blocks)]),
    }
    return render(request, "public/state.html", context)


@public
def account_page(request: HttpRequest, number: str) -> HttpResponse:
    itself = Account.objects.filter(pk=number.upper())
    account = get_object_or_404(itself.select_related("source").annotate(waits=is_waiting()))
    own = records.programs_shown_for(account)
    prefer_programs(request, own)
    program = program_of(request)
    blocks = records.holdings(program).filter(account=account)
    outcomes = records.outcomes(program).filter(account=account)
    moved = records.of_party(records.transactions(program), "pk", account.pk).order_by("-pk")
    parts = [(listings.holdings(program), blocks), (listings.transactions(program), moved)]
    standings = [_standing(each, account) for each in dict.fromkeys([*own, program])]
    if any(each.units for each in standings if each.program.id == program.id):
        parts = [
            (listings.compliance(program), outcomes),
            (
                listings.emissions(program),
                unit_years(program, records.closed_years(program), itself),
            ),
            (
                listings.allocations(program),
                records.allocations(program).filter(facility_id=account.source.pk),
            ),
            *parts,
        ]
    context = {
        "account": account,
        "tables": [without(each, *_OF_AN_ACCOUNT).of(request, rows) for each, rows in parts],
        "state": state_of(account),
        "standings": standings,
        "owners": [
            (each, owner_slug(each.name)) for each in tenures([account.pk]) if not each.last_day
        ],
        "is_one_program": len(programs()) == 1,
        "charts": filter(
            None, [charts.holdings(program, blocks), charts.compliance(program, outcomes)]
        ),
        "may_open": request.user.is_authenticated
        and has_right(signed_in(request), account, Right.READ),
    }
    return render(request, "public/account.html", context)


def _standing(program: Program, account: Account) -> _Standing:
    units = units_in(program).filter(source__account=account)
    held = records.total_of(records.holdings(program).filter(account=account))
    return _Standing(program, [unit.identifier for unit in units], held)


def _last_closed(
    program: Program, rows: list[StateYear], state: str | None = None
) -> dict[str, int | None] | None:
    emitted = {year: n for year, n in by_year(rows, "emissions").items() if n is not None}
    if not emitted:
        return None
    year = max(emitted)
    counted = with_plants(row for row in rows if row.year == year)
    short = records.outcomes(program).filter(control_period=year, excess__gt=0)
    short = short.filter(account__source__state=state) if state else short
    return {
        "year": year,
        "emissions": emitted[year],
        "states": len(counted),
        "short": short.count(),
    } | {name: by_year(counted, name)[year] for name in ("plants", "budget", "waiting", "excess")}
