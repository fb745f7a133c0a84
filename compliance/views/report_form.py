"""A plant's quarter as one form, whatever its programs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms

from accounts.models import Unit
from compliance.figures import Figures, quantity_name
from compliance.models import Report
from compliance.queries.emissions import UnitQuarter
from compliance.queries.report_review import Review
from compliance.views.report_parts import AmountField
from hgats.pages import formats
from hgats.program.obligations import Counting
from hgats.program.parameters import Program
from hgats.registry.naming import tag_of
from hgats.wording import inflected, listed


@dataclass(frozen=True)
class Entry:
    """One unit's report in one program."""

    program: Program
    unit: Unit
    quarter: UnitQuarter

    def field(self, figure: str) -> str:
        name = figure.replace("quantity", quantity_name(self.program))
        return "-".join(filter(None, [self.program.prefix, name, str(self.unit.pk)]))

    @property
    def labels(self) -> dict[str, str]:
        program, owed = self.program, self.quarter.owed
        days = "" if owed.days == self.quarter.period.days else f" from {owed.days}"
        labels = {"quantity": f"{program.pollutant}{days}, in {program.units}"}
        if owed.counting is Counting.PART:
            start = formats.day(owed.counts_from)
            labels["quantity_before"] = f"{program.units} of that from before {start}"
        labels["heat_input_mmbtu"] = f"heat input{days}, in mmBtu"
        unit = f"Unit {self.unit.identifier}, {tag_of(program)}".rstrip(", ")
        return {figure: f"{unit}: {label}" for figure, label in labels.items()}


class QuarterForm(forms.Form):
    """A group of fields for each entry. One left empty, or as it was, is not submitted."""

    def __init__(self, *, entries: Sequence[Entry], **arguments: Any) -> None:
        super().__init__(**arguments)
        self.entries = entries
        self.figures: list[Figures] = []
        self._overtaken: dict[str, None] = {}
        for entry in entries:
            report, labels = entry.quarter.report, entry.labels
            own = report if report and report.basis == Report.Basis.REPORTED else None
            initial = {entry.field(figure): getattr(own, figure, None) for figure in labels}
            if self._catch_up(initial):
                self._overtaken[entry.unit.identifier] = None
            is_empty = not any(self.data.get(name, "").strip() for name in initial)
            # A file or the Administrator may have left it out.
            lacks_heat = report is not None and report.heat_input_mmbtu is None
            optional = entry.field("heat_input_mmbtu") if lacks_heat else None
            for name, label in zip(initial, labels.values(), strict=True):
                self.fields[name] = AmountField(
                    label=label,
                    initial=initial[name],
                    show_hidden_initial=True,
                    required=name != optional and not (self.is_bound and is_empty),
                    error_messages={"required": "Enter this figure too, or 0 if there was none."},
                )
            if report:
                self.fields[entry.field("quantity")].help_text = (
                    f"{report.get_basis_display()} on {formats.day(report.received_at)}: "
                    f"{formats.emitted(report.quantity, entry.program)}."
                )

    def fields_of(self, program: Program) -> Iterator[forms.BoundField]:
        for entry in self.entries:
            if entry.program.id == program.id:
                yield from (self[entry.field(figure)] for figure in entry.labels)

    def _catch_up(self, on_record: Mapping[str, Decimal | None]) -> bool:
        """Whether these changed since the form was drawn. What was not typed over follows them."""
        has_changed, data = False, dict(self.data.items())
        for name, value in on_record.items():
            shown = data.get(self.add_initial_prefix(name))
            if shown is not None and AmountField().has_changed(value, shown):
                has_changed, text = True, "" if value is None else f"{value:f}"
                data[self.add_initial_prefix(name)] = text
                if data.get(name) == shown:
                    data[name] = text
        self.data = data
        return has_changed

    def clean(self) -> None:
        if overtaken := list(self._overtaken):
            raise forms.ValidationError(
                f"The report of {inflected(len(overtaken), 'unit')} {listed(overtaken)} changed "
                "after you opened this form. The figures that you did not type are now the new "
                "ones. Check them, and continue."
            )
        given = []
        for entry in self.entries:
            amounts: dict[str, Any] = {
                figure: self.cleaned_data.get(entry.field(figure)) for figure in entry.labels
            }
            needed = (each for figure, each in amounts.items() if figure != "heat_input_mmbtu")
            if None not in needed:
                amounts |= entry.quarter.period._asdict()
                given.append((entry, Figures(program=entry.program, unit=entry.unit, **amounts)))
        review = Review([figures for _, figures in given])
        for entry, figures in given:
            if cause := review.split_fault(figures):
                self.add_error(entry.field("quantity_before"), f"This {cause}.")
        self.figures = [figures for _, figures in given if not review.is_unchanged(figures)]
        if not self.errors and not self.figures:
            raise forms.ValidationError("Enter new figures for at least one unit.")
