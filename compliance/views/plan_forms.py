"""What a person puts into their plan: forecasts, allocations and the other assumptions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.views.access import signed_in
from compliance import forecast_files
from compliance.queries.plan import Plan, years_in_reach
from compliance.queries.plant_plans import Basis, PlantPlan, PlantYear
from compliance.services.plan import ByPlant, clear_plan, set_assumptions, set_figures
from compliance.views.plan import plan_for, plan_url
from hgats.pages import formats
from hgats.pages.confirming import confirmation
from hgats.pages.fields import (
    DecimalField,
    PercentField,
    UploadField,
    WholeNumberField,
    WholePercentField,
)
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.programs import url_in
from hgats.program.rounding import round_half_up
from hgats.registry import clock
from hgats.tabular.files import File
from hgats.wording import counted

PLANTS_A_PAGE = 50
MOST_WARNINGS_SHOWN = 5


@dataclass(frozen=True)
class Cell:
    year: int
    field: forms.BoundField | None
    fixed: str
    """What stands in place of a field."""


class GridForm(forms.Form):
    """A box for each plant and year. An empty one shows what the plan uses in its place."""

    kind: str

    def __init__(self, *, plants: Sequence[PlantPlan], **options: Any) -> None:
        super().__init__(**options)
        self.plants = plants
        for plant in plants:
            for year, each in plant.years.items():
                if self.fixed(plant, each):
                    continue
                field = self.fields[_name(plant, year)] = self.box(each)
                field.label, field.initial = (
                    f"{plant.account.name}, {year}",
                    self.own(plant).get(year),
                )

    def own(self, plant: PlantPlan) -> dict[int, int]:
        raise NotImplementedError

    def fixed(self, plant: PlantPlan, year: PlantYear) -> str:
        raise NotImplementedError

    def box(self, year: PlantYear) -> forms.Field:
        raise NotImplementedError

    @property
    def rows(self) -> list[tuple[PlantPlan, list[Cell]]]:
        def cell(plant: PlantPlan, each: PlantYear) -> Cell:
            fixed = self.fixed(plant, each)
            return Cell(each.year, None if fixed else self[_name(plant, each.year)], fixed)

        return [(p, [cell(p, each) for each in p.years.values()]) for p in self.plants]

    @property
    def figures(self) -> ByPlant:
        """A box that was not sent, since the page was opened before it came, changes nothing."""
        found: dict[str, dict[int, int | None]] = {}
        for plant in self.plants:
            own = found[plant.account.number] = dict(self.own(plant))
            for year in plant.years:
                if (name := _name(plant, year)) in self.data and name in self.fields:
                    typed = self.cleaned_data[name]
                    own[year] = None if typed is None else round_half_up(typed)
        return found


class ForecastsForm(GridForm):
    kind = "forecasts"

    def own(self, plant: PlantPlan) -> dict[int, int]:
        return plant.forecasts

    def fixed(self, plant: PlantPlan, year: PlantYear) -> str:
        if year.year >= plant.first_forecast:
            return ""
        return f"{formats.number(year.emissions)} reported"

    def box(self, year: PlantYear) -> forms.Field:
        field = DecimalField(required=False, max_value=forecast_files.MOST)
        is_known = year.basis is not Basis.UNKNOWN
        field.widget.attrs["placeholder"] = formats.number(year.emissions) if is_known else "?"
        return field


class AllocationsForm(GridForm):
    kind = "allocations"

    def own(self, plant: PlantPlan) -> dict[int, int]:
        return plant.allocations

    def fixed(self, plant: PlantPlan, year: PlantYear) -> str:
        return "Recorded" if year.assumed is None else ""

    def box(self, year: PlantYear) -> forms.Field:
        field = WholeNumberField(required=False, max_value=forecast_files.MOST)
        field.widget.attrs["placeholder"] = formats.number(year.assumed)
        return field


def _name(plant: PlantPlan, year: int) -> str:
    return f"{plant.account.number}_{year}"


def forecasts(request: HttpRequest) -> HttpResponse:
    return _grid(request, ForecastsForm)


def allocations(request: HttpRequest) -> HttpResponse:
    return _grid(request, AllocationsForm)


def _grid(request: HttpRequest, form_class: type[GridForm]) -> HttpResponse:
    plan = plan_for(request)
    page = Paginator(plan.plants, PLANTS_A_PAGE).get_page(request.GET.get("page"))
    form, back = (
        form_for(request, form_class, plants=list(page)),
        plan_url(request, plan, "plan_ahead"),
    )
    if form.is_valid():
        set_figures(person=signed_in(request), program=plan.program, **{form.kind: form.figures})
        messages.success(request, f"Your {form.kind} are saved.")
        return redirect(back)
    context = {
        "form": form,
        "plan": plan,
        "page": page,
        "cancel": back,
        "upload": plan_url(request, plan, "plan_upload"),
        "settings": plan_url(request, plan, "plan_settings"),
    }
    return render(request, f"compliance/plan_{form.kind}.html", context)


class UploadForm(forms.Form):
    def __init__(self, *, plan: Plan, **options: Any) -> None:
        super().__init__(**options)
        self.fields["file"] = UploadField(
            label="File of forecasts",
            help_text=f"CSV or XLSX, of at most {forecast_files.LIMITS.rows:,} rows.",
            max_bytes=forecast_files.LIMITS.file_bytes,
            guides=[forecast_files.guide(plan)],
        )


def upload(request: HttpRequest) -> HttpResponse:
    plan = plan_for(request)
    form, back = form_for(request, UploadForm, plan=plan), plan_url(request, plan, "plan_ahead")
    if form.is_valid():
        with showing_refusals(form, "file"):
            given = form.cleaned_data["file"]
            file = File.from_stream(given.name, given, forecast_files.LIMITS)
            reach = years_in_reach(plan.program, clock.now())
            read = forecast_files.read_forecasts(file, plan, reach)
            set_figures(
                person=signed_in(request),
                program=plan.program,
                forecasts=read.forecasts,
                allocations=read.allocations,
            )
            _tell_of(request, read)
            return redirect(back)
    return form_page(
        request,
        form,
        title="Upload forecasts",
        caption="Your plan",
        intro="The template has a row for each of your plants and years. Fill in its column "
        "“forecast” where you expect a change. Plants and years that the file leaves out stay as "
        "they are.",
        submit="Upload",
        cancel=back,
    )


def _tell_of(request: HttpRequest, read: forecast_files.Read) -> None:
    if read.changed:
        messages.success(request, f"The file changed {counted(read.changed, 'figure')}.")
    else:
        read_columns = "Only the columns “forecast” and “allocation” are read."
        messages.info(request, f"The file changed nothing. {read_columns}")
    for each in read.warnings[:MOST_WARNINGS_SHOWN]:
        messages.warning(request, f"{each}.")
    if (others := len(read.warnings) - MOST_WARNINGS_SHOWN) > 0:
        messages.warning(request, f"And {counted(others, 'more warning')}.")


class SettingsForm(forms.Form):
    def __init__(self, *, plan: Plan, **options: Any) -> None:
        super().__init__(**options)
        own, reach = plan.assumptions, years_in_reach(plan.program, clock.now())
        self.fields["through"] = WholeNumberField(
            label="Last year of the plan",
            help_text=f"From {reach[0]} to {reach[-1]}.",
            min_value=reach[0],
            max_value=reach[-1],
            initial=plan.span[-1],
        )
        self.fields["margin_percent"] = PercentField(
            label="Margin, in percent",
            help_text="Hold this much more than each year’s emissions at its deadline. "
            "It is not surrendered, so it serves again the next year.",
            max_value=500,
            decimal_places=2,
            initial=own.margin_percent,
        )
        self.fields["assumed_percent"] = WholePercentField(
            label="Share of the assumed allocations to count on, in percent",
            help_text="For vintages that are not recorded yet. 100 counts on each plant’s last "
            "share of its State’s budget, and 0 on nothing. Figures that you typed stay as typed.",
            max_value=200,
            initial=own.assumed_percent,
        )
        self.fields["accounts"] = forms.MultipleChoiceField(
            label="Accounts in the plan",
            help_text="Choose those whose allowances you can move to one another.",
            choices=[(each.number, str(each)) for each in [*plan.accounts, *plan.left_out]],
            widget=forms.CheckboxSelectMultiple,
            initial=[each.number for each in plan.accounts],
            error_messages={"required": "Choose at least one account."},
        )


def settings(request: HttpRequest) -> HttpResponse:
    plan = plan_for(request)
    form = form_for(request, SettingsForm, plan=plan)
    if form.is_valid():
        set_assumptions(person=signed_in(request), program=plan.program, **form.cleaned_data)
        messages.success(request, "Your assumptions are saved.")
        return redirect(url_in(plan.program, "plan_ahead"))
    context = {"form": form, "submit": "Save", "cancel": plan_url(request, plan, "plan_ahead")}
    return render(request, "compliance/plan_settings.html", context)


def clear(request: HttpRequest) -> HttpResponse:
    program = plan_for(request).program
    return confirmation(
        request,
        title="Clear your plan?",
        caption="Your plan",
        loss="Your forecasts, allocations, margin and other choices are deleted for good, and the "
        "plan starts again from the registry’s own figures. To keep the forecasts, first download "
        "the template on the upload page.",
        submit="Clear the plan",
        cancel=url_in(program, "plan_ahead"),
        act=lambda: clear_plan(person=signed_in(request), program=program),
        done="Your plan is cleared.",
        then=url_in(program, "plan_ahead"),
    )
