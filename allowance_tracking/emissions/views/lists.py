"""A source's quarters, and all the hours that wait for a signature."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.queries.participation import programs_of
from accounts.rights import Right, accounts_with, has_right
from accounts.views.access import account_page, plant_for, signed_in
from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.queries import flags_among, foremost, results_of
from allowance_tracking.emissions.summary import figure_name
from allowance_tracking.emissions.views.access import quarter_for
from compliance.queries.reports import report_years
from compliance.views.report_parts import year_asked
from hgats.pages.listing import Column, Listing
from hgats.program.calendar import QUARTERS
from hgats.program.obligations import Period, quarters_of
from hgats.registry import clock
from hgats.registry.state import programs
from hgats.wording import capital

_PLANT = Column("Plant", "source.account.name", hint="source.account.number", sort=True)


def _drafts() -> Listing:
    name = capital(figure_name(programs()[0])) if len(programs()) == 1 else "Emissions"
    return Listing(
        "Drafts",
        [
            _PLANT,
            Column("Quarter", lambda each: str(each.period), link="get_absolute_url"),
            Column("Status", lambda each: each.standing[0], tag=lambda each: each.standing[1]),
            Column(name, "summary.in_a_column", numeric=len(programs()) == 1),
        ],
        empty="No draft is waiting.",
    )


def waiting_hours(request: HttpRequest) -> HttpResponse:
    results = results_of(accounts_with(signed_in(request), Right.READ))
    context = {"flags": flags_among(results), "drafts": _drafts().of(request, results.drafts())}
    return render(request, "emissions/waiting.html", context)


def account_hours(request: HttpRequest, number: str) -> HttpResponse:
    account, today = plant_for(request, number), clock.local_date(clock.now())
    own = programs_of(account)
    years = sorted({year for each in own for year in report_years(each, today)})
    year = year_asked(request, years, max(Period.of(today).previous.year, years[0]))
    results = account.source.results.brief()
    live = list(results.filter(year=year).exclude(status=Result.Status.REPLACED))
    context = {
        "year": year,
        "years": years,
        "columns": [figure_name(each) for each in own],
        "quarters": [
            {
                "period": period,
                "is_out_of_season": not any(period.quarter in quarters_of(each) for each in own),
                "has_begun": period.first_day <= today,
                "results": [
                    (each, [each.summary.quantity(program) for program in own])
                    for each in live
                    if each.period == period
                ],
            }
            for period in (Period(year, quarter) for quarter in QUARTERS)
        ],
        "flags": flags_among(results),
        "can_prepare": has_right(signed_in(request), account, Right.PREPARE),
    }
    return account_page(request, account, "emissions/account_hours.html", context)


def quarter_hours(request: HttpRequest, number: str, year: int, quarter: int) -> HttpResponse:
    account = plant_for(request, number)
    period = quarter_for(account, year, quarter)
    result = foremost(Result.objects.of(account.source, period)).get(period)
    return redirect(result or f"{reverse('account_hours', args=[number])}?year={year}")
