"""The facts that decide whether a unit is in the program."""

from decimal import Decimal
from typing import Any

from django import forms
from pydantic import ValidationError

from hgats.pages.fields import DateField, DecimalField, WholeNumberField, yes_or_no
from hgats.pages.sections import SectionedForm
from hgats.program.applicability import Facts
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.program.validation import faults_of

_ENERGY = {
    "useful_power_mwh": "Useful power, in MWh",
    "useful_thermal_mmbtu": "Useful thermal energy, in mmBtu",
    "input_mmbtu": "Total energy input, in mmBtu",
}
_PLANT = ("design_heat_input_mmbtu_hr", "first_electricity")
_LEAST = Decimal("0.001")


def _amount(label: str, *, least: Decimal | int = 0, required: bool = False) -> DecimalField:
    return DecimalField(
        label=label, min_value=least, max_digits=12, decimal_places=3, required=required
    )


def answers_of(facts: Facts) -> dict[str, Any]:
    """An earlier statement's facts, for the next one to add a year to."""
    answers = facts.model_dump(exclude={"cogeneration"}) | {"cycle": "none"}
    if plant := facts.cogeneration:
        answers |= plant.model_dump(include={"cycle", *_PLANT}) | dict(plant.first_months)
        for row, each in enumerate(plant.years):
            values = {"year": each.year, "sales_mwh": each.sales_mwh} | dict(each.energy or ())
            answers |= {f"{name}_{row}": value for name, value in values.items()}
        answers["rows"] = len(plant.years)
    return answers


class ApplicabilityForm(SectionedForm):
    add_label = "Add another year"

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.add_section(
            "The unit",
            {
                "is_coal_fired": yes_or_no("Has it burned any coal or coal-derived fuel?"),
                "nameplate_mwe": _amount(
                    "Nameplate capacity of the largest generator that it has served, in MWe",
                    required=True,
                ),
                "sells_electricity": yes_or_no("Has that generator produced electricity for sale?"),
                "serving_since": DateField(
                    label="The day on which all of that first became true",
                    help_text="Leave it empty if that was at the unit's start-up.",
                    required=False,
                ),
                "cycle": forms.ChoiceField(
                    label="Does it also produce useful heat, by cogeneration?",
                    choices=[
                        ("none", "No. Skip the rest, and continue"),
                        ("topping", "Yes, topping cycle: power first, then heat"),
                        ("bottoming", "Yes, bottoming cycle: heat first, then power"),
                    ],
                    widget=forms.RadioSelect,
                ),
            },
        )
        self.add_section(
            "Cogeneration",
            {
                "design_heat_input_mmbtu_hr": _amount(
                    "Maximum design heat input, in mmBtu an hour", least=_LEAST
                ),
                "first_electricity": DateField(
                    label="First produced electricity on", required=False
                ),
                **self._energy_fields(""),
            },
            "Only for a cogeneration unit. Give the energy of the 12 months from its "
            "first electricity.",
        )
        self.rows = range(self.count_rows(least=1))
        for row in self.rows:
            fields = {
                f"year_{row}": WholeNumberField(
                    label="Year", min_value=FIRST_YEAR, max_value=LAST_YEAR, required=False
                ),
                f"sales_mwh_{row}": _amount("Supplied to a utility's system for sale, in MWh"),
            }
            hint = (
                "Give at least the latest year, and the first in which the unit may have sold too "
                "much or not qualified. The year of its first electricity needs only the sales."
            )
            legend = "Another year" if row else "Calendar years"
            self.add_section(legend, fields | self._energy_fields(f"_{row}"), "" if row else hint)
        self.focus_if_added(f"year_{self.rows[-1]}")
        for name in (*_PLANT, *_ENERGY, "year_0", "sales_mwh_0"):
            self.fields[name].required = self.data.get("cycle") != "none"

    def clean(self) -> None:
        answers = self.cleaned_data
        cogeneration = self._cogeneration() if answers.get("cycle", "none") != "none" else None
        if self.errors:
            return
        plain = {name: answers[name] for name in Facts.model_fields if name in answers}
        try:
            self.facts = Facts.model_validate(plain | {"cogeneration": cogeneration})
        except ValidationError as error:
            raise forms.ValidationError([f"{each.cause}." for each in faults_of(error)]) from None

    def _cogeneration(self) -> dict[str, Any]:
        answers, years = self.cleaned_data, []
        for row in self.rows:
            energy, year, sales = self._energy(f"_{row}"), f"year_{row}", f"sales_mwh_{row}"
            if energy:
                self.require(*(f"{name}_{row}" for name in _ENERGY))
            if energy or answers.get(year) or answers.get(sales) is not None:
                self.require(year, sales)
                years.append(
                    {"year": answers.get(year), "sales_mwh": answers.get(sales), "energy": energy}
                )
        plant = {name: answers.get(name) for name in ("cycle", *_PLANT)}
        return plant | {"first_months": self._energy(""), "years": years}

    def _energy(self, suffix: str) -> dict[str, Any] | None:
        values = {name: self.cleaned_data.get(name + suffix) for name in _ENERGY}
        return values if any(value is not None for value in values.values()) else None

    def _energy_fields(self, suffix: str) -> dict[str, forms.Field]:
        return {
            name + suffix: _amount(label, least=_LEAST if name == "input_mmbtu" else 0)
            for name, label in _ENERGY.items()
        }
