"""The elements of a certificate of representation, and of an application for a general account."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.validators import RegexValidator

from accounts.models import Account, Person
from accounts.particulars import Designee, Interest, NamedUnit, Particulars
from accounts.representation.queries import units_of
from accounts.representation.unit_programs import ProgramChoices, part_answers
from hgats.pages.fields import DateField, LineField, TextField, state_choices
from hgats.pages.formats import state_name
from hgats.pages.sections import NamesField, SectionedForm
from hgats.program.identifiers import MAX_UNIT_ID_LENGTH
from hgats.program.rules import LAST_YEAR
from hgats.registry.state import programs

_HAS_DIGITS = RegexValidator(r"(\d\D*){7}", "Enter a whole number, with its area code.")
_UNIT_DATES = ("commenced_operation", "commenced_commercial_operation")
_LINES = "One name to a line. These names are public."


def designee_answers(role: str, designee: Designee | None) -> dict[str, str]:
    return {f"{role}_{name}": value for name, value in designee or ()}


def unit_answers(units: Sequence[NamedUnit], interests: Sequence[Interest]) -> dict[str, Any]:
    """The initial values of the units' rows, and of the lists of owners."""
    by_unit = {each.unit_id: each for each in interests}
    whole = by_unit.get("", Interest())
    answers: dict[str, Any] = {"owners": whole.owners, "operators": whole.operators}
    for row, unit in enumerate(units):
        values = dict(by_unit.get(unit.unit_id, Interest())) | dict(unit)
        answers |= {f"{name}_{row}": value for name, value in values.items()}
        answers |= part_answers(row, unit.programs)
    return answers | {"rows": len(units)}


class InterestsForm(SectionedForm):
    def add_owners(self, *, is_source: bool) -> None:
        if is_source:
            fields = {
                "owners": NamesField(label="Owners of the plant", help_text=_LINES),
                "operators": NamesField(label="Operators of the plant", help_text=_LINES),
            }
            self.add_section("Owners and operators", fields)
        else:
            label = "Everyone with an ownership interest in the allowances"
            self.add_section("Ownership", {"owners": NamesField(label=label, help_text=_LINES)})

    def unit_owner_fields(self, row: int) -> dict[str, forms.Field]:
        return {
            f"{name}_{row}": NamesField(
                label=f"{name.capitalize()}, if not the plant's", required=False
            )
            for name in ("owners", "operators")
        }

    def interests(self, units: dict[int, str]) -> tuple[Interest, ...]:
        answers = self.cleaned_data
        whole = Interest(owners=answers["owners"], operators=answers.get("operators", ()))
        own = (
            Interest(
                unit_id=unit, owners=answers[f"owners_{row}"], operators=answers[f"operators_{row}"]
            )
            for row, unit in units.items()
        )
        return (whole, *(each for each in own if each.owners or each.operators))


class OwnersForm(InterestsForm):
    def __init__(self, *, account: Account, **options: Any) -> None:
        super().__init__(**options)
        self.units = dict(enumerate(unit.unit_id for unit in units_of(account)))
        self.add_section("The change", {"changed_on": DateField(label="Day of the change")})
        self.add_owners(is_source=account.is_compliance)
        for row, unit in self.units.items():
            self.add_section(f"Unit {unit}", self.unit_owner_fields(row))


class DesignationForm(InterestsForm):
    """What a certificate and an application share: the two people."""

    def __init__(self, *, filer: Person, account: Account | None, **options: Any) -> None:
        super().__init__(**options)
        self.filer, self.account = filer, account

    def add_people(self) -> None:
        self.add_section(
            "You, the representative",
            self._contact_fields("representative", "Your", required=True),
            f"You file as {self.filer.name}, {self.filer.email}.",
        )
        self.add_section(
            "The alternate",
            {
                "alternate_name": LineField(label="Alternate's name", required=False),
                "alternate_email": forms.EmailField(
                    label="Alternate's email address", max_length=254, required=False
                ),
                **self._contact_fields("alternate", "Alternate's", required=False),
            },
            "One other person who may do all that you may. They are asked by email to sign this "
            "too. Leave this part empty to have none.",
        )

    def clean(self) -> None:
        names = [f"alternate_{name}" for name in Designee.model_fields]
        if any(self.cleaned_data.get(name) for name in names):
            self.require(*(name for name in names if name != "alternate_fax"))
        if self.cleaned_data.get("alternate_email", "").lower() == self.filer.email:
            self.add_error("alternate_email", "The alternate must be somebody other than you.")

    def people(self) -> dict[str, Any]:
        answers = self.cleaned_data | {
            "representative_name": self.filer.name,
            "representative_email": self.filer.email,
            "alternate_email": self.cleaned_data["alternate_email"].lower(),
        }
        return {
            role: Designee(**{name: answers[f"{role}_{name}"] for name in Designee.model_fields})
            for role in ("representative", "alternate")
            if answers[f"{role}_email"]
        }

    def particulars(self) -> Particulars:
        raise NotImplementedError

    def _contact_fields(self, role: str, whose: str, *, required: bool) -> dict[str, forms.Field]:
        def number(label: str, *, required: bool) -> LineField:
            return LineField(
                label=f"{whose} {label}",
                max_length=40,
                required=required,
                validators=[_HAS_DIGITS],
                widget=forms.TelInput(attrs={"class": "short"}),
            )

        return {
            f"{role}_address": TextField(
                label=f"{whose} mailing address",
                max_length=500,
                required=required,
                widget=forms.Textarea(attrs={"rows": 3}),
            ),
            f"{role}_telephone": number("telephone number", required=required),
            f"{role}_fax": number("fax number", required=False),
        }


