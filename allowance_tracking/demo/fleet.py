"""A made-up fleet, sized to the States' budgets."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from random import Random

from hgats.program.baselines import Unit, UnitYear
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program

_PLANTS = {"CO": 5, "MT": 3, "ND": 4, "NH": 2, "NM": 3, "WV": 5}
_LIGNITE, _SUBBITUMINOUS = {"ND"}, {"CO", "MT", "NM"}
_PLACES = ["Aspen", "Birch", "Cedar", "Granite", "Heron", "Juniper", "Larch", "Otter", "Willow"]
_FEATURES = ["Bend", "Creek", "Falls", "Mesa", "Point", "Ridge", "Valley"]
_FIRST_FACILITY_ID = 900_001
_MMBTU_PER_OUNCE = 20_000


def plant_names(random: Random, plants: int) -> Iterator[tuple[int, str]]:
    """Each with its facility ID."""
    names = [f"{place} {feature}" for place in _PLACES for feature in _FEATURES]
    return enumerate(random.sample(names, plants), _FIRST_FACILITY_ID)


def made_up_fleet(program: Program) -> list[Unit]:
    random = Random(2005)
    names = plant_names(random, sum(_PLANTS.values()))
    units = []
    for state, plants in _PLANTS.items():
        typical = program.budget(state, program.first_control_period) * _MMBTU_PER_OUNCE // plants
        for _ in range(plants):
            facility_id, name = next(names)
            for number in range(1, random.randint(1, 3) + 1):
                size = typical * random.randint(30, 70) // 100
                years = tuple(
                    _year(state, year, Decimal(size * random.randint(85, 110) // 100))
                    for year in range(program.baseline.first_year, program.baseline.last_year + 1)
                )
                commenced = date(random.randint(1958, 1988), random.randint(1, 12), 1)
                key = UnitKey(facility_id, str(number))
                units.append(Unit(key, state, years, commenced, f"{name} Station"))
    return units


def _year(state: str, year: int, heat_input: Decimal) -> UnitYear:
    return UnitYear(
        year,
        heat_input,
        lignite=heat_input * (state in _LIGNITE),
        subbituminous=heat_input * (state in _SUBBITUMINOUS),
    )
