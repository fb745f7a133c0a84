"""Which locations each unit exhausts through, and the arrangements that §75.82 allows."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

from hgats.monitoring.hours import LocationKey
from hgats.monitoring.plan.identified import IdentifiedUnit
from hgats.monitoring.plan.mercury import MercuryMonitoring
from hgats.monitoring.toml_files import Id, Positive

Locations = Mapping[LocationKey, MercuryMonitoring]


class Unit(IdentifiedUnit):
    locations: tuple[Id, ...] = Field(min_length=1, max_length=50)
    """Side by side: the unit's emissions are the sum of its parts of them."""
    bypass_stack: Id | None = None
    """One that is monitored (§75.82(c)(1), (2))."""
    duct: Id | None = None
    """A location of its own, upstream of its stack."""
    affected: bool = True
    petition: Literal["subtraction", "apportionment"] | None = None
    """An approved way to leave out a non-affected unit's mass (§75.82(b)(2)(i), (iii))."""
    max_potential_flow_scfh: Positive | None = None
    """Its own, for a low mass emitter on a common stack."""

    @property
    def main_stacks(self) -> list[LocationKey]:
        return [LocationKey(self.facility_id, each) for each in self.locations]

    @property
    def stacks(self) -> list[LocationKey]:
        bypass = [LocationKey(self.facility_id, self.bypass_stack)] if self.bypass_stack else []
        return self.main_stacks + bypass

    @property
    def duct_key(self) -> LocationKey | None:
        return LocationKey(self.facility_id, self.duct) if self.duct else None

    @property
    def monitored_at(self) -> list[LocationKey]:
        return [*self.stacks, self.duct_key] if self.duct_key else self.stacks

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        key, count = Counter(self.monitored_at).most_common(1)[0]
        if count > 1:
            raise ValueError(f"names {key} {count} times")
        if self.duct and len(self.stacks) > 1:
            raise ValueError("a duct leads to one stack; list several ducts as locations")
        if self.petition and self.affected:
            raise ValueError("a petition is for a unit with affected = false")
        return self


def units_by_stack(units: Sequence[Unit]) -> dict[LocationKey, list[Unit]]:
    served = defaultdict(list)
    for unit in sorted(units, key=lambda unit: unit.key):
        for key in unit.stacks:
            served[key].append(unit)
    return dict(served)


def arrangement_faults(units: Sequence[Unit], locations: Locations) -> Iterator[str]:
    """Of the units that the plan lists. Each fault takes for granted that none came before."""
    for key, count in Counter(unit.key for unit in units).items():
        if count > 1:
            yield f"unit {key.location} of facility {key.facility_id} is in the plan {count} times"
    named = Counter(key for unit in units for key in unit.monitored_at)
    for unit in units:
        for key in unit.monitored_at:
            if key not in locations:
                yield f"{unit.name} names {key}, which is not in the plan"
        if unit.key in locations and (unit.key not in unit.monitored_at or named[unit.key] > 1):
            yield f"{unit.name} has the ID of a location that is not its own alone"
        if unit.duct_key and named[unit.duct_key] > 1:
            yield f"the duct of {unit.name} is named by another unit too"
        yield from _mercury_faults(unit, locations)
    served, ducts = units_by_stack(units), {unit.duct_key: [unit] for unit in units}
    for key, sharing in served.items():
        yield from _duct_faults(key, sharing, locations)
    for key, location in locations.items():
        if location.method == "low_mass":
            yield from _low_mass_faults(location, served.get(key) or ducts.get(key, []))


def _measures_in_its_duct(unit: Unit, locations: Locations) -> bool:
    return unit.duct_key is not None and locations[unit.duct_key].method != "none"


def _duct_faults(stack: LocationKey, units: list[Unit], locations: Locations) -> Iterator[str]:
    affected = [unit for unit in units if unit.affected]
    unmeasured = [unit for unit in affected if not _measures_in_its_duct(unit, locations)]
    if 0 < len(unmeasured) < len(affected):
        yield (
            f"the mercury of {unmeasured[0].name} is measured nowhere: like the others on "
            f"{stack.location}, it needs a duct that measures it (§75.82(a)(2))"
        )


def _mercury_faults(unit: Unit, locations: Locations) -> Iterator[str]:
    at_duct = _measures_in_its_duct(unit, locations)
    at_stacks = [locations[key].method != "none" for key in unit.stacks]
    if unit.affected and at_duct and any(at_stacks):
        yield f"the mercury of {unit.name} would count twice, in its duct and at its stack"
    if unit.affected and any(at_stacks) and not all(at_stacks):
        yield f"{unit.name} has a stack at which its mercury is not measured (§75.82(c), (d))"
    if unit.petition == "subtraction" and any(at_stacks) and not at_duct:
        yield f"subtraction needs a duct of {unit.name} that measures mercury (§75.82(b)(2)(i))"
    elif unit.petition == "subtraction" and not unit.duct:
        yield f"subtraction needs a duct of {unit.name}"
    if unit.bypass_stack and any(locations[key].method == "low_mass" for key in unit.stacks):
        yield (
            f"{unit.name} is low mass, so only its main stack is a location (§75.81(e)(3)); "
            "mark the hours in the hourly column bypass"
        )


def _low_mass_faults(location: MercuryMonitoring, units: list[Unit]) -> Iterator[str]:
    ids = [unit.id for unit in units] or [location.id]
    if len(units) > 1 and not all(unit.affected for unit in units):
        yield f"{location.key} serves a non-affected unit, so it cannot be low mass (§75.81(e)(1))"
    for test in location.hg_test:
        if test.unit not in ids and (test.unit is not None or len(ids) > 1):
            yield f"each hg_test of {location.key} needs a unit, one of {', '.join(ids)}"
    tested = {test.unit or ids[0] for test in location.hg_test}
    if tested and (untested := [each for each in ids if each not in tested]):
        yield f"{location.key} has no hg_test of unit {untested[0]} (§75.81(e)(1))"
    times = Counter((test.unit or ids[0], test.completed) for test in location.hg_test)
    for (_, completed), count in times.items():
        if count > 1:
            yield f"{location.key} has {count} tests completed at {completed:%Y-%m-%d %H:%M}"
