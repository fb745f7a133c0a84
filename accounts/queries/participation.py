"""Which units, sources and accounts take part in which programs.

With a year, only those that take part on some day of that control period, and whose State is
in the program then.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from django.db.models import Q, QuerySet

from accounts.models import Account, Participation, Source, Unit
from hgats.program.parameters import Program
from hgats.registry.state import program_by_id, programs


def programs_of(account: Account) -> Sequence[Program]:
    """In the registry's order, past and future ones too. A general account is in all."""
    if len(programs()) == 1 or account.is_general:
        return programs()
    if account.is_assurance:
        return [account.entries.earliest("pk").program]  # That of the act that opened it.
    return programs_by_account([account.number])[account.number]


def main_program(account: Account | None) -> Program:
    """Whose sections and statements are shown for what is about the account as a whole."""
    return ((programs_of(account) if account else ()) or programs())[0]


def programs_of_unit(unit: Unit) -> Sequence[Program]:
    if len(programs()) == 1:
        return programs()
    parts = Participation.all_programs.filter(unit=unit).order_by("program_id")
    return [part.program for part in parts]


def programs_by_account(numbers: Collection[str] | QuerySet[Any]) -> dict[str, list[Program]]:
    """Of compliance accounts, in one query. Any other account has an empty list."""
    parts = Participation.all_programs.filter(unit__source__account__in=numbers)
    pairs = parts.values_list("unit__source__account", "program_id").distinct()
    found = defaultdict(list)
    for number, program in sorted(pairs):
        found[number].append(program_by_id(program))
    return found


def units_in(program: Program, year: int | None = None) -> QuerySet[Unit]:
    """Whether or not they are retired, or pass a test of applicability."""
    taking_part = Q(participations__program_id=program.id)
    if year is not None:
        taking_part &= Q(participations__first_day=None) | Q(
            participations__first_day__lte=program.last_day(year)
        )
        taking_part &= Q(participations__last_day=None) | Q(
            participations__last_day__gte=program.first_day(year)
        )
        if outside := program.states_outside(year):
            taking_part &= ~Q(source__state__in=sorted(outside))
    return Unit.objects.filter(taking_part)


def sources_in(program: Program, year: int | None = None) -> QuerySet[Source]:
    return Source.objects.filter(pk__in=units_in(program, year).values("source"))


def accounts_in(program: Program, year: int | None = None) -> QuerySet[Account]:
    """Compliance accounts only."""
    return Account.objects.filter(source__in=units_in(program, year).values("source"))


def is_subject(program: Program, is_budget_unit: bool) -> bool:
    """Of a unit in the program. `Unit.is_budget_unit` bears only on one with such a test."""
    return is_budget_unit or program.applicability_rule is None


def subject_units(program: Program, year: int | None = None) -> QuerySet[Unit]:
    units = units_in(program, year)
    return units if is_subject(program, False) else units.filter(is_budget_unit=True)
