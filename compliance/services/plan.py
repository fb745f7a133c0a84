"""Changing a private plan. It decides nothing, so nothing of it is journalled or told."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal

from accounts.models import Person
from accounts.rights import NotPermitted
from compliance.models import Assumptions
from compliance.queries.plan import plannable_accounts
from hgats.program.parameters import Program
from hgats.registry.transactions import atomic

ByPlant = Mapping[str, Mapping[int, int | None]]
"""By account and year. None is no figure."""


def set_assumptions(
    *,
    person: Person,
    program: Program,
    through: int | None,
    margin_percent: Decimal,
    assumed_percent: int,
    accounts: Collection[str],
) -> None:
    with _changing(person, program, accounts) as (own, numbers):
        own.through, own.margin_percent = through, margin_percent
        own.assumed_percent = assumed_percent
        own.accounts = {number: number in accounts for number in numbers}


def set_figures(
    *,
    person: Person,
    program: Program,
    forecasts: ByPlant | None = None,
    allocations: ByPlant | None = None,
) -> None:
    """They replace all of that kind that the person has for each plant named."""
    with _changing(person, program, {*(forecasts or ()), *(allocations or ())}) as (own, _):
        for stored, given in ((own.forecasts, forecasts), (own.allocations, allocations)):
            for number, by_year in (given or {}).items():
                stored[number] = {str(y): each for y, each in by_year.items() if each is not None}


@atomic()
def clear_plan(*, person: Person, program: Program) -> None:
    Assumptions.objects.of(program).filter(person=person).delete()


@contextmanager
def _changing(
    person: Person, program: Program, named: Collection[str]
) -> Iterator[tuple[Assumptions, set[str]]]:
    with atomic():
        numbers = {each.number for each in plannable_accounts(program, person)}
        if not numbers or not numbers.issuperset(named):
            raise NotPermitted("You can plan only for accounts that you represent or act for.")
        rows = Assumptions.objects.of(program).select_for_update()
        own, _ = rows.get_or_create(person=person, program_id=program.id)
        yield own, numbers
        own.save()
