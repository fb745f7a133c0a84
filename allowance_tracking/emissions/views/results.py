"""A quarter's result, a location's quantities, a day, an hour, and the files."""

from datetime import date
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts.rights import Right, has_right
from accounts.views.access import signed_in
from allowance_tracking.emissions import downloads, sheets
from allowance_tracking.emissions.comparison import differences
from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.services.proposing import ResultStale, check_certifiable
from allowance_tracking.emissions.sheets.drawing import drawn
from allowance_tracking.emissions.summary import Summary, figure_name
from allowance_tracking.emissions.topics import TOPICS
from allowance_tracking.emissions.views.access import result_for
from compliance.models import Report
from hgats.errors import Refused
from hgats.files import stored_content
from hgats.jobs.progress import progress_of
from hgats.pages.downloads import file_headers
from hgats.registry import clock
from hgats.registry.naming import tag_of


def result_page(request: HttpRequest, pk: int) -> HttpResponse:
    result, person = result_for(request, pk), signed_in(request)
    account = result.source.account
    others = list(Result.objects.of(result.source, result.period).exclude(pk=pk).brief().reverse())
    certified = next((each for each in others if each.status == Result.Status.CERTIFIED), None)
    is_compared = certified and result.status == Result.Status.COMPUTED
    is_waiting = result.status == Result.Status.COMPUTING and not result.failure
    obstacle = _obstacle(result)
    is_fresh = result.status == Result.Status.COMPUTED and not isinstance(obstacle, ResultStale)
    has_other_draft = any(each.is_draft for each in others)
    context: dict[str, Any] = {
        "summary": result.summary,
        "others": others,
        "flag": next((each for each in others if each.is_flag), None),
        "differences": (
            differences(certified.summary, result.summary) if certified and is_compared else None
        ),
        "obstacle": str(obstacle or ""),
        "is_superseded": _is_superseded(result),
        "progress": result.job and progress_of(result.job),
        "files": downloads.offers(result).values(),
        "can_prepare": has_right(person, account, Right.PREPARE),
        "can_sign": has_right(person, account, Right.SIGN),
        "can_compute": not (is_waiting or is_fresh or has_other_draft),
    }
    if result.has_hours:
        from allowance_tracking.emissions.showing.contexts import of_quarter

        context |= of_quarter(request, result) | _by_program(result.summary)
    return _page(request, result, "result", context)


def _by_program(summary: Summary) -> dict[str, Any]:
    own = [each.program for each in summary.programs]
    return {
        "columns": [(figure_name(each), summary.quantity(each)) for each in own],
        "rows": [
            (unit, [each.unit(unit.id).quantity for each in summary.programs])
            for unit in summary.units
        ],
        "workings": [
            (f"How the {tag_of(each)}{each.pollutant} was worked out", summary.of(each).steps)
            for each in own
        ],
    }


def fuel_page(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    result = result_for(request, pk)
    has_fuel = result.has_hours and result.fuel_hash
    sheet = sheets.sheet_in(stored_content(result, "fuel"), name) if has_fuel else None
    if sheet is None:
        raise Http404("These hours have no such page of metered fuel.")
    links = (
        lambda to: reverse("hours_fuel", args=[pk, to]),
        lambda to: reverse("hours_file", args=[pk, downloads.FUEL_PREFIX + to]),
    )
    sections = [drawn(request, each, *links) for each in sheet.sections]
    return _page(request, result, "fuel", {"sheet": sheet, "sections": sections})


def topic_page(request: HttpRequest, pk: int, position: int, slug: str) -> HttpResponse:
    result = result_for(request, pk)
    if slug not in TOPICS:
        raise Http404
    from allowance_tracking.emissions.showing.contexts import of_topic

    return _page(request, result, "topic", of_topic(request, result, position, TOPICS[slug]))


def day_page(request: HttpRequest, pk: int, position: int, day: str) -> HttpResponse:
    result = result_for(request, pk)
    from allowance_tracking.emissions.showing.contexts import of_day

    return _page(request, result, "day", of_day(result, position, _day_of(result, day)))


def hour_page(request: HttpRequest, pk: int, position: int, day: str, hour: int) -> HttpResponse:
    result = result_for(request, pk)
    if hour >= 24:
        raise Http404
    from allowance_tracking.emissions.showing.contexts import of_hour

    return _page(request, result, "hour", of_hour(result, position, _day_of(result, day), hour))


def download(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    result = result_for(request, pk)
    offer = downloads.offers(result).get(name)
    if offer is None:
        raise Http404("These hours have no such file.")
    return HttpResponse(downloads.content_of(result, offer), headers=file_headers(offer.saved_as))


def _page(request: HttpRequest, result: Result, name: str, context: dict[str, Any]) -> HttpResponse:
    shared = {"result": result, "account": result.source.account}
    return render(request, f"emissions/{name}.html", shared | context)


def _day_of(result: Result, text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise Http404 from None
    if not result.period.first_day <= day <= result.period.last_day:
        raise Http404(f"That day is not in {result.period}.")
    return day


def _obstacle(result: Result) -> Refused | None:
    if result.status == Result.Status.COMPUTED:
        try:
            check_certifiable(result, clock.now())
        except Refused as refusal:
            return refusal
    return None


def _is_superseded(result: Result) -> bool:
    """A later report by form, or the Administrator's audit, stands in place of its figures."""
    if result.status != Result.Status.CERTIFIED or result.submission_id is None:
        return False
    return Report.all_programs.filter(
        submission=result.submission_id, replaced_at__isnull=False
    ).exists()
