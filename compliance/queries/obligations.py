"""Each unit with what its dates oblige it to, in three queries."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from django.db.models import FilteredRelation, Q, QuerySet

from accounts.models import Retirement, Unit
from accounts.queries.participation import is_subject
from compliance.models import MonitorDates
from hgats.program.identifiers import UnitKey
from hgats.program.obligations import Days, Monitors, Obligation
from hgats.program.parameters import Program
from hgats.program.spells import obligation_of

Accounts = Collection[str] | QuerySet[Any]
"""Account numbers, or a query that gives accounts or their numbers."""


class ObligedUnit(NamedTuple):
    pk: int
    key: UnitKey
    account: str
    state: str
    obligation: Obligation


def units_of(accounts: Accounts | None) -> QuerySet[Unit]:
    units = Unit.objects.all()
    return units if accounts is None else units.filter(source__account__in=accounts)


def obliged_units(program: Program, units: QuerySet[Unit]) -> list[ObligedUnit]:
    """Those that take part in the program, at any time."""
    retirements: dict[int, list[tuple[date, date | None]]] = defaultdict(list)
    for retirement in Retirement.objects.filter(unit__in=units).order_by("retired_on", "pk"):
        retirements[retirement.unit_id].append((retirement.retired_on, retirement.resumed_on))
    monitors: dict[int, dict[date, Monitors]] = defaultdict(dict)
    for stated in MonitorDates.objects.of(program).filter(unit__in=units).order_by("pk"):
        monitors[stated.unit_id][stated.commenced] = Monitors(
            stated.last_operating_day, stated.provisionally_certified_on
        )
    rows, imported = {}, defaultdict[int, dict[int, int]](dict)
    for pk, *row, year, total in _rows(program, units):
        rows[pk] = row
        if year:
            imported[pk][year] = total
    # Nearly all units were there before the program, and share one obligation.
    usual, outside = obligation_of(program), Obligation(program, [])
    leaving = {state for year in program.phases for state in program.states_outside(year)}
    found = []
    for pk, (facility_id, unit_id, account, state, is_budget_unit, *dates) in rows.items():
        commercial, operation, first_day, last_day = dates
        commenced = commercial or operation
        if not is_subject(program, is_budget_unit):
            obligation = outside
        elif pk in retirements or (commenced and commenced >= program.monitoring.later_units_from):
            obligation = obligation_of(
                program,
                state=state,
                commenced=commenced,
                retirements=retirements[pk],
                monitors=monitors[pk],
            )
        else:
            obligation = usual
        if first_day or last_day or pk in imported:
            part = Days(first_day or date.min, last_day or date.max)
            obligation = replace(obligation, part=part, imported=imported[pk])
        if state in leaving:
            obligation = replace(obligation, state=state)
        found.append(ObligedUnit(pk, UnitKey(facility_id, unit_id), account, state, obligation))
    return found


def _rows(program: Program, units: QuerySet[Unit]) -> QuerySet[Any, Any]:
    """A unit has one for each year that was imported for its source, and at least one."""
    in_force = Q(
        source__imported_totals__program_id=program.id, source__imported_totals__replaced_at=None
    )
    joined = units.annotate(
        part=FilteredRelation("participations", condition=Q(participations__program_id=program.id)),
        imported=FilteredRelation("source__imported_totals", condition=in_force),
    )
    return joined.filter(part__isnull=False).values_list(
        *("pk", "source", "identifier", "source__account", "source__state", "is_budget_unit"),
        *("commenced_commercial_operation", "commenced_operation"),
        *("part__first_day", "part__last_day", "imported__year", "imported__quantity"),
    )


def obligation_of_unit(program: Program, unit: Unit) -> Obligation:
    found = obliged_units(program, Unit.objects.filter(pk=unit.pk))
    return found[0].obligation if found else Obligation(program, [], part=None)
