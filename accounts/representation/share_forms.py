"""A percentage for each owner of each unit."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from accounts.representation.shares import PLACES, Owned, Percents
from hgats.pages.fields import DateField, PercentField
from hgats.pages.sections import SectionedForm
from hgats.program.digests import canonical, digest


class ShareField(PercentField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_value=100, required=False, **options)

    def to_python(self, value: Any) -> Any:
        amount = super().to_python(value)
        return amount and amount.normalize()


def share_field(unit_id: str, key: str) -> str:
    """The name stays with its owner if the list is revised while the form is open."""
    return f"share_{digest(canonical([unit_id, key]))[:12]}"


class SharesForm(SectionedForm):
    def __init__(self, *, on_file: Owned, starting: Mapping[str, Percents], **options: Any) -> None:
        """`starting` has every unit, with the shares to begin from."""
        super().__init__(**options)
        self._places: dict[str, tuple[str, str]] = {}
        hint = "They hold from the start of this day, which may be past or still to come."
        self.add_section("When", {"from_day": DateField(label="First day", help_text=hint)})
        for unit_id, percents in starting.items():
            present, fields = on_file.lists[-1].names(unit_id), {}
            ever = [key for each in reversed(on_file.lists) for key in each.names(unit_id)]
            for key in dict.fromkeys(ever):
                name = on_file.spellings[key]
                self._places[share_field(unit_id, key)] = unit_id, name
                fields[share_field(unit_id, key)] = ShareField(
                    label=f"{name} (%)",
                    decimal_places=PLACES,
                    help_text="" if key in present else "A former owner",
                    initial=f"{percents[key].normalize():f}" if key in percents else None,
                )
            self.add_section(f"Unit {unit_id}" if unit_id else "The account", fields)

    def percents(self) -> dict[str, dict[str, Decimal]]:
        units: dict[str, dict[str, Decimal]] = {}
        for field, (unit_id, name) in self._places.items():
            if amount := self.cleaned_data[field]:
                units.setdefault(unit_id, {})[name] = amount
        return units
