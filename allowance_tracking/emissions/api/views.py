"""Uploading a quarter's hours, reading their result, and certifying it."""

from dataclasses import replace

from django.http import HttpResponse
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from rest_framework.request import Request

from accounts.api.access import caller, plant_for, token_signature
from accounts.rights import Right
from allowance_tracking.emissions import limits
from allowance_tracking.emissions.api import shapes
from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.services import drafts
from allowance_tracking.emissions.services.certifying import certify_hours
from allowance_tracking.emissions.services.proposing import propose
from allowance_tracking.emissions.views.access import result_for
from allowance_tracking.emissions.views.results import download
from hgats.api.paging import listed, page_of_rows
from hgats.api.views import Endpoint, acts, answer, reads
from hgats.program.obligations import Period
from hgats.registry import clock

_BYTES = "application/octet-stream"


class AccountHours(Endpoint):
    @reads(
        "list_hours",
        "List a plant's quarters of hours",
        query=shapes.HoursFilters,
        gives=listed(shapes.HoursSerializer),
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        """Drafts, flags and every certified version, the newest first."""
        results = plant_for(request, number).source.results.brief().select_related("job")
        rows = results.filter(**self.filters(year="year", quarter="quarter"))
        page = page_of_rows(rows, self.asked, newest_first=True)
        return self.answer_page(shapes.HoursSerializer, page)

    @acts(
        "upload_hours",
        "Upload a quarter's hours",
        takes=shapes.HoursUploadSerializer,
        gives={202: shapes.HoursInFullSerializer},
    )
    def post(self, request: Request, number: str) -> HttpResponse:
        """They replace the quarter's draft. Read `Location` until they are not `computing`."""
        account, body = plant_for(request, number, Right.PREPARE), self.body()
        hours = filter(None, [body.get("hours"), *body.get("more_hours", ())])
        result = drafts.upload_hours(
            actor=caller(request),
            source=account.source,
            period=Period(body["year"], body["quarter"]),
            now=clock.now(),
            hours=[shapes.as_file(each, limits.HOURS) for each in hours],
            **{
                role: shapes.as_file(body[role], most)
                for role, most in limits.BY_ROLE.items()
                if role in body and role != "hours"
            },
        )
        return _accepted(result)


class OneResult(Endpoint):
    @reads("get_hours", "Read the result of a quarter's hours", gives=shapes.HoursInFullSerializer)
    def get(self, request: Request, id: int) -> HttpResponse:
        """Its totals by program, unit and location, or its faults by line."""
        return answer(shapes.HoursInFullSerializer(result_for(request._request, id)))


class Discard(Endpoint):
    @acts("discard_hours", "Discard a draft of hours", takes=None, gives={204: None})
    def post(self, request: Request, id: int) -> HttpResponse:
        """Neither certified hours nor a flag can be discarded."""
        result = result_for(request._request, id, Right.PREPARE)
        drafts.discard_draft(actor=caller(request), result=result, now=clock.now())
        return HttpResponse(status=204)


class ResultFile(Endpoint):
    @reads(
        "get_hours_file",
        "Download a file of a quarter's hours",
        gives={(200, _BYTES): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, id: int, name: str) -> HttpResponse:
        """Such as `hours.csv`, `unit-hours.csv`, `totals.csv`, `reports.csv` or `hours.parquet`."""
        response = download(request._request, id, name)
        response["Content-Type"] = _BYTES
        return response


class Compute(Endpoint):
    @acts(
        "compute_hours",
        "Compute a quarter's hours again",
        takes=None,
        gives={202: shapes.HoursInFullSerializer},
    )
    def post(self, request: Request, id: int) -> HttpResponse:
        """A draft is computed in place. The files of any other result become a new draft."""
        result = result_for(request._request, id, Right.PREPARE)
        return _accepted(
            drafts.compute_again(actor=caller(request), result=result, now=clock.now())
        )


class Preview(Endpoint):
    @reads(
        "preview_hours", "Check hours before certifying them", gives=shapes.HoursPreviewSerializer
    )
    def get(self, request: Request, id: int) -> HttpResponse:
        """It is refused whenever certifying them would be."""
        result = result_for(request._request, id, Right.PREPARE)
        return answer(shapes.HoursPreviewSerializer(propose(result, clock.now())))


class Certify(Endpoint):
    @acts(
        "certify_hours",
        "Certify a quarter's hours",
        takes=shapes.CertifyHoursSerializer,
        gives={200: shapes.HoursInFullSerializer},
    )
    def post(self, request: Request, id: int) -> HttpResponse:
        """The units' totals become their quarterly reports, in each of their programs."""
        result, body = result_for(request._request, id, Right.SIGN), self.body()
        signature = replace(token_signature(request), reviewed=body.get("reviewed"))
        result = certify_hours(
            signature=signature, result=result, confirmed=body["confirm"], now=clock.now()
        )
        return answer(shapes.HoursInFullSerializer(result))


def _accepted(result: Result) -> HttpResponse:
    place = reverse("api_hours_result", args=[result.pk])
    return answer(shapes.HoursInFullSerializer(result), 202, at=place)
