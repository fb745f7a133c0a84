"""The hours in which a quarterly emissions file's own figure is not ours."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from hgats.errors import Fault
from hgats.monitoring.clock import start_of
from hgats.monitoring.ecmps.emissions import Stated
from hgats.monitoring.exact import rounded, unscaled
from hgats.monitoring.files.results import Table
from hgats.monitoring.fuels.engine import FuelResults
from hgats.monitoring.fuels.tables import RATES, rates
from hgats.monitoring.hours import PLACES, Hours, LocationKey
from hgats.monitoring.quantities import QUANTITIES
from hgats.wording import counted, listed

COLUMNS = ("facility_id", "location", "date", "hour", "figure", "in_file", "ours")

_TOLD = 20
_READ_TO = PLACES | {"hg_ugscm": 1}
"""MATS states Hg to three digits, and this rule to 0.1. That alone is no difference."""

_Ours = dict[str, dict[int, Decimal | None]]


class Difference(NamedTuple):
    key: LocationKey
    clock: int
    column: str
    in_file: Decimal
    ours: Decimal | None


class Comparison:
    """A location's own hours come before its `units`' shares, and both before the fuel's."""

    def __init__(
        self, stated: Stated, hours: Hours, units: Hours, fuel: FuelResults | None = None
    ) -> None:
        self.differences: list[Difference] = []
        self.unchecked: dict[LocationKey, list[str]] = {}
        for key, own in sorted(stated.items()):
            ours = _of_fuel(fuel, key) | _of_hours(units, key) | _of_hours(hours, key)
            given = {name for figures in own.values() for name in figures}
            if lacking := [name for name in QUANTITIES if name in given - ours.keys()]:
                self.unchecked[key] = lacking
            for clock, figures in sorted(own.items()):
                self.differences += (
                    Difference(key, clock, name, figures[name], ours[name].get(clock))
                    for name in QUANTITIES
                    if name in figures
                    and name in ours
                    and ours[name].get(clock)
                    not in (figures[name], rounded(figures[name], _READ_TO[name]))
                )

    def notes(self) -> Iterator[Fault]:
        for key, names in self.unchecked.items():
            yield Fault(f"{key}: the file's {listed(names)} are not computed here, nor compared")

    def warnings(self, option: str) -> Iterator[Fault]:
        """For a command, whose `option` lists them all."""
        yield from self.notes()
        for key, clock, name, in_file, ours in self.differences[:_TOLD]:
            when, unit = start_of(clock), QUANTITIES[name].unit
            yield Fault(
                f"{key}, {when.date()} hour {when.hour}: {name} is {in_file:,f} {unit} in the "
                f"file, and ours is {'empty' if ours is None else f'{ours:,f}'}"
            )
        yield from self.in_sum(option)

    def in_sum(self, where: str) -> Iterator[Fault]:
        if self.differences:
            hours = counted(len({each[:2] for each in self.differences}), "hour")
            yield Fault(f"the file's own figures differ from ours in {hours}; {where} lists them")


def differences_table(differences: Sequence[Difference]) -> Table:
    rows = [
        (*key, start_of(clock).date(), clock % 24, *figures) for key, clock, *figures in differences
    ]
    return Table(COLUMNS, rows)


def _of_hours(hours: Hours, key: LocationKey) -> _Ours:
    frame = hours.get(key)
    if frame is None:
        return {}
    return {
        name: {
            clock: None if value is None else unscaled(value, PLACES[name])
            for clock, value in frame.select("clock", name).iter_rows()
        }
        for name in QUANTITIES
        if name in frame.schema and frame[name].count()
    }


def _of_fuel(fuel: FuelResults | None, key: LocationKey) -> _Ours:
    found: _Ours = {}
    for hour in fuel.locations[key].hours if fuel and key in fuel.locations else ():
        for name, value in zip(RATES, rates(hour), strict=True):
            if value is not None:
                found.setdefault(name, {})[hour.read.clock] = value
    if fuel and key in fuel.units:
        found[RATES[0]] = {clock: hour.heat_input for clock, hour in fuel.units[key].items()}
    return found
