"""The part of the certificate's form in which each unit chooses among several programs."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django import forms

from accounts.models import Account
from accounts.particulars import NamedPart
from accounts.representation.queries import units_of
from hgats.pages.fields import DateField
from hgats.program.parameters import Program
from hgats.registry.state import programs

_DAYS = {"first_day": "First day", "last_day": "Last day"}


class Group(NamedTuple):
    """Fields that are drawn together."""

    title: str
    hint: str = ""
    is_folding: bool = False
    is_open: bool = False


def part_answers(row: int, parts: Sequence[NamedPart]) -> dict[str, Any]:
    return {
        f"{name}_{part.program}_{row}": value
        for part in parts
        for name, value in [("in", True), *((name, getattr(part, name)) for name in _DAYS)]
    }


class ProgramChoices:
    """A registry that runs one program asks nothing."""

    def __init__(self, form: forms.Form, account: Account | None) -> None:
        self.form = form
        is_several, state = len(programs()) > 1, account.source.state if account else None
        self.offered = [p for p in programs() if is_several and (not state or state in p.budgets)]
        units = units_of(account) if account and is_several else []
        self.joined = {(unit.unit_id, part.program) for unit in units for part in unit.programs}

    def fields(self, row: int) -> dict[str, forms.Field]:
        boxes: dict[str, Any] = {
            f"in_{each.code}_{row}": forms.BooleanField(
                label=f"{each.code}: {each.name}", required=False
            )
            for each in self.offered
        }
        days: dict[str, Any] = {
            f"{name}_{each.code}_{row}": DateField(label=f"{label} in {each.code}", required=False)
            for each in self.offered
            for name, label in _DAYS.items()
        }
        given = self.form.data if self.form.is_bound else self.form.initial
        is_open = self.form.is_bound or any(given.get(name) for name in days)
        hint = "With no days, the unit is in a program for as long as both exist."
        for field in boxes.values():
            field.group = Group("Its programs")
        for field in days.values():
            field.group = Group("Days on which it joins or leaves", hint, True, is_open)
        return boxes | days

    def parts(self, row: int) -> tuple[NamedPart, ...]:
        return tuple(
            NamedPart(program=each.code, **self._days(each, row))
            for each in self.offered
            if self.form.cleaned_data.get(f"in_{each.code}_{row}")
        )

    def check(self, row: int, unit_id: str) -> None:
        for name, problem in list(self._problems(row, unit_id)):
            self.form.add_error(f"{name}_{row}", problem)

    def _problems(self, row: int, unit_id: str) -> Iterator[tuple[str, str]]:
        answers = self.form.cleaned_data
        is_known = any(unit == unit_id for unit, _ in self.joined)
        if self.offered and not (is_known or self.parts(row)):
            yield (
                f"in_{self.offered[0].code}",
                f"Choose this or another program for unit {unit_id}.",
            )
        for program in self.offered:
            code, (first, last) = program.code, self._days(program, row).values()
            if answers.get(f"in_{code}_{row}"):
                if answers.get("state") and answers["state"] not in program.budgets:
                    yield f"in_{code}", f"{code} has no budget for the plant's State."
                if first and last and last < first:
                    yield f"last_day_{code}", "This can't be before the first day."
            elif (unit_id, code) in self.joined:
                yield f"in_{code}", f"Unit {unit_id} is in {code}. To leave, give its last day."
            elif first or last:
                yield f"in_{code}", f"Choose {code}, or take its days out."

    def _days(self, program: Program, row: int) -> dict[str, Any]:
        return {name: self.form.cleaned_data.get(f"{name}_{program.code}_{row}") for name in _DAYS}
