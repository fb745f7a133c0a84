"""A plant's reports, and a unit's: what is owed and why, what is in, and every version."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.models import Unit
from accounts.rights import Right, has_right
from accounts.views.access import account_page, plant_for, signed_in, unit_for
from compliance import hooks
from compliance.counting import SourceTotal
from compliance.models import ImportedTotal, MonitorDates, Report
from compliance.queries.deductions import final_outcomes
from compliance.queries.emissions import UnitQuarter, counted_quarters, unit_quarters
from compliance.queries.reports import report_years
from compliance.views.report_parts import year_asked
from hgats.ledger.models import ControlPeriod
from hgats.ledger.queries import last_closed_year
from hgats.pages.programs import program_of
from hgats.program.calendar import report_due
from hgats.program.obligations import (
    ALWAYS,
    Days,
    Period,
    control_period,
    first_quarter,
    quarters_of,
    season_of,
)
from hgats.program.parameters import Program
from hgats.program.spells import last_calendar_day
from hgats.registry import clock


@dataclass(frozen=True)
class Line:
    """A unit's quarter as a table shows it."""

    program: Program
    of: UnitQuarter
    today: date

    @property
    def due(self) -> date:
        return report_due(self.program, *self.of.period, self.of.unit.state)

    @property
    def is_over(self) -> bool:
        return self.of.period.last_day < self.today

    @property
    def days(self) -> Days | None:
        """Those of a unit that joins or leaves the program in the quarter."""
        days = self.of.owed.days
        return None if days == season_of(self.program, self.of.period) else days

    @property
    def status(self) -> tuple[str, str]:
        """A label and its tone."""
        if self.of.year in self.of.unit.obligation.imported:
            return "In the imported total", "info"
        if not self.of.owed.is_reportable:
            return "Not in the program", "neutral"
        if report := self.of.report:
            if self.of.has_other_days:
                return "Covers other days", "warning"
            if self.of.needs_split:
                return "Needs a new split", "warning"
            if report.basis != Report.Basis.REPORTED:
                return report.get_basis_display(), "info"
            return "Reported", "success"
        if self.of.is_disowned:
            return "Disowned", "danger"
        if not self.of.owed.has_report:
            return "Not owed", "neutral"
        if not self.is_over:
            return "Not yet due", "neutral"
        return ("Overdue", "danger") if self.today > self.due else ("Due", "warning")


def account_reports(request: HttpRequest, number: str) -> HttpResponse:
    account = plant_for(request, number)
    program, today = program_of(request), clock.local_date(clock.now())
    year = _year(request, program, today)
    counted = counted_quarters(program, year, [number])[number]
    links = hooks.quarter_links(account=account, year=year)
    quarters = [
        {
            "links": [link for each in links if (link := each.get(Period(year, quarter)))],
            "period": Period(year, quarter),
            "season": _season(program, Period(year, quarter)),
            "due": report_due(program, year, quarter, account.source.state),
            "lines": (
                lines := [Line(program, each, today) for each in counted if each.quarter == quarter]
            ),
            "is_missing": any(line.of.is_missing for line in lines),
            "can_report": any(
                line.is_over
                and line.of.owed.is_reportable
                and (line.of.report or line.of.is_missing)
                for line in lines
            ),
        }
        for quarter in quarters_of(program)
    ]
    total = SourceTotal.of(program, counted)
    imports = ImportedTotal.objects.of(program).filter(source__account=account, year=year)
    context = {
        "year": year,
        "years": report_years(program, today),
        "quarters": quarters,
        "has_units": bool(counted),
        "total": total,
        "exact": Fraction(total.exact),
        "imports": () if total.imported is None else imports.order_by("-pk"),
        "outcome": final_outcomes(program).filter(account=account, control_period=year).first(),
        "is_run": ControlPeriod.objects.of(program).filter(year=year).exists(),
        "can_sign": has_right(signed_in(request), account, Right.SIGN),
    }
    return account_page(request, account, "compliance/account_reports.html", context)


def unit_reports(request: HttpRequest, pk: int) -> HttpResponse:
    unit, person, program = unit_for(request, pk), signed_in(request), program_of(request)
    today = clock.local_date(clock.now())
    year = _year(request, program, today)
    quarters = unit_quarters(program, [year], Unit.objects.filter(pk=pk))
    obligation = quarters[0].unit.obligation if quarters else None
    reports = (
        Report.objects.of(program).filter(unit=unit, year=year).select_related("submission__signer")
    )
    versions = list(reports.order_by("quarter", "-pk"))
    signed = [each.submission_id for each in versions if each.submission_id]
    hours = {pk: url for each in hooks.hours_behind(submissions=signed) for pk, url in each.items()}
    stated = (
        MonitorDates.objects.of(program)
        .filter(unit=unit)
        .select_related("submission")
        .order_by("pk")
        .last()
    )
    context = {
        "stated": stated and request.GET.get("signed") == str(stated.submission_id) and stated,
        "unit": unit,
        "account": unit.source.account,
        "year": year,
        "years": report_years(program, today),
        "takes_part": obligation is not None,
        "state_is_outside": obligation is not None and obligation.state_is_outside(year),
        "part": [
            day if day not in ALWAYS else None for day in (obligation and obligation.part) or ALWAYS
        ],
        "season": program.is_seasonal and control_period(program, year),
        "rule": program.monitoring,
        "spells": [
            (
                spell,
                first_quarter(program, spell.reports_from),
                spell.commenced and last_calendar_day(program, spell.commenced),
            )
            for spell in (obligation.spells if obligation else ())
        ],
        "lines": [
            Line(program, each, today) for each in quarters if each.quarter in quarters_of(program)
        ],
        "versions": [(each, hours.get(each.submission_id or 0)) for each in versions],
        "is_run": ControlPeriod.objects.of(program).filter(year=year).exists(),
        "can_sign": has_right(person, unit.source.account, Right.SIGN),
    }
    return render(request, "compliance/unit_reports.html", context)


def _season(program: Program, period: Period) -> Days | None:
    days = season_of(program, period)
    return None if days == period.days else days


def _year(request: HttpRequest, program: Program, today: date) -> int:
    """By default, that of the quarter that ended last."""
    years = report_years(program, today)
    has_ended = Period(today.year, quarters_of(program)[0]).last_day < today
    latest = max(today.year if has_ended else today.year - 1, (last_closed_year(program) or 0) + 1)
    return year_asked(request, years, min(max(latest, years[0]), years[-1]))
