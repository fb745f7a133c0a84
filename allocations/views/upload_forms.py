"""The forms of an upload, and of its questions."""

from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError

from allocations.models import Upload
from allocations.models.uploads import WHOLE_YEARS
from hgats.allocation_files.coal_ranks import RANKS, parse_coal_rank
from hgats.errors import BadInput
from hgats.pages.fields import FilesField, LineField, WholeNumberField
from hgats.program.identifiers import UnitKey
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.tabular.files import LIMITS
from hgats.tabular.guides import Guide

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


class UploadForm(YearsForm):
    kind = forms.ChoiceField(
        label="What are you uploading?",
        choices=Upload.Kind.choices,
        initial=Upload.Kind.UNITS,
        widget=forms.RadioSelect,
    )
    file = FilesField(
        label="Files",
        limits=LIMITS,
        help_text="CSV or XLSX. Choose the EPA's annual and facility downloads together.",
    )
    whole_years = forms.BooleanField(
        label=WHOLE_YEARS,
        help_text="Tick this only if the units burned nothing in the months that they did not "
        "report. Some reported only May to September, but ran all year.",
        required=False,
    )
    field_order = ["kind", "file", "whole_years"]

    def __init__(self, *, kinds: list[Upload.Kind], guides: list[Guide], **options: Any) -> None:
        super().__init__(**options)
        cast(FilesField, self.fields["file"]).guides = guides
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
