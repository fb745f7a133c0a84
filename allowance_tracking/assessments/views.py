"""A source's assessments: starting one, its sheets and files, and discarding it."""

import re
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.queries.participation import programs_of
from accounts.rights import Right, has_right, require
from accounts.views.access import account_page, plant_for, signed_in
from allowance_tracking.assessments import services
from allowance_tracking.assessments.forms import FilesForm
from allowance_tracking.assessments.models import Assessment, KeptFile
from allowance_tracking.assessments.queries import subjects_for
from allowance_tracking.assessments.subjects import ROLES, SUBJECTS
from allowance_tracking.emissions import sheets
from allowance_tracking.emissions.sheets.drawing import Address, drawn
from hgats.files import stored_content
from hgats.jobs.progress import progress_of
from hgats.pages.asked import say_replaced
from hgats.pages.confirming import confirmation
from hgats.pages.downloads import file_headers
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import prefer_programs
from hgats.registry import clock

ASSESSMENTS = Listing(
    "Assessments",
    [
        Column("Subject", str, link="get_absolute_url"),
        Column("Outcome", lambda each: each.standing[0], tag=lambda each: each.standing[1]),
        Column("Made", "made_at", hint="made_by"),
    ],
    empty="No assessments yet.",
)


def account_assessments(request: HttpRequest, number: str) -> HttpResponse:
    account = plant_for(request, number)
    kept = account.source.assessments.select_related("made_by", "job").defer("faults", "notes")
    context = {
        "table": ASSESSMENTS.of(request, kept),
        "subjects": subjects_for(account.source),
        "can_prepare": has_right(signed_in(request), account, Right.PREPARE),
    }
    return account_page(request, account, "assessments/tab.html", context)


def start(request: HttpRequest, number: str, subject: str) -> HttpResponse:
    account = plant_for(request, number, Right.PREPARE)
    if subject not in subjects_for(account.source):
        raise Http404
    services.check_room(account.source)
    earlier = account.source.assessments.filter(subject=subject).defer("faults", "notes")
    again = request.GET.get("again", "")
    last = earlier.filter(pk=again).first() if re.fullmatch("[0-9]{1,9}", again) else None
    if again and not last and request.method == "GET":
        say_replaced(request, "The earlier assessment is gone, so choose its files again.")
    form = form_for(request, FilesForm, source=account.source, subject=subject, last=last)
    if form.is_valid():
        with showing_refusals(form):
            assessment = services.start_assessment(
                actor=signed_in(request),
                source=account.source,
                subject=subject,
                files=form.uploads(),
                from_quarters=form.cleaned_data.get("from_quarters", False),
                now=clock.now(),
            )
            return redirect(assessment)
    context = {
        "form": form,
        "account": account,
        "subject": SUBJECTS[subject],
        "cancel": reverse("assessments", args=[number]),
    }
    return render(request, "assessments/start.html", context)


def overview(request: HttpRequest, pk: int) -> HttpResponse:
    assessment = _assessment(request, pk)
    uploads = assessment.files.exclude(role=KeptFile.RESULTS)
    again = reverse("start_assessment", args=[assessment.source.account_id, assessment.subject])
    context = {
        "again": f"{again}?again={pk}",
        "progress": assessment.job and progress_of(assessment.job),
        "uploads": [(ROLES[file.role].label, file) for file in uploads],
        "can_prepare": has_right(signed_in(request), assessment.source.account, Right.PREPARE),
    }
    if assessment.status == Assessment.Status.COMPUTED:
        context |= _sheet(request, assessment, sheets.FIRST)
    return _page(request, assessment, "overview", context)


def sheet(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    assessment = _assessment(request, pk)
    if name == sheets.FIRST:
        return redirect(assessment)
    return _page(request, assessment, "sheet", _sheet(request, assessment, name))


def upload(request: HttpRequest, pk: int, role: str) -> HttpResponse:
    file = get_object_or_404(_assessment(request, pk).files.filter(role__in=ROLES), role=role)
    return HttpResponse(stored_content(file), headers=file_headers(file.name))


def download(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    assessment = _assessment(request, pk)
    content = sheets.file_in(_results(assessment), name)
    if content is None:
        raise Http404("This assessment has no such file.")
    return HttpResponse(content, headers=file_headers(f"{assessment.source_id}-{name}"))


def discard(request: HttpRequest, pk: int) -> HttpResponse:
    person, assessment = signed_in(request), _assessment(request, pk)
    account = assessment.source.account
    require(person, account, Right.PREPARE)
    return confirmation(
        request,
        title="Discard this assessment?",
        caption=f"{account.name}: {assessment}",
        loss="Its results and the files that were uploaded for it are deleted for good. Download "
        "first any that you need.",
        submit="Discard the assessment",
        cancel=assessment.get_absolute_url(),
        act=lambda: services.discard_assessment(
            actor=person, assessment=assessment, now=clock.now()
        ),
        done="The assessment is discarded, with its files.",
        then=reverse("assessments", args=[account.number]),
    )


def _assessment(request: HttpRequest, pk: int) -> Assessment:
    found = Assessment.objects.select_related("source__account", "made_by", "plan", "job")
    assessment = get_object_or_404(found, pk=pk)
    require(signed_in(request), assessment.source.account, Right.READ)
    prefer_programs(request, programs_of(assessment.source.account))
    return assessment


def _results(assessment: Assessment) -> bytes:
    return stored_content(get_object_or_404(assessment.files.all(), role=KeptFile.RESULTS))


def _sheet(request: HttpRequest, assessment: Assessment, name: str) -> dict[str, Any]:
    found = sheets.sheet_in(_results(assessment), name)
    if found is None:
        raise Http404("This assessment has no such page.")

    def address(page: str) -> Address:
        return lambda to: reverse(page, args=[assessment.pk, to])

    links = address("assessment_sheet"), address("assessment_file")
    return {"sheet": found, "sections": [drawn(request, each, *links) for each in found.sections]}


def _page(
    request: HttpRequest, assessment: Assessment, name: str, context: dict[str, Any]
) -> HttpResponse:
    shared = {"assessment": assessment, "account": assessment.source.account}
    return render(request, f"assessments/{name}.html", shared | context)
