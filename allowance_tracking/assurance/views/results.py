"""Each State's level and result, for anyone."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.models import Account, Person
from accounts.rights import Right, accounts_with
from allowance_tracking.assurance.models import Determination
from allowance_tracking.assurance.queries.calculations import calculations
from allowance_tracking.assurance.queries.requirements import (
    accounts_of,
    assured_programs,
    determination_of,
    every_requirement,
    first_late_instant,
    holdings_for,
)
from allowance_tracking.assurance.queries.results import results
from allowance_tracking.assurance.views.parts import group_rows, program_for, stage_of
from allowance_tracking.disclosure.views.access import public
from compliance.position_wording import year_name
from compliance.queries.readiness import next_year_to_close
from hgats.ledger.queries import held_blocks
from hgats.pages.formats import state_name
from hgats.pages.listing import Column, Filter, Listing
from hgats.pages.programs import prefer_programs, program_of, url_in
from hgats.program.assurance import (
    calculated_by,
    holding_day,
    represented_on,
    state_level,
    state_steps,
)
from hgats.program.parameters import Program
from hgats.registry import clock
from hgats.registry.naming import title_in

MOST_GIVERS = 5


@public
def states(request: HttpRequest) -> HttpResponse:
    prefer_programs(request, assured_programs())
    program = program_of(request)
    if not program.assurance_rule:
        raise Http404(f"The {program.name} has no assurance provisions.")
    notices = Determination.objects.of(program).defer("figures")
    stages = {each.control_period: stage_of(each) for each in notices}
    found = [each for each in results(program) if each.assurance_level and each.emissions]
    rows = [
        {
            "of": each,
            "name": state_name(each.state),
            "url": url_in(program, "assurance_state", each.control_period, each.state),
            "result": "Over" if each.exceedance else "Within",
            "stage": stages.get(each.control_period, stage_of(None)) if each.exceedance else None,
        }
        for each in sorted(found, key=lambda r: (-r.control_period, -r.exceedance))
    ]
    years = sorted({each.control_period for each in found}, reverse=True)
    coming = max(next_year_to_close(program), program.assurance.from_year)
    levels = [
        (state, program.budget(state, coming), program.variability_limit(state, coming), level)
        for state in sorted(program.budgets, key=state_name)
        if (level := state_level(program, state, coming))
    ]
    context = {
        "table": _listing(program, years).of(request, rows),
        "years": years,
        "coming": coming,
        "levels": levels,
    }
    return render(request, "assurance/states.html", context)


def _listing(program: Program, years: list[int]) -> Listing:
    def amount(label: str, name: str) -> Column:
        return Column(f"{label} ({program.symbol})", f"of.{name}", numeric=True, sort=True)

    return Listing(
        title_in(program, "Assurance results"),
        [
            Column("State", "name", link="url", sort=True),
            Column("Year", "of.control_period", format=str, sort=True),
            amount("Emitted", "emissions"),
            amount("Level", "assurance_level"),
            amount("Over by", "exceedance"),
            Column("Result", "result", tag={"Over": "danger", "Within": "success"}),
            Column("Stage", "stage"),
        ],
        filters=[Filter("Year", "of.control_period", years)],
        empty="No year with assurance provisions is closed yet.",
        download=True,
    )


@public
def state_page(request: HttpRequest, year: int, state: str) -> HttpResponse:
    """Groups are public from the notice on. Until then a person sees those of their own plants."""
    program, now, person = program_for(request, year), clock.now(), request.user
    notice = determination_of(program, year)
    noticed = notice.calculations.get(state) if notice else None
    present = None if notice and notice.final_at else calculations(program, year, now).get(state)
    if not (calculation := noticed or present):
        raise Http404(f"{state} has no assurance result for {year}.")
    readable = accounts_with(person, Right.READ) if isinstance(person, Person) else None
    own = set(readable.values_list("pk", flat=True)) if readable is not None else set()
    groups = [
        group
        for group in calculation.groups
        if calculation.exceedance and (noticed or own.intersection(group.accounts))
    ]
    rows = group_rows(calculation, groups, named_for=own)
    owing = holdings_for(
        every_requirement().filter(determination=notice, state=state) if notice else ()
    )
    by_plant = {plant: each for each in owing for plant in each.requirement.plants}
    for row in rows:
        row["holding"] = holding = by_plant.get(row["group"].accounts[0])
        row["is_own"] = holding and own.intersection(accounts_of(holding.requirement))
    undecided = [plant.account for plant in calculation.undecided if calculation.exceedance]
    context = {
        "year": year,
        "year_name": year_name(program, year),
        "state": state,
        "calculation": calculation,
        "steps": state_steps(calculation),
        "notice": noticed and notice,
        "stage": stage_of(notice if noticed else None),
        "since": present if present and present.plants != calculation.plants else None,
        "rows": rows,
        "undecided": Account.objects.filter(pk__in=undecided),
        "represented_on": represented_on(program, year),
        "calculated_by": calculated_by(program, year),
        "holding_day": holding_day(program, year),
    }
    if notice and owing and isinstance(person, Person) and now < first_late_instant(notice):
        holders = held_blocks(program).filter(vintage__range=notice.vintages).values("account")
        givers = accounts_with(person, Right.PREPARE).filter(pk__in=holders)
        context["givers"] = givers.exclude(kind=Account.Kind.ASSURANCE)[:MOST_GIVERS]
    return render(request, "assurance/state.html", context)
