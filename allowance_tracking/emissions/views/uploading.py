"""The page that takes a quarter's files, and their templates."""

from typing import Any

from django import forms
from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.rights import Right
from accounts.views.access import plant_for, signed_in
from allowance_tracking.emissions import limits
from allowance_tracking.emissions.models import Result, Upload
from allowance_tracking.emissions.services import drafts
from allowance_tracking.emissions.views.access import quarter_for
from hgats.pages.downloads import file_headers
from hgats.pages.fields import FilesField, UploadField
from hgats.pages.forms import form_for, showing_refusals
from hgats.registry import clock
from hgats.tabular.files import File

_FILES = {
    "hours": (
        "File of hours",
        "CSV, XLSX or ECMPS JSON. Choose several if they make the quarter together. "
        f"Zip them if they pass {settings.MAX_REQUEST_BYTES // 2**20} MB.",
    ),
    "traps": (
        "The laboratory's trap results",
        "Only where the plan has sorbent traps: every pair that ran in the quarter.",
    ),
    "flows": (
        "Fuel flows",
        "Only where the plan meters gas or oil: a row for each location, hour and fuel. "
        "An ECMPS file has them already.",
    ),
    "samples": (
        "Fuel samples",
        "Sulfur, calorific value and density. Those of earlier certified quarters still hold.",
    ),
}


class HoursForm(forms.Form):
    """Each file of the `last` upload stays, unless another is chosen or its box is cleared."""

    def __init__(self, *, roles: list[str], last: Upload | None = None, **options: Any) -> None:
        super().__init__(**options)
        self.roles, self.last = roles, last
        for role in roles:
            (label, hint), most = _FILES[role], limits.BY_ROLE[role]
            kept = last.name_of(role) if last and last.hash_of(role) else ""
            is_needed = role == "hours" and "flows" not in roles and not kept
            given: dict[str, Any] = {"label": label, "help_text": hint, "required": is_needed}
            self.fields[role] = (
                FilesField(limits=most, **given)
                if role == "hours"
                else UploadField(max_bytes=most.file_bytes, **given)
            )
            if kept:
                self.fields[f"keep_{role}"] = forms.BooleanField(
                    label=f"Keep {kept}, unless another is chosen", required=False, initial=True
                )

    def uploads(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for role in self.roles:
            if (given := self.cleaned_data[role]) and role != "hours":
                given = File.from_stream(given.name, given, limits.BY_ROLE[role])
            if not given and self.last and self.cleaned_data.get(f"keep_{role}"):
                given = self.last.file(role)
            found[role] = given
        return found


def upload(request: HttpRequest, number: str, year: int, quarter: int) -> HttpResponse:
    account = plant_for(request, number, Right.PREPARE)
    period, source = quarter_for(account, year, quarter), account.source
    drafts.check_quarter_has_begun(source, period, clock.now())
    results = Result.objects.of(source, period).brief().select_related("upload")
    draft, certified = results.drafts().first(), results.certified().first()
    roles, last = drafts.roles_for(source), draft or certified
    form = form_for(request, HoursForm, roles=roles, last=last and last.upload)
    if form.is_valid():
        with showing_refusals(form):
            result = drafts.upload_hours(
                actor=signed_in(request),
                source=source,
                period=period,
                now=clock.now(),
                **form.uploads(),
            )
            return redirect(result)
    from allowance_tracking.emissions.blanks import Blanks

    blanks = Blanks(source, period)
    context = {
        "form": form,
        "account": account,
        "period": period,
        "has_plan": blanks.plan is not None,
        "has_mercury": "traps" in roles,
        "has_gases": "flows" in roles,
        "has_draft": draft is not None,
        "is_certified": certified is not None,
        "templates": [(role, Upload.ROLES[role].lower()) for role in roles],
        "example": blanks.example(),
        "cancel": f"{reverse('account_hours', args=[number])}?year={year}",
    }
    return render(request, "emissions/upload.html", context)


def template(request: HttpRequest, number: str, year: int, quarter: int, role: str) -> HttpResponse:
    account = plant_for(request, number, Right.PREPARE)
    period, source = quarter_for(account, year, quarter), account.source
    if role not in drafts.roles_for(source):
        raise Http404("This plant uploads no such file.")
    from allowance_tracking.emissions.blanks import Blanks

    headers = file_headers(f"{source.pk}-{year}-q{quarter}-{role}.csv")
    return HttpResponse(Blanks(source, period).template(role), headers=headers)
