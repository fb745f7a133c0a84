"""Submitting and reading monitoring plans and tests, and where each system stands."""

from collections.abc import Mapping
from typing import Any

from django.http import HttpResponse
from rest_framework.request import Request

from accounts.api.access import plant_for, token_signature
from accounts.rights import Right
from allowance_tracking.certification.api import shapes
from allowance_tracking.certification.files import LIMITS
from allowance_tracking.certification.queries.standings import standings_of
from allowance_tracking.certification.services.plans import submit_plan
from allowance_tracking.certification.services.results import read_results, submit_results
from hgats.api.paging import Paged, listed, page_of_list, page_of_rows
from hgats.api.views import Endpoint, acts, answer, reads
from hgats.program.obligations import Period
from hgats.registry import clock
from hgats.tabular.files import File


class Plans(Endpoint):
    @reads(
        "list_monitoring_plans",
        "List the revisions of a plant's monitoring plan",
        query=Paged,
        gives=listed(shapes.PlanSerializer),
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        """The newest first. In a quarter, the newest that has taken effect holds."""
        rows = plant_for(request, number).source.plan_revisions.all()
        page = page_of_rows(rows, self.asked, newest_first=True)
        return self.answer_page(shapes.PlanSerializer, page)

    @acts(
        "submit_monitoring_plan",
        "Sign and submit a monitoring plan",
        takes=shapes.SignedPlanSerializer,
        gives={201: shapes.PlanSerializer},
    )
    def post(self, request: Request, number: str) -> HttpResponse:
        """From its quarter on, it replaces every earlier revision."""
        source, body = plant_for(request, number, Right.SIGN).source, self.body()
        revision = submit_plan(
            signature=token_signature(request),
            source=source,
            file=_file(body),
            effective=Period(body["year"], body["quarter"]),
            now=clock.now(),
        )
        return answer(shapes.PlanSerializer(revision), 201)


class MonitorTests(Endpoint):
    @reads(
        "list_monitor_tests",
        "List the tests of a plant's monitors",
        query=shapes.MonitorTestFilters,
        gives=listed(shapes.MonitorTestSerializer),
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        """With their verdicts, the last received first."""
        chosen = self.filters(location="location", kind="kind", result="result")
        rows = plant_for(request, number).source.monitor_tests.filter(**chosen)
        page = page_of_rows(rows, self.asked, newest_first=True)
        return self.answer_page(shapes.MonitorTestSerializer, page)

    @acts(
        "submit_monitor_tests",
        "Sign and submit the results of monitor tests",
        takes=shapes.SignedTestsSerializer,
        gives={201: shapes.TestsTakenSerializer},
    )
    def post(self, request: Request, number: str) -> HttpResponse:
        """Taken whole or not at all. Tests that the registry has already are left out."""
        source, body = plant_for(request, number, Right.SIGN).source, self.body()
        signature, given, now = token_signature(request), _file(body), clock.now()
        warnings = read_results(source=source, file=given, today=clock.local_date(now)).warnings
        file = submit_results(signature=signature, source=source, file=given, now=now)
        results = file.tests.order_by("position")
        taken = {"submission": file.submission_id, "results": results, "warnings": warnings}
        return answer(shapes.TestsTakenSerializer(taken), 201)


class MonitoringSystems(Endpoint):
    @reads(
        "list_monitoring_systems",
        "List a plant's monitoring systems, and whether each is certified",
        query=Paged,
        gives=listed(shapes.MonitoringSystemSerializer),
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        """Of the plan that holds today, and of any that is to come."""
        source = plant_for(request, number).source
        found = standings_of(source, clock.local_date(clock.now()))
        return self.answer_page(shapes.MonitoringSystemSerializer, page_of_list(found, self.asked))


def _file(body: Mapping[str, Any]) -> File:
    return File(body["name"], body["text"].encode(), LIMITS)
