"""What the reports say for the pools that go by them (§§97.812, 97.911(a)(2), 97.912)."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime

from django.db.models import QuerySet

from accounts.models import Retirement, Source, Unit
from accounts.queries.participation import subject_units
from compliance.counting import SourceTotal
from compliance.queries.emissions import MissingReport, UnitQuarter, missing_reports, unit_quarters
from hgats.errors import Refused
from hgats.pages.formats import day
from hgats.program.identifiers import UnitKey
from hgats.program.new_units import NewUnit, has_two_rounds
from hgats.program.parameters import Program
from hgats.registry.clock import local_date


class PoolNotReady(Refused):
    pass


def require_ended(program: Program, year: int, now: datetime) -> None:
    if local_date(now) <= (last := program.last_day(year)):
        raise PoolNotReady(f"It goes by the emissions of {year}, which run until {day(last)}.")


def missing_in(program: Program, state: str, year: int) -> list[MissingReport]:
    own = {*Source.objects.filter(state=state).values_list("pk", flat=True)}
    return [each for each in missing_reports(program, year) if each.unit.facility_id in own]


def new_units(
    program: Program, state: str, year: int, existing: Collection[UnitKey]
) -> list[NewUnit]:
    """The State's other units that take part, each with the emissions that its claim rests on."""
    years = [year - 1, year] if has_two_rounds(program, year) else [year]
    units = subject_units(program, year).filter(source__state=state)
    quarters = _by_unit_and_year(program, years, Unit.objects.filter(source__state=state))
    found = []
    for unit in units:
        if unit.key in existing:
            continue
        commenced = unit.commenced_commercial_operation or unit.commenced_operation
        emitted = dict.fromkeys((year - 1, year), 0)
        for each in years:
            if commenced and commenced.year > each:
                continue
            total = SourceTotal.of(program, quarters[unit.key, each])
            if total.imported is not None or each < program.first_control_period:
                raise PoolNotReady(
                    f"This registry does not have what {unit.key} emitted in {each}. "
                    "Upload the finished set-aside instead."
                )
            emitted[each] = total.whole
        found.append(NewUnit(unit.key, emitted[year], emitted[year - 1], commenced))
    return found


def idle_years(program: Program, state: str, now: datetime) -> dict[UnitKey, set[int]]:
    """Past control periods that a unit spent retired, or for which it reported no heat input."""
    years = range(program.phases[0], local_date(now).year)
    units = Unit.objects.filter(source__state=state)
    idle = defaultdict(set)
    for (unit, year), quarters in _by_unit_and_year(program, years, units).items():
        reports = [each.report for each in quarters if each.owed.is_reportable]
        if reports and all(r and not r.quantity and r.heat_input_mmbtu == 0 for r in reports):
            idle[unit].add(year)
    for each in Retirement.objects.filter(unit__in=units).select_related("unit"):
        idle[each.unit.key].update(
            year
            for year in years
            if each.retired_on < program.first_day(year)
            and not (each.resumed_on and each.resumed_on <= program.last_day(year))
        )
    return idle


def _by_unit_and_year(
    program: Program, years: Collection[int], units: QuerySet[Unit]
) -> dict[tuple[UnitKey, int], list[UnitQuarter]]:
    found = defaultdict(list)
    for each in unit_quarters(program, years, units):
        found[each.unit.key, each.year].append(each)
    return found
