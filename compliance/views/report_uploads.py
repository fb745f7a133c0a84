"""The reports that are due, and submitting many by file."""

from datetime import datetime
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.models import Account, Person
from accounts.rights import Right, accounts_with
from accounts.signing.views.review import is_ready_for_review, signing_page
from accounts.views.access import signed_in
from compliance import report_files
from compliance.figures import Figures, quarter_name
from compliance.queries.obligations import units_of
from compliance.queries.report_review import Review
from compliance.queries.reports import DueReport, all_due_reports, first_report_year
from compliance.views.report_parts import plant_signer
from compliance.views.reporting import received_url, review_reports
from hgats.allocation_files.columns import YEAR
from hgats.errors import Findings
from hgats.pages.fields import UploadField
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import shown_program, url_in
from hgats.program.parameters import Program
from hgats.registry import clock
from hgats.registry.naming import tag_of
from hgats.registry.state import programs
from hgats.tabular.files import File


class ReportFileForm(forms.Form):
    def __init__(self, *, due: list[DueReport], is_carried: bool, **options: Any) -> None:
        super().__init__(**options)
        self.fields["file"] = field = UploadField(
            label="File of quarterly totals",
            help_text=f"CSV or XLSX, of at most {report_files.LIMITS.rows:,} rows.",
            max_bytes=report_files.LIMITS.file_bytes,
            guides=[report_files.guide(due)],
        )
        field.kept = "a file, and its figures are kept" if is_carried else ""


class CarriedForm(forms.Form):
    """What was read from the file, on its way through the review page."""

    rows = forms.CharField()


def reports_due(request: HttpRequest) -> HttpResponse:
    person, today = signed_in(request), clock.local_date(clock.now())
    plants = accounts_with(person, Right.SIGN).filter(kind=Account.Kind.COMPLIANCE)
    signed_for = set(plants.values_list("pk", flat=True))

    def url(each: DueReport) -> str:
        if each.account.number in signed_for:
            return url_in(each.program, "report_quarter", each.account.number, *each.period)
        return url_in(each.program, "account_reports", each.account.number, year=each.period.year)

    listing = Listing(
        "Reports due",
        [
            Column("Plant", "account.name", link=url, hint="account.number", sort=True),
            Column("Quarter", lambda each: quarter_name(each.program, each.period), sort="period"),
            Column("Units", lambda each: ", ".join(each.units)),
            Column("Due", "due", sort=True),
            Column(
                "Status",
                lambda each: "Overdue" if each.due < today else "Due",
                tag={"Overdue": "danger", "Due": "warning"},
            ),
        ],
        search=["account.name", "account.number"],
        empty="Every report of the open years is in.",
        download=True,
    )
    due = all_due_reports(accounts_with(person, Right.READ), today)
    context = {"table": listing.of(request, due), "can_sign": bool(signed_for)}
    return render(request, "compliance/reports_due.html", context)


@signing_page(then=received_url)
def upload_reports(request: HttpRequest) -> HttpResponse:
    person, carried = plant_signer(request), form_for(request, CarriedForm)
    is_carried = carried.is_valid() and "file" not in request.FILES
    due = all_due_reports(accounts_with(person, Right.SIGN), clock.local_date(clock.now()))
    form = form_for(request, ReportFileForm, due=due, is_carried=is_carried)
    if is_ready_for_review(request, form):
        with showing_refusals(form, "file"):
            if is_carried:
                file = File("your file", carried.cleaned_data["rows"].encode(), report_files.LIMITS)
            else:
                upload = form.cleaned_data["file"]
                file = File.from_stream(upload.name, upload, report_files.LIMITS)
            figures, warnings = figures_in(file, shown_program(request), person, clock.now())
            answers = [("rows", report_files.as_csv(figures))]
            return review_reports(request, carried, figures, warnings, answers=answers)
    context = {
        "form": form,
        "rows": carried.cleaned_data["rows"] if is_carried else "",
        "names_programs": len(programs()) > 1,
    }
    return render(request, "compliance/upload_reports.html", context)


def figures_in(
    file: File, usual: Program, person: Person, now: datetime
) -> tuple[list[Figures], list[str]]:
    """The figures that are new, and the warnings. Raises `BadInput` with every fault."""
    findings, today = Findings(), clock.local_date(now)
    units = units_of(accounts_with(person, Right.SIGN)).select_related("source__account")
    read, mass = report_files.read_reports(file, {u.key: u for u in units}, usual, findings)
    timely = []
    for row, each in read:
        if each.period.last_day >= today:
            findings.refuse(row.fault(report_files.QUARTER, f"{each.period} has not ended"))
        elif each.year < (first := first_report_year(each.program)):
            cause = f"{tag_of(each.program)}reports begin with {first}"
            findings.refuse(row.fault(YEAR, cause))
        else:
            timely.append((row, each))
    review = Review([each for _, each in timely])
    for row, each in timely:
        if fault := review.refusal(each):
            findings.refuse(row.fault(None, fault))
        elif fault := review.split_fault(each):
            findings.refuse(row.fault(mass.before, fault))
    findings.raise_faults()
    figures = [each for _, each in timely if not review.is_unchanged(each)]
    if not figures:
        raise file.refusal("has no figures that the registry does not have already")
    warnings = [str(each) for each in findings.warnings]
    if same := len(timely) - len(figures):
        warnings.append(f"Rows left out because the registry has the same figures: {same:,}.")
    return figures, warnings
