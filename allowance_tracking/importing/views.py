"""The Administrator's imports: uploading, reviewing the dry run, and confirming it."""

from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.rights import require_administrator
from accounts.views.access import signed_in
from allowance_tracking.importing.forms import ConfirmForm, UploadForm
from allowance_tracking.importing.models import Import
from allowance_tracking.importing.report import AGREES, DIFFERS, LEFT_OUT, MOVED, Line, VintagePool
from allowance_tracking.importing.services import uploads
from hgats.files import stored_content
from hgats.jobs.progress import progress_of
from hgats.pages import formats
from hgats.pages.confirming import confirmation
from hgats.pages.downloads import file_headers
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.listing import Column, Filter, Listing
from hgats.registry import clock
from hgats.tabular.writing import csv_lines

_TONES = {AGREES: "success", DIFFERS: "danger", LEFT_OUT: "danger", MOVED: "neutral"}


def _figure(label: str, name: str) -> Column:
    def stated(line: Line) -> str:
        theirs = getattr(line, f"stated_{name}")
        return "" if theirs in (None, getattr(line, name)) else f"file: {formats.number(theirs)}"

    return Column(label, name, hint=stated, numeric=True)


def _findings(title: str) -> Listing:
    columns = [
        Column("File", "file"),
        Column("Row", "line", numeric=True),
        *[Column("Column", "column")] * (title == "Faults"),
        Column("What was found", "cause"),
    ]
    return Listing(title, columns, per_page=10, download=True)


IMPORTS = Listing(
    "Imports",
    [
        Column(
            "Import",
            str,
            link="get_absolute_url",
            hint=lambda each: ", ".join(file.name for file in each.files.all()),
        ),
        Column("Status", lambda each: each.standing[0], tag=lambda each: each.standing[1]),
        Column("Uploaded", "made_at", hint="made_by"),
    ],
    empty="Nothing has been uploaded yet.",
)
ACCOUNTS = Listing(
    "Accounts",
    [
        Column("Account", lambda line: line.name or line.account, hint="account"),
        Column("Program", "program", hint=lambda line: str(line.control_period or "")),
        Column("Result", lambda line: line.result.capitalize(), tag=lambda e: _TONES[e.result]),
        _figure("Held", "held"),
        _figure("Emitted", "emitted"),
        _figure("Deducted", "deducted"),
        _figure("Excess", "excess"),
        _figure("Carried over", "carried_over"),
    ],
    search=["account", "name", "program"],
    filters=[Filter("Result", "result", [(each, each.capitalize()) for each in _TONES])],
    per_page=10,
)
FAULTS, DIFFERENCES, WARNINGS = map(_findings, ("Faults", "Differences", "Warnings"))


def imports(request: HttpRequest) -> HttpResponse:
    require_administrator(person := signed_in(request))
    form = form_for(request, UploadForm, initial=request.GET.dict())
    if form.is_valid():
        with showing_refusals(form):
            files = form.cleaned_data["downloads"]
            return redirect(
                uploads.start_import(
                    actor=person, files=files, choices=form.choices, now=clock.now()
                )
            )
    kept = Import.objects.select_related("made_by", "job").defer("faults", "report")
    table = IMPORTS.of(request, kept.prefetch_related("files"))
    return render(request, "importing/imports.html", {"form": form, "table": table})


def review(request: HttpRequest, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    context: dict[str, Any] = {"upload": upload, "again": _again(upload)}
    if upload.is_waiting:
        context["progress"] = upload.job and progress_of(upload.job)
    elif upload.faults:
        context["faults"] = FAULTS.of(request, upload.faults)
    else:
        context |= _report(request, upload)
    if upload.status == Import.Status.TRIED:
        pools = [VintagePool(*each) for each in upload.report["pools"]]
        ticked = [str(VintagePool(*each)) for each in upload.choices["to_come"]]
        initial = {"reviewed": upload.report_hash, "to_come": ticked}
        form = context["form"] = form_for(request, ConfirmForm, pools=pools, initial=initial)
        if form.is_valid():
            uploads.confirm_import(
                actor=signed_in(request),
                upload=upload,
                reviewed=form.cleaned_data["reviewed"],
                to_come=form.to_come,
                now=clock.now(),
            )
            return redirect(upload)
    elif request.method == "POST":
        return redirect(upload)  # A second click.
    return render(request, "importing/import.html", context)


@require_POST
def try_again(request: HttpRequest, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    if upload.status == Import.Status.FAULTY:
        uploads.try_again(actor=signed_in(request), upload=upload, now=clock.now())
    return redirect(upload)


def discard(request: HttpRequest, pk: int) -> HttpResponse:
    person, upload = signed_in(request), _upload(request, pk)
    uploads.check_discardable(upload)
    return confirmation(
        request,
        title="Discard this import?",
        caption=str(upload),
        loss="Its files and its dry run are deleted for good, and nothing of it is loaded.",
        submit="Discard the import",
        cancel=upload.get_absolute_url(),
        act=lambda: uploads.discard_import(actor=person, upload=upload, now=clock.now()),
        done="The import is discarded, with its files. Nothing was loaded.",
        then=reverse("imports"),
    )


def reconciliation(request: HttpRequest, pk: int) -> HttpResponse:
    upload = _upload(request, pk)
    if not upload.report:
        raise Http404("This import has no reconciliation.")
    name = f"import-{pk}-{'reconciliation' if upload.loaded_at else 'dry-run'}.csv"
    return HttpResponse(csv_lines(Line._fields, upload.report["lines"]), headers=file_headers(name))


def original(request: HttpRequest, pk: int, file: int) -> HttpResponse:
    kept = get_object_or_404(_upload(request, pk).files.all(), pk=file)
    return HttpResponse(stored_content(kept), headers=file_headers(kept.name))


def _again(upload: Import) -> str:
    """The form, with the same choices."""
    fields = {"close": "close", "from_year": "from_year", "of_program": "program"}
    chosen = {field: value for field, key in fields.items() if (value := upload.choices.get(key))}
    return f"{reverse('imports')}?{urlencode(chosen)}"


def _upload(request: HttpRequest, pk: int) -> Import:
    require_administrator(signed_in(request))
    return get_object_or_404(Import.objects.select_related("made_by", "job"), pk=pk)


def _report(request: HttpRequest, upload: Import) -> dict[str, Any]:
    report = upload.report
    lines = sorted(map(Line._make, report["lines"]), key=lambda line: line.result == AGREES)
    return {
        "report": report,
        "changes": report["done"] + report["recorded"],
        "loaded": sum(line.loaded for line in lines),
        "agreeing": sum(line.result == AGREES for line in lines),
        "accounts": ACCOUNTS.of(request, lines),
        "differences": DIFFERENCES.of(request, report["differences"]),
        "warnings": WARNINGS.of(request, report["warnings"]),
    }