class CertificateForm(DesignationForm):
    add_label = "Add another unit"

    def __init__(self, *, facility_id: int, **options: Any) -> None:
        super().__init__(**options)
        self.facility_id, self.choices = facility_id, ProgramChoices(self, self.account)
        if self.account:
            choices = [(self.account.source.state, state_name(self.account.source.state))]
        else:
            choices = [("", "Choose"), *state_choices()]
        plant = {
            "name": LineField(label="Name of the plant"),
            "state": forms.ChoiceField(label="State", choices=choices),
        }
        self.add_section("The plant", plant)
        self.add_people()
        self.add_owners(is_source=True)
        self.rows = range(self.count_rows(least=1))
        for row in self.rows:
            self._add_unit(row)
        self.focus_if_added(f"unit_id_{self.rows[-1]}")

    def clean(self) -> None:
        super().clean()
        answers, seen = self.cleaned_data, set()
        for row in self.rows:
            if any(answers.get(f"{name}_{row}") for name in (*_UNIT_DATES, "owners", "operators")):
                self.require(f"unit_id_{row}")
            unit = answers.get(f"unit_id_{row}")
            if unit and unit in seen:
                self.add_error(f"unit_id_{row}", f"Unit {unit} is listed twice.")
            seen.add(unit)
            if unit:
                self.choices.check(row, unit)
            elif self.choices.parts(row):
                self.require(f"unit_id_{row}")
            began, sold = (answers.get(f"{name}_{row}") for name in _UNIT_DATES)
            if began and sold and sold < began:
                problem = "This can't be before the unit commenced operation."
                self.add_error(f"commenced_commercial_operation_{row}", problem)
            for name in _UNIT_DATES:
                if (when := answers.get(f"{name}_{row}")) and when.year > LAST_YEAR:
                    self.add_error(f"{name}_{row}", f"Enter a year up to {LAST_YEAR}.")

    def particulars(self) -> Particulars:
        answers = self.cleaned_data
        units = {row: answers[f"unit_id_{row}"] for row in self.rows if answers[f"unit_id_{row}"]}
        return Particulars(
            facility_id=self.facility_id,
            name=answers["name"],
            state=answers["state"],
            units=tuple(
                NamedUnit(
                    unit_id=unit,
                    programs=self.choices.parts(row),
                    **{name: answers[f"{name}_{row}"] for name in _UNIT_DATES},
                )
                for row, unit in units.items()
            ),
            interests=self.interests(units),
            **self.people(),
        )

    def _add_unit(self, row: int) -> None:
        fields = {
            f"unit_id_{row}": LineField(
                label="Unit ID",
                max_length=MAX_UNIT_ID_LENGTH,
                required=row == 0,
                widget=forms.TextInput(attrs={"class": "short"}),
            ),
            f"commenced_operation_{row}": DateField(label="Commenced operation", required=False),
            f"commenced_commercial_operation_{row}": DateField(
                label="Commenced commercial operation", required=False
            ),
        }
        fuel = "coal-fired " * all(program.is_mercury for program in programs())
        hint = (
            f"List each {fuel}boiler or turbine. Give the expected dates of a new unit. "
            "A unit with no dates owes reports for every quarter of the program."
        )
        legend = "Another unit" if row else "Units"
        self.add_section(
            legend,
            fields | self.choices.fields(row) | self.unit_owner_fields(row),
            "" if row else hint,
        )


class ApplicationForm(DesignationForm):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        fields = {
            "name": LineField(label="Name of the account", help_text="Anyone can see it."),
            "organization": LineField(label="Organization", required=False),
            "organization_type": LineField(
                label="Type of organization",
                required=False,
                help_text="Such as a utility, a broker or an environmental group.",
            ),
        }
        self.add_section("The account", fields)
        self.add_people()
        self.add_owners(is_source=False)

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("organization") or self.cleaned_data.get("organization_type"):
            self.require("organization", "organization_type")

    def particulars(self) -> Particulars:
        answers = self.cleaned_data
        return Particulars(
            general_account=self.account.number if self.account else None,
            name=answers["name"],
            organization=answers["organization"],
            organization_type=answers["organization_type"],
            interests=self.interests({}),
            **self.people(),
        )
