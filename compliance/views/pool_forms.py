"""What the Administrator may state about a pool that the registry works out."""

from collections.abc import Collection, Mapping
from typing import Any

from django import forms

from hgats.pages.fields import LineField, WholeNumberField
from hgats.program.identifiers import UnitKey
from hgats.program.listed_allocations import Table
from hgats.program.serials import LAST_NUMBER


class PoolForm(forms.Form):
    """It has no required field, so that the page opens on the registry's own figures."""

    @property
    def answers(self) -> dict[str, Any]:
        """For the service."""
        return {}

    def _answer(self, name: str) -> Any:
        return self.cleaned_data[name] if self.is_bound else self.fields[name].initial


class TableForm(PoolForm):
    def __init__(self, *, table: Table, lost: Collection[UnitKey], **options: Any) -> None:
        super().__init__(**options)
        self.units = {f"{unit.facility_id}/{unit.unit_id}": unit for unit in table.units}
        rule = table.program.table
        self.fields["lost"] = forms.MultipleChoiceField(
            label="Units that have lost their allocation",
            help_text=f"Those that were idle for {rule.idle_years} years in a row, the first being "
            f"{table.year - rule.lost_after_years} or earlier. The ticks follow the reports, "
            "retirements and earlier tables here: check the plants that have no account.",
            choices=sorted(
                (
                    (key, f"{table.units[unit].plant_name}, unit {unit.unit_id}")
                    for key, unit in self.units.items()
                ),
                key=lambda choice: choice[1],
            ),
            initial=[key for key, unit in self.units.items() if unit in lost],
            widget=forms.CheckboxSelectMultiple,
            required=False,
        )

    @property
    def answers(self) -> dict[str, Any]:
        return {"lost": {self.units[key] for key in self._answer("lost")}}


class SetAsideForm(PoolForm):
    def __init__(self, *, unused: int, **options: Any) -> None:
        super().__init__(**options)
        self.fields["added"] = WholeNumberField(
            label="Allowances that existing units have lost to the set-aside",
            help_text=f"The main pool left {unused:,} unallocated. Add those that idle or wrongly "
            "listed units lost.",
            required=False,
        )

    @property
    def answers(self) -> dict[str, Any]:
        return {"added": self._answer("added") or 0}


class SupplementalForm(PoolForm):
    carried_over = WholeNumberField(
        label="Allowances carried over from earlier years",
        help_text="Leave it empty for the figure in the working above. State it if the earlier "
        "years were run elsewhere, or a correction has added to the pool.",
        max_value=LAST_NUMBER,
        required=False,
    )

    def __init__(
        self, *, groups: Mapping[int, str], names: Mapping[int, str], **options: Any
    ) -> None:
        super().__init__(**options)
        self.facilities = sorted(groups, key=lambda facility: names[facility])
        for facility in self.facilities:
            self.fields[f"group-{facility}"] = LineField(
                label=f"Affiliated owners of {names[facility]} ({facility}) on December 31",
                initial=groups[facility],
                max_length=200,
                required=False,
            )

    @property
    def answers(self) -> dict[str, Any]:
        groups = {f: group for f in self.facilities if (group := self._answer(f"group-{f}"))}
        return {"carried_over": self._answer("carried_over"), "groups": groups}
