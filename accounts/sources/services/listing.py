"""Writing the units that a certificate lists, and their programs. Callers have checked who asks."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import Any

from accounts.models import Participation, Source, Unit
from accounts.particulars import NamedUnit
from hgats.errors import BadInput, Refused
from hgats.ledger.models import ControlPeriod
from hgats.pages.formats import day
from hgats.program.calendar import transfer_deadline
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.registry.rows import in_chunks
from hgats.registry.state import program_named, programs


class ContradictsClosedPeriod(Refused):
    pass


@dataclass(frozen=True)
class Part:
    """A unit's part in the program of that code, stated whole: a day not given is an open end."""

    code: str
    first_day: date | None = None
    last_day: date | None = None

    def as_json(self) -> str | dict[str, str]:
        days = _given(first_day=self.first_day, last_day=self.last_day)
        code = program_named(self.code).code
        return {"program": code} | _as_json(days) if days else code


@dataclass(frozen=True)
class UnitFacts:
    """A date or a program that is not given stays as the registry knows it.

    A new unit that names no program joins the registry's first.
    """

    unit_id: str
    commenced_operation: date | None = None
    commenced_commercial_operation: date | None = None
    programs: tuple[Part, ...] = ()

    @classmethod
    def of(cls, unit: NamedUnit) -> "UnitFacts":
        parts = tuple(Part(each.program, each.first_day, each.last_day) for each in unit.programs)
        return cls(
            unit.unit_id, unit.commenced_operation, unit.commenced_commercial_operation, parts
        )

    def dates(self) -> dict[str, date]:
        return _given(
            commenced_operation=self.commenced_operation,
            commenced_commercial_operation=self.commenced_commercial_operation,
        )

    def as_json(self) -> dict[str, Any]:
        named = {"programs": [part.as_json() for part in self.programs]} if self.programs else {}
        return {"unit_id": self.unit_id, **_as_json(self.dates()), **named}


Listed = Mapping[Source, Sequence[UnitFacts]]
_Parts = dict[tuple[UnitKey, int], Participation]
"""By unit and program."""


def check_units(listed: Listed) -> None:
    """A source may be one that is not saved, and has no account yet."""
    list(_changed_parts(listed, *_known(listed)))


def additions(listed: Listed, *, dating: Collection[str] = ()) -> Listed:
    """The units that are new, and of known ones only the programs that they are not in.

    In the accounts of `dating`, a known unit also gets the dates that it lacks.
    """
    units, parts = _known(listed)
    added: dict[Source, list[UnitFacts]] = {source: [] for source in listed}
    for source, facts in listed.items():
        for each in facts:
            key = UnitKey(source.pk, each.unit_id)
            lacking = [p for p in each.programs if (key, program_named(p.code).id) not in parts]
            if key not in units:
                added[source].append(replace(each, programs=each.programs or _in_the_first()))
                continue
            stated = each.dates() if source.account_id in dating else {}
            dates = {name: when for name, when in stated.items() if not getattr(units[key], name)}
            if lacking or dates:
                added[source].append(UnitFacts(each.unit_id, programs=tuple(lacking), **dates))
    return added


def list_units(listed: Listed) -> None:
    units, parts = _known(listed)
    changed = list(_changed_parts(listed, units, parts))
    for source, facts in listed.items():
        for each in facts:
            key = UnitKey(source.pk, each.unit_id)
            if key not in units:
                units[key] = Unit(source=source, identifier=each.unit_id, **each.dates())
            elif any(getattr(units[key], name) != when for name, when in each.dates().items()):
                Unit.objects.filter(pk=units[key].pk).update(**each.dates())
    Unit.objects.bulk_create(unit for unit in units.values() if unit.pk is None)
    new = []
    for key, program, part in changed:
        days = {"first_day": part.first_day, "last_day": part.last_day}
        if old := parts.get((key, program.id)):
            Participation.objects.filter(pk=old.pk).update(**days)
        else:
            new.append(Participation(unit=units[key], program_id=program.id, **days))
    Participation.all_programs.bulk_create(new)


def _in_the_first() -> tuple[Part, ...]:
    return (Part(programs()[0].code),)


def _known(listed: Listed) -> tuple[dict[UnitKey, Unit], _Parts]:
    units: dict[UnitKey, Unit] = {}
    parts: _Parts = {}
    for some in in_chunks(source.pk for source in listed):
        units |= {unit.key: unit for unit in Unit.objects.filter(source__in=some)}
        rows = Participation.all_programs.filter(unit__source__in=some).select_related("unit")
        parts |= {(part.unit.key, part.program_id): part for part in rows}
    return units, parts


def _changed_parts(
    listed: Listed, units: Mapping[UnitKey, Unit], parts: _Parts
) -> Iterator[tuple[UnitKey, Program, Part]]:
    closed = cache(years_run)
    joined = {(key.facility_id, program) for key, program in parts}
    known_sources = {key.facility_id for key in units}
    for source, facts in listed.items():
        for each in facts:
            key = UnitKey(source.pk, each.unit_id)
            unit = units.get(key)
            named = each.programs or (() if unit else _in_the_first())
            for program, part in _checked(key, source.state, named):
                old = parts.get((key, program.id))
                if old and (old.first_day, old.last_day) == (part.first_day, part.last_day):
                    continue
                yield key, program, part
                # What a unit that is listed late emitted in a closed year is for a correction.
                is_late = not unit and (source.pk, program.id) in joined
                is_plain = not each.programs and source.pk not in known_sources
                if source.account_id and not (is_late or is_plain):
                    began = each.commenced_operation or (unit.commenced_operation if unit else None)
                    opened_at = source.account.opened_at
                    for year in closed(program):
                        was_open = opened_at < transfer_deadline(program, year)
                        if was_open and not program.is_outside(source.state, year):
                            _check_year(key, program, year, began, old, part)


def _checked(key: UnitKey, state: str, named: Sequence[Part]) -> Iterator[tuple[Program, Part]]:
    seen = set()
    for part in named:
        program = program_named(part.code)
        if state not in program.budgets:
            raise BadInput(f"{program.code} has no budget for {state}, so {key} can't be in it.")
        if program.id in seen:
            raise BadInput(f"{program.code} is listed twice for {key}.")
        seen.add(program.id)
        if part.first_day and part.last_day and part.last_day < part.first_day:
            raise BadInput(f"The last day in {program.code} of {key} is before its first.")
        yield program, part


def years_run(program: Program) -> list[int]:
    """The latest first."""
    return list(ControlPeriod.objects.of(program).order_by("-year").values_list("year", flat=True))


def _check_year(
    key: UnitKey,
    program: Program,
    year: int,
    began: date | None,
    old: Participation | None,
    new: Part,
) -> None:
    def days(part: Participation | Part) -> tuple[date, date] | None:
        first = max(filter(None, [program.first_day(year), began, part.first_day]))
        last = min(program.last_day(year), part.last_day or date.max)
        return (first, last) if first <= last else None

    if (days(old) if old else None) != days(new):
        raise ContradictsClosedPeriod(
            f"The {program.code} deductions for {year} have been made, so the part of {key} in "
            f"that control period can't change. It may join or leave after "
            f"{day(program.last_day(year))}."
        )


def _given(**days: date | None) -> dict[str, date]:
    return {name: when for name, when in days.items() if when}


def _as_json(days: Mapping[str, date]) -> dict[str, str]:
    return {name: when.isoformat() for name, when in days.items()}
