"""Uploading a State's files, and what reading them found."""

from datetime import datetime
from io import BytesIO
from urllib.parse import urlencode

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.rights import require_administrator
from accounts.views.access import signed_in
from allocations.models import Draft, Pool, Upload, UploadedFile
from allocations.queries.dates import administrators_pools, named_day, years_text
from allocations.queries.pools import Pools, still_open
from allocations.services.drafts import require_maker
from allocations.services.uploads import answer_coal_ranks, kinds_of_upload, upload_files
from allocations.views.access import person_for, program_for
from allocations.views.listings import DRAFTS_BY_STATE, DRAFTS_OF_ONE_KIND
from allocations.views.upload_forms import CoalRanksForm, UploadForm
from hgats.allocation_files.coal_ranks import RANKS
from hgats.allocation_files.templates import guide_to
from hgats.files import stored_content
from hgats.jobs.progress import progress_of
from hgats.pages.formats import state_name
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.programs import in_program, page_is_of, program_of
from hgats.program.parameters import Program
from hgats.registry import clock

_CHOICES = ("kind", "first_year", "last_year", "whole_years")
"""Of an `Upload`, which its form takes from the address."""


def years_due_next(program: Program, state: str, now: datetime) -> dict[str, int]:
    """What a `YearsForm` starts with."""
    owed = Pools(program, state).owed_main_pools(state, clock.local_date(now))
    next_due = [
        y
        for y in owed
        if named_day(program, y, Pool.MAIN) == named_day(program, owed[0], Pool.MAIN)
    ]
    return {"first_year": next_due[0], "last_year": next_due[-1]} if next_due else {}


def new_upload(request: HttpRequest, state: str = "") -> HttpResponse:
    """With no State, the Administrator's table of all that it names."""
    person, now = signed_in(request), clock.now()
    program = program_for(request, state) if state else program_of(request)
    if not state:
        require_administrator(person)
        if not administrators_pools(program):
            raise Http404
    elif not (person.is_administrator and administrators_pools(program)):
        person_for(request, state)
    initial: dict[str, object] = {**years_due_next(program, state, now)} if state else {}
    if "first_year" in request.GET:
        initial.pop("last_year", None)
    initial |= {name: request.GET[name] for name in _CHOICES if name in request.GET}
    kinds = kinds_of_upload(program, is_administrators=person.is_administrator)
    names = dict.fromkeys("units" if kind == Upload.Kind.UNITS else "allocations" for kind in kinds)
    guides = [guide_to(program, name, state) for name in names]
    form = form_for(request, UploadForm, kinds=kinds, guides=guides, initial=initial)
    if form.is_valid():
        with showing_refusals(form):
            upload = upload_files(
                actor=person,
                program=program,
                state=state,
                kind=Upload.Kind(form.cleaned_data.get("kind", kinds[0])),
                years=form.years,
                files=form.cleaned_data["file"],
                whole_years=form.cleaned_data.get("whole_years", False),
                now=now,
            )
            return redirect(upload)
    context = {
        "form": form,
        "name": state_name(state) if state else "All the States that the file names",
        "cancel": _allocations_path(state),
        "has_formula": Upload.Kind.UNITS in kinds,
        "is_administrators": person.is_administrator,
    }
    return render(request, "allocations/upload_new.html", context)


def _allocations_path(state: str) -> str:
    return reverse("state_allocations", args=[state]) if state else reverse("allocations")


def upload_page(request: HttpRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(Upload.all_programs.select_related("job").defer("units"), pk=pk)
    person, form = signed_in(request), None
    require_maker(person, upload)
    page_is_of(request, upload.program)
    if upload.status == Upload.Status.ASKING:
        form = form_for(request, CoalRanksForm, upload=upload)
        if form.is_valid():
            with showing_refusals(form):
                now = clock.now()
                answer_coal_ranks(actor=person, upload=upload, answers=form.answers(), now=now)
                return redirect(upload)
    drafts = list(upload.drafts.filter(copied_from=None).order_by("state", "year", "pool"))
    is_open = set(still_open(upload.drafts.all()).values_list("pk", flat=True))
    to_submit = [draft.pk for draft in drafts if draft.pk in is_open]
    submit = reverse("drafts_record")
    if not upload.is_administrators:
        submit = reverse("drafts_submit", args=[upload.state])
    again = reverse("table_upload")
    if upload.state:
        again = reverse("allocation_upload_new", args=[upload.state])
    chosen = {name: value for name in _CHOICES if (value := getattr(upload, name))}
    context = {
        "upload": upload,
        "name": state_name(upload.state) or "All the States that the file names",
        "back": _allocations_path(upload.state),
        "again": in_program(upload.program, f"{again}?{urlencode(chosen)}"),
        "years": years_text(upload.years),
        "job": upload.job,
        "progress": upload.job and progress_of(upload.job),
        "form": form,
        "ranks": list(RANKS),
        "drafts": (DRAFTS_OF_ONE_KIND if upload.state else DRAFTS_BY_STATE).of(request, drafts),
        "to_submit": to_submit,
        "too_late": [d for d in drafts if d.status == Draft.Status.DRAFT and d.pk not in is_open],
        "submit_url": in_program(
            upload.program, f"{submit}?{urlencode({'draft': to_submit}, True)}"
        ),
    }
    return render(request, "allocations/upload.html", context)


def uploaded_file(request: HttpRequest, pk: int) -> FileResponse:
    file = get_object_or_404(UploadedFile.objects.select_related("upload"), pk=pk)
    require_maker(signed_in(request), file.upload)
    return FileResponse(
        BytesIO(stored_content(file)),
        as_attachment=True,
        filename=file.name,
        content_type="application/octet-stream",
    )
