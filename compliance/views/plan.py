"""The private plan: what to buy by when, and each year's working."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.parties import own_accounts
from accounts.queries.participation import programs_by_account
from accounts.rights import NotPermitted
from accounts.views.access import signed_in
from compliance.plan_wording import STEPS, allocation_basis, conclusion, order, purpose
from compliance.plan_workbook import workbook_of
from compliance.position_wording import year_name
from compliance.queries.plan import Plan, plan_of, years_in_reach
from compliance.queries.plant_plans import Basis
from hgats.pages.asked import quoted, say_replaced
from hgats.pages.charts import BarChart, Series
from hgats.pages.downloads import file_headers
from hgats.pages.programs import file_prefix, prefer_programs, program_of, url_in
from hgats.program.bank import BankYear, Flow
from hgats.program.calendar import transfer_deadline_day
from hgats.registry import clock
from hgats.registry.state import programs

_TEAL, _ORANGE, _GREY = 0, 1, 5


def plan_ahead(request: HttpRequest) -> HttpResponse:
    if not (plan := _visitors_plan(request)):
        return render(request, "compliance/plan.html")
    program, assumptions, purchases = plan.program, plan.assumptions, plan.purchases
    this_year = plan.years[0].year
    context = {
        "plan": plan,
        "assumptions": assumptions,
        "through": year_name(program, plan.span[-1]),
        "conclusion": conclusion(plan),
        "chart": _chart(plan),
        "purchases": [(each, purpose(each)) for each in purchases],
        "rows": [_row(request, plan, each) for each in plan.years],
        "own_forecasts": sum(bool(each.forecasts) for each in plan.plants),
        "has_own_allocations": any(
            year.assumed is not None and not year.expected
            for each in plan.plants
            for year in each.years.values()
        ),
        "departs": any(each.years[this_year].basis is Basis.OWN for each in plan.plants),
        "past_years": sorted({each.year for each in plan.past}),
        "links": {
            name: plan_url(request, plan, f"plan_{name}")
            for name in ("forecasts", "allocations", "upload", "settings", "download")
        },
    }
    return render(request, "compliance/plan.html", context)


def plan_year(request: HttpRequest, year: int) -> HttpResponse:
    plan = plan_for(request)
    if year not in plan.span:
        raise Http404(f"Your plan runs from {plan.span[0]} to {plan.span[-1]}.")
    program, bank = plan.program, plan.years[plan.span.index(year)]
    plants = [each.years[year] for each in plan.plants]
    context = {
        "plan": plan,
        "year_name": year_name(program, year),
        "bank": bank,
        "is_first": year == plan.span[0],
        "deadline": transfer_deadline_day(program, year),
        "orders": [(order(program, each), purpose(each)) for each in bank.purchases],
        "steps": [(STEPS[flow], bank.flows[flow]) for flow in Flow if bank.flows[flow]],
        "plants": [(p, allocation_basis(p, plan.assumptions.assumed_percent)) for p in plants],
        "back": plan_url(request, plan, "plan_ahead"),
        "neighbours": [
            (each, plan_url(request, plan, "plan_year", each))
            for each in (year - 1, year + 1)
            if each in plan.span
        ],
    }
    return render(request, "compliance/plan_year.html", context)


def download(request: HttpRequest) -> HttpResponse:
    content = workbook_of(plan_for(request), clock.now())
    return HttpResponse(content, headers=file_headers(f"{file_prefix(request)}plan.xlsx"))


def plan_for(request: HttpRequest) -> Plan:
    if not (plan := _visitors_plan(request)):
        raise NotPermitted("Only a person who represents or acts for a plant has a plan.")
    return plan


def plan_url(request: HttpRequest, plan: Plan, name: str, *arguments: object) -> str:
    """It keeps a last year that only the address asked for."""
    query = {"reaching": plan.span[-1]} if "reaching" in request.GET else {}
    return url_in(plan.program, name, *arguments, **query)


def _visitors_plan(request: HttpRequest) -> Plan | None:
    person, now = signed_in(request), clock.now()
    if len(programs()) > 1:
        own = programs_by_account(own_accounts(person)).values()
        prefer_programs(request, [each for each in programs() if any(each in of for of in own)])
    program, asked = program_of(request), request.GET.get("reaching", "").strip()
    reach = years_in_reach(program, now)
    reaching = {str(year): year for year in reach}.get(asked, 0)
    if asked and not reaching:
        limits = f"A plan can reach from {reach[0]} to {reach[-1]}"
        say_replaced(request, f"{limits}, so this one does not have {quoted(asked)}.")
    return plan_of(program, person, now, reaching=reaching)


def _row(request: HttpRequest, plan: Plan, bank: BankYear) -> dict[str, object]:
    flows = bank.flows
    held, assumed = flows[Flow.HELD] + flows[Flow.HELD_IN_GENERAL], flows[Flow.ASSUMED]
    bought, emissions = flows[Flow.BOUGHT], flows[Flow.EMISSIONS]
    return {
        "year": bank.year,
        "url": plan_url(request, plan, "plan_year", bank.year),
        "held": held,
        "assumed": assumed,
        "other": flows.total() - held - assumed - bought - emissions,
        "emissions": -emissions,
        "bought": bought,
        "closing": bank.closing,
    }


def _chart(plan: Plan) -> BarChart:
    held, assumed, bought = [], [], [0]
    so_far = 0
    for each in plan.years:
        so_far += each.flows[Flow.ASSUMED]
        assumed.append(min(so_far, each.closing))
        held.append(each.closing - assumed[-1])
        bought.append(bought[-1] - each.flows[Flow.BOUGHT])
    series = [
        Series("Bank", held, color=_TEAL),
        Series("Bank that counts on assumed allocations", assumed, color=_GREY),
        Series("To buy, running total", bought[1:], color=_ORANGE),
    ]
    return BarChart(
        "Your bank of allowances after each year’s deduction",
        plan.span,
        series[:1] + [each for each in series[1:] if any(each.values)],
        axis="Year",
        description=conclusion(plan),
        table=False,
        totals=False,
    )
