"""What the public's pages and the Administrator's share."""

from collections.abc import Collection, Iterable
from typing import Any

from django.http import Http404, HttpRequest

from accounts.models import Account, Person
from allowance_tracking.assurance.models import Determination
from compliance.queries.deductions import closed_years
from hgats.pages.programs import page_is_of, program_of
from hgats.program.assurance import Calculation, Group, applies, group_steps
from hgats.program.parameters import Program


def program_for(request: HttpRequest, year: int) -> Program:
    program = page_is_of(request, program_of(request))
    if not (
        applies(program, year) and year in closed_years(program).values_list("year", flat=True)
    ):
        raise Http404(f"The {program.name} has no assurance calculation for {year}.")
    return program


def stage_of(determination: Determination | None) -> str:
    if determination is None:
        return "No notice yet"
    if determination.deducted_at:
        return "Deducted"
    return "Final" if determination.final_at else "Notice given"


def group_rows(
    calculation: Calculation, groups: Iterable[Group], *, named_for: Collection[str]
) -> list[dict[str, Any]]:
    """The most owed first. A representative is named only to readers of one of the plants."""
    accounts = Account.objects.filter(source__state=calculation.state).in_bulk()
    people = Person.objects.in_bulk([group.representative for group in calculation.groups])
    rows = []
    for group in sorted(groups, key=lambda each: -each.excess):
        largest = max(group.plants, key=lambda plant: plant.emissions)
        is_own = any(number in named_for for number in group.accounts)
        rows.append(
            {
                "group": group,
                "name": accounts[largest.account].name,
                "others": len(group.plants) - 1,
                "representative": people[group.representative] if is_own else None,
                "plants": [(accounts[plant.account], plant) for plant in group.plants],
                "owed": calculation.required_of(group),
                "steps": group_steps(calculation, group),
            }
        )
    return rows
