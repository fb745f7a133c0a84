"""A made-up fleet for a NOₓ or SO₂ program: its units, their table of allocations, their tons."""

from datetime import date
from fractions import Fraction
from itertools import cycle
from random import Random

from allowance_tracking.demo.fleet import plant_names
from hgats.program.apportionment import apportion
from hgats.program.baselines import Unit
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program

FIRST_YEAR = 2022
_YEARS = range(FIRST_YEAR, FIRST_YEAR + 5)
_PLANTS, _MOST_STATES, _PLANTS_OF_AN_OWNER = 12, 3, 4
_LB_PER_TON = 2000
_LB_PER_MMBTU = {
    "NOx": {"coal": Fraction("0.15"), "gas": Fraction("0.04")},
    "SO2": {"coal": Fraction("0.4"), "gas": Fraction("0.0006")},
}
_PERCENT_OF_ALLOCATION = (112, 90, 76, 94, 105, 88, 97, 104, 84, 92, 86, 103)
"""What each plant emits. Coal and gas take turns, and the first is the one that ends up short."""


class GasAndCoal:
    def __init__(self, program: Program) -> None:
        self._program, random = program, Random(2011)
        states = [s for s in program.budgets if all(program.budget(s, year) for year in _YEARS)]
        states = states[:_MOST_STATES]
        self.units: list[Unit] = []
        self._percent: dict[int, int] = {}
        self._rate: dict[UnitKey, Fraction] = {}
        self._weight: dict[UnitKey, Fraction] = {}
        plants = zip(plant_names(random, _PLANTS), cycle(["coal", "gas"]))
        for place, ((facility_id, name), fuel) in enumerate(plants):
            state = states[place * len(states) // _PLANTS]
            name += " Station" if fuel == "coal" else " Gas Plant"
            self._percent[facility_id] = _PERCENT_OF_ALLOCATION[place]
            for number in range(1, random.randint(2, 3) + 1):
                key = UnitKey(facility_id, str(number) if fuel == "coal" else f"CT{number}")
                built = random.randint(1970, 1988) if fuel == "coal" else random.randint(1999, 2012)
                self.units.append(Unit(key, state, (), date(built, random.randint(1, 12), 1), name))
                self._rate[key] = _LB_PER_MMBTU[program.allowance.pollutant][fuel]
                self._weight[key] = self._rate[key] * random.randint(60, 100)
        self._first = {k: n for state in states for k, n in self.table(state, FIRST_YEAR).items()}

    @property
    def long_plants(self) -> list[int]:
        return [facility_id for facility_id, percent in self._percent.items() if percent < 100]

    def table(self, state: str, year: int) -> dict[UnitKey, int]:
        """The State's main pool."""
        weights = {unit.key: self._weight[unit.key] for unit in self.units if unit.state == state}
        return apportion(self._program.main_pool(state, year), weights).allowances

    def emissions(self, unit: UnitKey) -> Fraction:
        """In a control period, give or take its load."""
        return Fraction(self._first[unit] * self._percent[unit.facility_id], 100)

    def heat_input(self, unit: UnitKey, tons: Fraction) -> Fraction:
        return tons * _LB_PER_TON / self._rate[unit]

    def program_text(self, shipped: str) -> str:
        """Where the rule itself lists real units, the sandbox's lists these in their place."""
        program, order = self._program, list(self._percent)
        if not program.table_rule:
            return shipped
        rows = (
            f'  {{ state = "{unit.state}", plant_id = {unit.key.facility_id}, '
            f'plant_name = "{unit.facility_name}", unit_id = "{unit.key.unit_id}", '
            f"allowances = {self._first[unit.key]}, "
            f'group = "Owner {order.index(unit.key.facility_id) // _PLANTS_OF_AN_OWNER + 1}" }},'
            for unit in self.units
        )
        head = [
            f'extends = "{program.code}"',
            f'name = "{program.name}"',
            f'code = "{program.code}"',
        ]
        return "\n".join([*head, "[table]", "units = [", *rows, "]", ""])
