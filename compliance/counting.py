"""A source's emissions in a control period, from its units' quarters to whole units.

Part 60 rounds the source's sum once (§60.4102). Part 97 rounds each monitoring location's total
for the control period, and then adds (§97.906(b)(2)).
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import floor
from typing import Any, NamedTuple, Self

from compliance.models import Report
from compliance.queries.emissions import UnitQuarter
from hgats.program.obligations import control_period, exact_sum, quarters_of
from hgats.program.parameters import Program
from hgats.program.rounding import round_half_up

_IMPORTED = "imported"
_PLACES = 18


class CountedQuarter(NamedTuple):
    """A unit's quarter as an outcome counted it. It is kept as JSON, so amounts are text."""

    unit: str
    quarter: int
    counted: str
    reported: str | None
    basis: str | None
    locations: dict[str, str] | None = None
    """The parts of `counted`, if its report names its locations."""

    @classmethod
    def of(cls, quarter: UnitQuarter) -> Self:
        unit, report, counted = quarter.unit.key.unit_id, quarter.report, quarter.quantity
        if report is None:
            return cls(unit, quarter.quarter, f"{counted:f}", None, None)
        parts = counted_parts(report.locations, counted)
        reported = f"{report.quantity:f}"
        return cls(unit, quarter.quarter, f"{counted:f}", reported, report.basis, parts)

    @property
    def note(self) -> str:
        if self.reported is None or self.basis is None:
            return "No report was owed"
        notes = []
        if self.basis != Report.Basis.REPORTED:
            notes.append(f"{Report.Basis(self.basis).label} by the Administrator")
        if Decimal(self.reported) != Decimal(self.counted):
            notes.append(f"Of {self.reported} reported; the rest is outside the unit's obligation")
        return ". ".join(notes)


class LocationTotal(NamedTuple):
    name: str
    exact: Decimal
    whole: int
    units: list[str]


@dataclass(frozen=True)
class SourceTotal:
    program: Program
    quarters: Sequence[CountedQuarter] = ()
    imported: int | None = None
    """A total that came with no unit's or quarter's figure."""
    is_disowned: bool = False
    """A quarter's report is, so the total is not known."""

    @classmethod
    def of(cls, program: Program, quarters: Sequence[UnitQuarter]) -> Self:
        """From those of one source and year."""
        if quarters and quarters[0].year in (imported := quarters[0].unit.obligation.imported):
            return cls(program, imported=imported[quarters[0].year])
        own = quarters_of(program)
        counted = [CountedQuarter.of(each) for each in quarters if each.quarter in own]
        return cls(program, counted, is_disowned=any(each.is_disowned for each in quarters))

    @classmethod
    def read(cls, program: Program, stored: Iterable[Sequence[Any]]) -> Self:
        quarters = [CountedQuarter(*each) for each in stored]
        if quarters and quarters[0].basis == _IMPORTED:
            return cls(program, imported=int(quarters[0].counted))
        return cls(program, quarters)

    @property
    def stored(self) -> list[list[Any]]:
        if self.imported is not None:
            return [["", 0, str(self.imported), None, _IMPORTED]]
        return [list(each if each.locations else each[:-1]) for each in self.quarters]

    @cached_property
    def whole(self) -> int:
        if self.locations:
            return sum(each.whole for each in self.locations)
        return round_half_up(self.exact)

    @cached_property
    def exact(self) -> Decimal:
        if self.imported is not None:
            return Decimal(self.imported)
        return exact_sum(Decimal(each.counted) for each in self.quarters)

    @property
    def units(self) -> dict[str, list[CountedQuarter]]:
        units: dict[str, list[CountedQuarter]] = {}
        for each in self.quarters:
            units.setdefault(each.unit, []).append(each)
        return units

    @property
    def quarter_numbers(self) -> tuple[int, ...]:
        return quarters_of(self.program)

    @property
    def season(self) -> str:
        return str(control_period(self.program, 2001))

    @cached_property
    def locations(self) -> list[LocationTotal]:
        """Empty where the program rounds the source's sum."""
        if self.program.deductions.rounding != "location":
            return []
        parts: dict[str, dict[str, Decimal]] = defaultdict(dict)
        for unit, own in self._by_unit_and_location.items():
            for name, part in own.items():
                parts[name][unit] = part
        sums = {name: exact_sum(parts[name].values()) for name in sorted(parts)}
        return [
            LocationTotal(name, exact, round_half_up(exact), list(parts[name]))
            for name, exact in sums.items()
        ]

    def whole_with(self, more: Iterable[tuple[str, Decimal | Fraction]]) -> int:
        """With more for some units, each spread over its locations as its reports are."""
        if self.imported is not None or self.program.deductions.rounding != "location":
            return round_half_up(sum((Fraction(each) for _, each in more), Fraction(self.exact)))
        sums = defaultdict(Fraction, {each.name: Fraction(each.exact) for each in self.locations})
        for unit, amount in more:
            own = self._by_unit_and_location.get(unit) or {unit: Decimal(0)}
            so_far = Fraction(exact_sum(own.values()))
            for name, part in own.items():
                share = Fraction(part) / so_far if so_far else Fraction(1, len(own))
                sums[name] += Fraction(amount) * share
        return sum(map(round_half_up, sums.values()))

    def changed_quarters(self, before: "SourceTotal") -> list[tuple[CountedQuarter, Decimal]]:
        """Those that count for another amount, each with the earlier one."""
        was = defaultdict(Decimal, {each[:2]: Decimal(each.counted) for each in before.quarters})
        return [
            (new, was[new[:2]]) for new in self.quarters if Decimal(new.counted) != was[new[:2]]
        ]

    def differs_from(self, other: "SourceTotal") -> bool:
        return self._deciding != other._deciding

    @property
    def _deciding(self) -> object:
        quarters = {each[:2]: amount for each in self.quarters if (amount := Decimal(each.counted))}
        return self.imported, quarters, {each[:2] for each in self.locations if each.exact}

    @cached_property
    def _by_unit_and_location(self) -> dict[str, dict[str, Decimal]]:
        found = {}
        for unit, quarters in self.units.items():
            # A typed figure, or the Administrator's, must not split a stack's total in two.
            named = {name for each in quarters for name in each.locations or ()}
            usual = named.pop() if len(named) == 1 else unit
            parts = defaultdict(list)
            for each in quarters:
                if each.reported is not None:
                    for name, part in (each.locations or {usual: each.counted}).items():
                        parts[name].append(Decimal(part))
            found[unit] = {name: exact_sum(own) for name, own in parts.items()}
        return found


def counted_parts(locations: Mapping[str, str] | None, counted: Decimal) -> dict[str, str] | None:
    """Where only a part of a report counts, each of its locations bears that in proportion."""
    if not locations:
        return None
    parts = {name: Decimal(locations[name]) for name in sorted(locations)}
    if (reported := exact_sum(parts.values())) != counted:
        scale = Fraction(counted) / Fraction(reported) * 10**_PLACES
        *others, largest = sorted(parts, key=parts.__getitem__)
        for name in others:
            parts[name] = Decimal(f"{floor(Fraction(parts[name]) * scale)}E-{_PLACES}")
        parts[largest] = exact_sum([counted, *(parts[name].copy_negate() for name in others)])
    return {name: f"{part:f}" for name, part in parts.items()}
