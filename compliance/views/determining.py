"""The Administrator enters a value, or upholds a version of a disowned report (§60.4154(f)(1))."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.text import capfirst

from accounts.people.queries.people import is_disowned
from accounts.rights import require_administrator
from accounts.views.access import in_order, signed_in, unit_for
from compliance import hooks
from compliance.counting import SourceTotal
from compliance.figure_checks import check_figures
from compliance.figures import Figures, quantity_name, quarter_name
from compliance.models import Report
from compliance.queries.emissions import unit_quarters
from compliance.queries.obligations import obligation_of_unit, units_of
from compliance.queries.report_review import Review, doubts_of, why_unreportable
from compliance.services.determinations import (
    basis_after,
    determine_emissions,
    uphold_report,
    version_mark,
)
from compliance.services.reports import NotReportable, check_quarter_is_over
from compliance.views.report_parts import AmountField, confirmed_in, period_or_404
from hgats.ledger.models import ControlPeriod
from hgats.pages import formats
from hgats.pages.fields import TextField
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.programs import page_is_of, program_of, url_in
from hgats.program.obligations import Counting, Owed, Period
from hgats.program.parameters import Program
from hgats.registry import clock


class DeterminationForm(forms.Form):
    quantity = AmountField()
    quantity_before = AmountField()
    heat_input_mmbtu = AmountField(label="Heat input, in mmBtu", required=False)
    reason = TextField(help_text="The representative is sent this. It is not public.")

    def __init__(self, *, program: Program, period: Period, owed: Owed, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.program = program
        when = "in the quarter" if owed.days == period.days else f"from {owed.days}"
        label = f"{capfirst(program.pollutant)} emitted {when}, in {program.units}"
        self.fields["quantity"].label = label
        if owed.counting is Counting.PART:
            label = f"Of which before {formats.day(owed.counts_from)}, in {program.units}"
            self.fields["quantity_before"].label = label
        else:
            del self.fields["quantity_before"]

    def add_prefix(self, field_name: str) -> str:
        return field_name.replace("quantity", quantity_name(self.program))


class UpholdingForm(forms.Form):
    reason = TextField(help_text="The representative is sent this. It is not public.")


def determine_value(request: HttpRequest, pk: int, year: int, quarter: int) -> HttpResponse:
    person = signed_in(request)
    require_administrator(person)
    unit = unit_for(request, pk)
    program = page_is_of(request, program_of(request))
    period, obligation = period_or_404(program, year, quarter), obligation_of_unit(program, unit)
    if cause := why_unreportable(program, obligation, period):
        raise NotReportable(f"No value of {unit} is taken: {cause}.")
    owed, reports = obligation.owed(year, quarter), Report.objects.of(program)
    versions = list(reports.filter(unit=unit, year=year, quarter=quarter).order_by("-pk"))
    current = next((each for each in versions if not each.replaced_at), None)
    back = _back(request, program, pk, year)
    names = ("quantity", "quantity_before", "heat_input_mmbtu")
    initial = {name: getattr(current, name) for name in names} if current else {}
    form = form_for(
        request, DeterminationForm, program=program, period=period, owed=owed, initial=initial
    )
    if form.is_valid() and "change" not in request.POST:
        reason = form.cleaned_data.pop("reason")
        figures = Figures(
            program=program, unit=unit, year=year, quarter=quarter, **form.cleaned_data
        )
        with showing_refusals(form):
            check_figures([figures])
            check_quarter_is_over(period, clock.now())
            if "reviewed" in request.POST:
                determine_emissions(
                    actor=person,
                    figures=figures,
                    reason=reason,
                    confirmed=confirmed_in(request),
                    reviewed=request.POST["reviewed"],
                    now=clock.now(),
                )
                messages.success(
                    request,
                    f"{unit.source.account.name}, unit {unit.identifier}, {figures.when}: "
                    f"{formats.emitted(figures.quantity, program)} entered. "
                    "The representative has been told.",
                )
                return redirect(back)
        if "reviewed" in request.POST or not form.errors:
            shown = {"form": form, "reason": reason, "cancel": back, **_review(request, figures)}
            return render(request, "compliance/review_value.html", shown)
    context = {
        "form": form,
        "unit": unit,
        "period": period,
        "when": quarter_name(program, period),
        "versions": versions,
        "was_reported": basis_after(current) == Report.Basis.AUDITED,
        "is_disowned": bool(versions) and current is None,
        "counts": owed.counting is not Counting.NONE,
        "is_run": ControlPeriod.objects.of(program).filter(year=year).exists(),
        "cancel": back,
    }
    return render(request, "compliance/determine_value.html", context)


def _review(request: HttpRequest, figures: Figures) -> dict[str, object]:
    """The value beside the unit's other quarters and its computed hours, and what it does."""
    program, number, year = figures.program, figures.account.number, figures.year
    quarters = unit_quarters(program, [year - 1, year], units_of([number]))
    own = [each for each in quarters if each.unit.pk == figures.unit.pk]
    this = next(each for each in own if each.period == figures.period)
    before = [each for each in quarters if each.year == year]
    value = this._replace(report=Report(**figures.amounts))
    after = [value if each is this else each for each in before]
    panels = in_order(hooks.value_panels(program=program, unit=figures.unit, period=figures.period))
    return {
        "figures": figures,
        "quarters": [each for each in own if each.report or each is this],
        "current": this.report,
        "reviewed": version_mark(this.report),
        "was_reported": basis_after(this.report) == Report.Basis.AUDITED,
        "before": SourceTotal.of(program, before).whole,
        "after": SourceTotal.of(program, after).whole,
        "is_run": ControlPeriod.objects.of(program).filter(year=year).exists(),
        "warnings": list(Review([figures]).warnings([figures])),
        "doubts": doubts_of([figures]),
        "confirmed": confirmed_in(request),
        "panels": [panel.html(request) for panel in panels],
    }


def uphold(request: HttpRequest, pk: int) -> HttpResponse:
    person = signed_in(request)
    require_administrator(person)
    version = get_object_or_404(Report, pk=pk, basis=Report.Basis.REPORTED)
    program = page_is_of(request, version.program)
    figures, back = Figures.of(version), _back(request, program, version.unit_id, version.year)
    form = form_for(request, UpholdingForm)
    if form.is_valid():
        with showing_refusals(form):
            reason = form.cleaned_data["reason"]
            uphold_report(actor=person, figures=figures, reason=reason, now=clock.now())
            messages.success(request, f"Upheld: {figures}. The representative has been told.")
            return redirect(back)
    is_doubted = version.is_disowned or (version.submission and is_disowned(version.submission))
    return form_page(
        request,
        form,
        caption=f"{figures.account}, unit {version.unit.identifier}",
        title=f"Uphold a report for {figures.when}",
        intro=f"The version of {formats.day(version.received_at)} has {figures}. "
        + ("Its signer disowns it. " if is_doubted else "")
        + "Once you uphold it, it counts as the source’s report, until a newly signed one comes.",
        section=program.cite("audits"),
        submit="Uphold it and notify",
        cancel=back,
    )


def _back(request: HttpRequest, program: Program, unit: int, year: int) -> str:
    asked = request.GET.get("next", "")
    if asked.startswith("/") and url_has_allowed_host_and_scheme(asked, allowed_hosts=None):
        return asked
    return url_in(program, "unit_reports", unit, year=year)
