"""The page that takes a quarter's files."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.rights import Right
from accounts.views.access import plant_for, signed_in
from allowance_tracking.emissions import limits
from allowance_tracking.emissions.models import Result, Upload
from allowance_tracking.emissions.services import drafts
from allowance_tracking.emissions.views.access import quarter_for
from hgats.pages.fields import FilesField, KeepingForm, UploadField
from hgats.pages.forms import form_for, showing_refusals
from hgats.registry import clock
from hgats.tabular.files import File
from hgats.tabular.guides import Guide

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


class HoursForm(KeepingForm):
    """It starts from the files of the `last` upload."""

    def __init__(
        self, *, guides: dict[str, Guide], is_metered: bool, last: Upload | None, **options: Any
    ) -> None:
        super().__init__(**options)
        self.roles, self.last = list(guides), last
        for role, guide in guides.items():
            (label, hint), most = _FILES[role], limits.BY_ROLE[role]
            given: dict[str, Any] = {"label": label, "help_text": hint, "guides": [guide]}
            if role == "hours" and is_metered:
                given["help_text"] += " Give this, or fuel flows, or both."
            field = (
                FilesField(limits=most, required=not is_metered, **given)
                if role == "hours"
                else UploadField(max_bytes=most.file_bytes, required=False, **given)
            )
            self.add_upload(role, field, last.name_of(role) if last and last.hash_of(role) else "")

    def uploads(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for role in self.roles:
            if (given := self.cleaned_data[role]) and role != "hours":
                given = File.from_stream(given.name, given, limits.BY_ROLE[role])
            if self.last and self.keeps(role):
                given = self.last.file(role)
            found[role] = given
        return found


def upload(request: HttpRequest, number: str, year: int, quarter: int) -> HttpResponse:
    from allowance_tracking.emissions.blanks import Blanks  # Polars is slow to load

    account = plant_for(request, number, Right.PREPARE)
    period, source = quarter_for(account, year, quarter), account.source
    drafts.check_quarter_has_begun(source, period, clock.now())
    results = Result.objects.of(source, period).brief().select_related("upload")
    draft, certified = results.drafts().first(), results.certified().first()
    roles, last = drafts.roles_for(source), draft or certified
    blanks = Blanks(source, period)
    form = form_for(
        request,
        HoursForm,
        guides={role: blanks.guide(role) for role in roles},
        is_metered="flows" in roles and bool(blanks.metered),
        last=last and last.upload,
    )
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
    context = {
        "form": form,
        "account": account,
        "period": period,
        "has_plan": blanks.plan is not None,
        "has_gases": "flows" in roles,
        "has_draft": draft is not None,
        "is_certified": certified is not None,
        "cancel": f"{reverse('account_hours', args=[number])}?year={year}",
    }
    return render(request, "emissions/upload.html", context)
