from typing import Any, cast

from django import forms

from allocations.models import Pool
from allowance_tracking.importing.downloads.reading import LIMITS
from allowance_tracking.importing.guides import guides_for
from allowance_tracking.importing.report import Choices, VintagePool
from allowance_tracking.importing.services.starting import known_codes
from hgats.pages.fields import FilesField, WholeNumberField
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.registry.state import programs


class UploadForm(forms.Form):
    downloads = FilesField(
        label="Files",
        limits=LIMITS,
        help_text="CSV or XLSX, zipped or not. Choose all that belong together.",
    )
    close = forms.BooleanField(
        label="Also run the deductions of the files’ year",
        help_text="They are computed here, and set against what the compliance file states.",
        required=False,
    )
    from_year = WholeNumberField(
        label="First control period",
        help_text="For holdings that come with no compliance file: the year whose deductions are "
        "next. Left empty, it is the first whose transfer deadline is still to come.",
        min_value=FIRST_YEAR,
        max_value=LAST_YEAR,
        required=False,
    )
    of_program = forms.ChoiceField(
        label="Program of rows that name none",
        choices=lambda: [("", "None"), *((code, code) for code in known_codes())],
        required=False,
    )

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        cast(FilesField, self.fields["downloads"]).guides = guides_for(programs()[0])

    @property
    def choices(self) -> Choices:
        given = self.cleaned_data
        return Choices(
            close=given["close"], from_year=given["from_year"], program=given["of_program"] or None
        )


class ConfirmForm(forms.Form):
    reviewed = forms.CharField(max_length=64, widget=forms.HiddenInput)

    def __init__(self, *, pools: list[VintagePool], **options: Any) -> None:
        super().__init__(**options)
        self._pools = {str(each): each for each in pools}
        if pools:
            self.fields["to_come"] = forms.MultipleChoiceField(
                label="Pools that are still to come",
                help_text="Tick one only if the other registry had not recorded it. It can then "
                "be recorded here, with serials above the imported ones.",
                choices=[
                    (key, f"{each.program} {each.vintage}: {Pool(each.pool).label.lower()}")
                    for key, each in self._pools.items()
                ],
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )

    @property
    def to_come(self) -> list[VintagePool]:
        return [self._pools[key] for key in self.cleaned_data.get("to_come", ())]
