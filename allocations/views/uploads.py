"""Uploading a State's files, and what reading them found."""

from datetime import datetime
from io import BytesIO
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.core.exceptions import ValidationError
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.rights import NotPermitted, require_administrator
from accounts.views.access import signed_in
from allocations.models import Draft, Pool, Upload, UploadedFile
from allocations.models.uploads import WHOLE_YEARS
from allocations.queries.dates import administrators_pools, named_day, years_text
from allocations.queries.pools import Pools
from allocations.services.drafts import require_maker
from allocations.services.uploads import answer_coal_ranks, kinds_of_upload, upload_files
from allocations.views.access import download, person_for, program_for
from allocations.views.listings import DRAFTS_BY_STATE, DRAFTS_OF_ONE_KIND
from hgats.allocation_files.coal_ranks import RANKS, parse_coal_rank
from hgats.allocation_files.templates import template_csv, template_xlsx, templates_of
from hgats.errors import BadInput
from hgats.files import stored_content
from hgats.jobs.progress import progress_of
from hgats.pages.fields import LineField, UploadField, WholeNumberField
from hgats.pages.formats import state_name
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.programs import in_program, page_is_of, program_of
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.registry import clock
from hgats.tabular.files import LIMITS, File

# Django takes 1,000 fields in a request. The units after these are asked about next.
_MOST_QUESTIONS = 500
_TABLES = {
    Upload.Kind.MAIN: "Allocations to existing units",
    Upload.Kind.SET_ASIDE: "A finished set-aside",
}


class YearsForm(forms.Form):
    first_year = WholeNumberField(min_value=FIRST_YEAR, max_value=LAST_YEAR)
    last_year = WholeNumberField(
        min_value=FIRST_YEAR,
        max_value=LAST_YEAR,
        required=False,
        help_text="You get a draft for each year from the first to the last.",
    )

    @property
    def years(self) -> range:
        first = self.cleaned_data["first_year"]
        return range(first, (self.cleaned_data["last_year"] or first) + 1)


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(UploadField):
    widget = _FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[File]:
        clean_one = super().clean
        return [File.from_stream(f.name, f) for f in map(clean_one, data or [None])]


class UploadForm(YearsForm):
    kind = forms.ChoiceField(
        label="What are you uploading?",
        choices=Upload.Kind.choices,
        initial=Upload.Kind.UNITS,
        widget=forms.RadioSelect,
    )
    file = _FilesField(
        label="Files",
        max_bytes=LIMITS.file_bytes,
        help_text="CSV or XLSX. Choose the EPA's annual and facility downloads together.",
    )
    whole_years = forms.BooleanField(
        label=WHOLE_YEARS,
        help_text="Tick this only if the units burned nothing in the months that they did not "
        "report. Some reported only May to September, but ran all year.",
        required=False,
    )
    field_order = ["kind", "file", "whole_years"]

    def __init__(self, *, kinds: list[Upload.Kind], **options: Any) -> None:
        super().__init__(**options)
        labels = {kind: kind.label for kind in kinds}
        if Upload.Kind.UNITS not in kinds:
            labels = {kind: _TABLES[kind] for kind in kinds}
            del self.fields["whole_years"]
            self.fields["file"].label, self.fields["file"].help_text = "File", "CSV or XLSX."
        kind = self.fields["kind"]
        assert isinstance(kind, forms.ChoiceField)
        kind.choices, kind.initial = list(labels.items()), kinds[0]
        if len(kinds) == 1:
            del self.fields["kind"]


class _RankField(LineField):
    def validate(self, value: str) -> None:
        super().validate(value)
        if value:
            try:
                parse_coal_rank(value)
            except BadInput as error:
                raise ValidationError(f"{self.label}: {error}.") from None


class CoalRanksForm(forms.Form):
    rest = forms.ChoiceField(
        label="Every unit that you leave empty below burned",
        choices=[("", "I will answer for each"), *((r, r) for r in RANKS if RANKS[r].covered)],
        required=False,
    )

    def __init__(self, *, upload: Upload, **options: Any) -> None:
        super().__init__(**options)
        self.units: dict[str, UnitKey] = {}
        for question in upload.questions[:_MOST_QUESTIONS]:
            unit = UnitKey(*question["unit"])
            name = f"unit-{unit.facility_id}-{unit.unit_id.encode().hex()}"
            self.units[name] = unit
            plant = question["facility_name"] or "Facility"
            self.fields[name] = _RankField(
                label=f"{plant} ({unit.facility_id}), unit {unit.unit_id}",
                help_text=f"The file says: {', '.join(question['fuels']) or 'nothing'}.",
                required=False,
                widget=forms.TextInput(attrs={"list": "ranks"}),
            )

    def clean(self) -> None:
        for name in self.units:
            if name not in self.errors and not self._answer(name):
                self.add_error(name, f"Give a rank for {self.fields[name].label}.")

    def answers(self) -> dict[UnitKey, str]:
        return {unit: self._answer(name) for name, unit in self.units.items()}

    def _answer(self, name: str) -> str:
        return str(self.cleaned_data[name] or self.cleaned_data.get("rest", ""))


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
    initial |= {name: request.GET[name] for name in ("first_year", "kind") if name in request.GET}
    kinds = kinds_of_upload(program, is_administrators=person.is_administrator)
    form = form_for(request, UploadForm, kinds=kinds, initial=initial)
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
    to_submit = [draft.pk for draft in drafts if draft.status == Draft.Status.DRAFT]
    submit = reverse("drafts_record")
    if not upload.is_administrators:
        submit = reverse("drafts_submit", args=[upload.state])
    again = (
        reverse("allocation_upload_new", args=[upload.state]) if upload.state else "table_upload"
    )
    context = {
        "upload": upload,
        "name": state_name(upload.state) or "All the States that the file names",
        "back": _allocations_path(upload.state),
        "again": again,
        "years": years_text(upload.years),
        "job": upload.job,
        "progress": upload.job and progress_of(upload.job),
        "form": form,
        "ranks": list(RANKS),
        "drafts": (DRAFTS_OF_ONE_KIND if upload.state else DRAFTS_BY_STATE).of(request, drafts),
        "to_submit": to_submit,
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


def template(request: HttpRequest, name: str, ending: str) -> FileResponse:
    if not signed_in(request).office:
        raise NotPermitted("These templates are for permitting authorities.")
    program = program_of(request)
    if name not in templates_of(program) or ending not in ("csv", "xlsx"):
        raise Http404
    if ending == "csv":
        return download(template_csv(program, name).encode(), f"{name}.csv")
    return download(template_xlsx(program, name), f"{name}.xlsx")
