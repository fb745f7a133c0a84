"""Submitting the results of monitors' tests, and reading each verdict with its working."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.models import Source
from accounts.queries.participation import main_program
from accounts.rights import Right
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from allowance_tracking.certification.files import kept
from allowance_tracking.certification.fuel_tests import verdict_of
from allowance_tracking.certification.models import MonitorTest
from allowance_tracking.certification.queries.programs import has_gases, has_mercury
from allowance_tracking.certification.queries.results import tests_in
from allowance_tracking.certification.queries.standings import require_plan
from allowance_tracking.certification.services import results as services
from allowance_tracking.certification.systems import FOR_FUEL, FOR_MERCURY, PARAMETERS, TESTS
from allowance_tracking.certification.views.parts import (
    back_to_tab,
    frame,
    row_for,
    source_for,
    tab_url,
    today,
)
from allowance_tracking.certification.views.upload_templates import results_guide
from allowance_tracking.certification.views.uploads import FileForm, download
from allowance_tracking.certification.wording import hour_text
from hgats.monitoring.qa.judging import SMALL_SPAN_PPM
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.listing import Column, Filter, Listing
from hgats.wording import capital

MOST_WORKINGS = 20
"""On a review page."""

_COLUMNS = [
    Column("Test", capital, link="get_absolute_url", hint="range_text"),
    Column("Verdict", "verdict", tag="tone"),
    Column("Completed", lambda test: hour_text(test.completed), sort="completed"),
    Column("Why", lambda test: capital(test.summary), hint="differences_text"),
]
SYSTEMS_TESTS = Listing("Tests", _COLUMNS, empty="No result has been submitted.", per_page=20)


def _all_tests(source: Source) -> Listing:
    hidden = (set() if has_mercury(source) else FOR_MERCURY) | (
        set() if has_gases(source) else FOR_FUEL
    )

    def choices(names: dict[str, str]) -> list[tuple[str, str]]:
        return [(key, capital(name)) for key, name in names.items() if key not in hidden]

    return Listing(
        "Results of monitor tests",
        [
            Column("Location", "location", sort=True),
            Column("Monitor", lambda test: capital(PARAMETERS[test.parameter]), sort="parameter"),
            *_COLUMNS,
        ],
        search=["location"],
        filters=[
            Filter("Monitor", "parameter", choices(PARAMETERS)),
            Filter("Test", "kind", choices(TESTS)),
            Filter("Verdict", "result", MonitorTest.Result),
        ],
        empty="No result has been submitted.",
        download=True,
    )


def list_tests(request: HttpRequest, number: str) -> HttpResponse:
    source = source_for(request, number)
    table = _all_tests(source).of(request, source.monitor_tests.order_by("-completed", "-pk"))
    return render(request, "certification/tests.html", frame(request, source) | {"table": table})


@signing_page(then=back_to_tab)
def submit_results(request: HttpRequest, number: str) -> HttpResponse:
    source = source_for(request, number, Right.SIGN)
    require_plan(source)
    form = form_for(request, FileForm, guide=results_guide(source))
    form.fields["file"].label = "File of tests"
    form.fields["file"].help_text = "TOML, CSV, XLSX, or the JSON of ECMPS."
    if is_ready_for_review(request, form):
        file = form.cleaned_data["file"]
        with showing_refusals(form, "file"):
            results = services.read_results(source=source, file=file, today=today())
            notable = sorted(results.notable, key=lambda each: each.verdict.passed)
            context = {
                "answers": form.carried(),
                "warnings": results.warnings,
                "effects": list(_effects(results)),
                "workings": [(str(each), each.verdict.steps) for each in notable[:MOST_WORKINGS]],
            }
            return review_and_sign(
                request,
                form=form,
                document=results.document,
                act=lambda signature, now: services.submit_results(
                    signature=signature, source=source, file=file, now=now
                ),
                template="certification/review.html",
                context=context,
            )
    context = {
        "form": form,
        "account": source.account,
        "has_fuel": has_gases(source),
        "cancel": tab_url(source),
    }
    return render(request, "certification/submit_tests.html", context)


def _effects(results: services.Results) -> list[str]:
    first = hour_text(min(each.test.clock for each in results.entries))
    effects = [f"The tests bear on this plant's hours from {first}."]
    if any(each.is_exempt for each in results.entries):
        effects.append(
            f"A span of {SMALL_SPAN_PPM} ppm or less needs no linearity check, so such a check "
            "changes no hour (appendix A §6.2)."
        )
    if any(each.verdict.result == "fail" and not each.is_exempt for each in results.entries):
        section = main_program(results.source.account).section("out_of_control")
        effects.append(
            "A failed test puts its monitor out of control: its hours are substituted until it "
            f"passes that test again ({section})."
        )
    if results.counts["invalid"]:
        effects.append("An invalid test counts for nothing.")
    for _, test, verdict, *_ in results.entries:
        if verdict.bias_factor and verdict.bias_factor != 1:
            effects.append(
                f"{capital(PARAMETERS[test.parameter])} readings at location {test.location} "
                f"after {hour_text(test.clock)} are multiplied by {verdict.bias_factor}."
            )
    if any(each.replaces for each in results.entries):
        effects.append("The permitting authority is told of the corrections.")
    return effects


def one_test(request: HttpRequest, pk: int) -> HttpResponse:
    row = row_for(request, MonitorTest.objects.select_related("file__submission", "plan"), pk)
    if row.file is None:
        return redirect(reverse("monitoring_plan", args=[row.plan_id]))
    test = tests_in(row.file)[row.position]
    context = {
        "row": row,
        "test": test,
        "verdict": verdict_of(test),
        "monitor": capital(PARAMETERS[test.parameter]),
        "applications": row.applications.order_by("pk"),
    }
    return render(request, "certification/test.html", frame(request, row.source) | context)


def results_file(request: HttpRequest, pk: int) -> HttpResponse:
    file = row_for(request, MonitorTest.objects.select_related("file"), pk).file
    if file is None:
        raise Http404
    return download(file.name, kept(file).saved)
