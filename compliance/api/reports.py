"""Reading and submitting quarterly reports (§60.4174(d))."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.http import HttpResponse
from rest_framework.request import Request

from accounts.api.access import caller, plant_for, token_signature, unit_of
from accounts.models import Person
from accounts.rights import Right, accounts_with, require_each
from compliance.api import report_shapes as shapes
from compliance.figure_checks import check_figures
from compliance.figures import Figures, quantity_name
from compliance.models import Report
from compliance.queries.obligations import units_of
from compliance.queries.report_review import Review, doubts_of
from compliance.queries.reports import due_reports, is_program_quarter, periods_to_report
from compliance.services.monitors import state_monitor_dates
from compliance.services.reports import check_quarter_is_over, report_document, submit_reports
from hgats.api.paging import listed, page_of_list, page_of_rows
from hgats.api.problems import invalid
from hgats.api.views import Endpoint, acts, answer, reads
from hgats.program.obligations import Monitors, quarters_of
from hgats.registry import clock


class Reports(Endpoint):
    @reads(
        "list_reports",
        "List reports",
        query=shapes.ReportFilters,
        gives=listed(shapes.ReportSerializer),
    )
    def get(self, request: Request) -> HttpResponse:
        """Of the plants that you may read, the newest first."""
        chosen = self.filters(
            account="unit__source__account",
            unit_id="unit__identifier",
            year="year",
            quarter="quarter",
        )
        units = units_of(accounts_with(caller(request), Right.READ))
        rows = Report.objects.of(self.asked["program"]).filter(unit__in=units, **chosen)
        rows = rows.select_related("unit__source")
        rows = rows if self.asked["replaced"] else rows.filter(replaced_at=None)
        page = page_of_rows(rows, self.asked, newest_first=True)
        return self.answer_page(shapes.ReportSerializer, page)

    @acts(
        "submit_reports",
        "Sign and submit reports",
        takes=shapes.SignedReportsSerializer,
        gives={201: shapes.ReportsTakenSerializer},
    )
    def post(self, request: Request) -> HttpResponse:
        """Any programs, units and quarters, taken whole or not at all. Each replaces the last."""
        body = self.body()
        figures = _figures(caller(request), body, Right.SIGN)
        review, signature = _review(figures), token_signature(request)
        reports = submit_reports(
            signature=signature, figures=figures, confirmed=body["confirm"], now=clock.now()
        )
        taken = {"submission": reports[0].submission_id, "results": reports, **review}
        return answer(shapes.ReportsTakenSerializer(taken), 201)


class ReportsPreview(Endpoint):
    @acts(
        "preview_reports",
        "Check reports before signing them",
        takes=shapes.DraftReportsSerializer,
        gives={200: shapes.ReportReviewSerializer},
    )
    def post(self, request: Request) -> HttpResponse:
        """Nothing changes."""
        figures = _figures(caller(request), self.body(), Right.PREPARE)
        review = _review(figures)
        check_figures(figures)
        check_quarter_is_over(max(each.period for each in figures), clock.now())
        return answer(shapes.ReportReviewSerializer(review))


class DueReports(Endpoint):
    @reads(
        "list_due_reports",
        "List the reports that are due",
        query=shapes.DueFilters,
        gives=listed(shapes.DueReportSerializer),
    )
    def get(self, request: Request) -> HttpResponse:
        """For quarters that have ended, the soonest first."""
        program = self.asked["program"]
        periods = periods_to_report(program, clock.local_date(clock.now()))
        due = due_reports(program, accounts_with(caller(request), Right.READ), periods)
        return self.answer_page(shapes.DueReportSerializer, page_of_list(due, self.asked))


class MonitorDates(Endpoint):
    @acts(
        "state_monitor_dates",
        "State a new unit's monitor dates",
        takes=shapes.StatedDatesSerializer,
        gives={201: shapes.MonitorDatesSerializer},
    )
    def post(self, request: Request, number: str) -> HttpResponse:
        """They bring its obligation forward, and replace any stated before."""
        account, body = plant_for(request, number, Right.SIGN), self.body()
        stated = state_monitor_dates(
            signature=token_signature(request),
            program=body["program"],
            unit=unit_of(account, body),
            commenced=body["commenced"],
            monitors=Monitors(body["last_operating_day"], body["provisionally_certified_on"]),
            now=clock.now(),
        )
        return answer(shapes.MonitorDatesSerializer(stated), 201)


def _figures(person: Person, body: Mapping[str, Any], right: Right) -> list[Figures]:
    rows = body["reports"]
    numbers = {row["account"] for row in rows}
    require_each(person, numbers, right)
    known = units_of(numbers).select_related("source__account")
    units = {(unit.source.account_id, unit.identifier): unit for unit in known}
    figures, errors = [], {}
    for index, row in enumerate(map(dict, rows)):
        unit = units.get((row.pop("account"), row.pop("unit_id")))
        program = row.pop("program", body["program"])
        if fault := shapes.mass_fault(program, row):
            errors[index] = fault
        elif unit is None:
            errors[index] = {"unit_id": "The account has no such unit."}
        elif not is_program_quarter(program, row["year"], quarters_of(program)[0]):
            errors[index] = {"year": "The program has no such quarter."}
        else:
            amounts = {name.replace("ounces", "quantity"): each for name, each in row.items()}
            figures.append(Figures(program=program, unit=unit, **amounts))
    if errors:
        raise invalid({"reports": errors})
    return figures


def _review(figures: Sequence[Figures]) -> dict[str, object]:
    review = Review(figures)
    errors = {}
    for index, each in enumerate(figures):
        if cause := review.refusal(each):
            errors[index] = {"program": f"No report is taken: {cause}."}
        elif cause := review.split_fault(each):
            errors[index] = {f"{quantity_name(each.program)}_before": cause}
    if errors:
        raise invalid({"reports": errors})
    return {
        "doubts": doubts_of(figures),
        "warnings": list(review.warnings(figures)),
        "effects": list(review.effects(figures)),
        "certifications": [each.text for each in report_document(figures).certifications],
    }
