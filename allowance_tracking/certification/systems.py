"""The monitoring systems that a plan calls for (§60.4170(a)(1), §75.81), and their tests."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self, cast

from hgats.monitoring.clock import clock_hour
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.plan import Location, Plan
from hgats.monitoring.plan.fuels import Metered
from hgats.monitoring.plan.pollutants import MEASURED, Pollutant, fed_by, has_monitor, is_from_fuel
from hgats.monitoring.plan.units import Unit
from hgats.monitoring.qa.judging import required_tests
from hgats.monitoring.qa.records import KIND_NAMES, PARAMETER_NAMES
from hgats.monitoring.status import Parameter

METER, CURVE = "fuel_meter", "nox_curve"
METER_TEST, CURVE_TEST = "meter_accuracy", "nox_curve_test"
"""The systems of appendices D and E, and the tests that certify them (§75.20(g))."""
NAMES = {
    "hg": "Hg monitor",
    "sorbent_trap": "sorbent trap system",
    "low_mass": "low mass methodology",
    "flow": "flow monitor",
    "moisture": "moisture monitor",
    "co2": "CO₂ monitor",
    "o2": "O₂ monitor",
    "so2": "SO₂ monitor",
    "nox": "NOₓ monitor",
    METER: "fuel flowmeter system",
    CURVE: "NOₓ curve",
}
PARAMETERS: dict[str, str] = {
    **{str(parameter): name for parameter, name in PARAMETER_NAMES.items()},
    METER: "fuel flow",
    CURVE: "NOₓ curve",
}
EMISSION_TEST = "emission_test"
"""A low mass emitter's (§75.81(c)). It is in the plan, and not in a file of tests."""
INTEGRITY = "system_integrity"
"""An Hg monitor with no converter does without it (§75.20(c)(1)(vi))."""
TESTS: dict[str, str] = {
    **{str(kind): name for kind, name in KIND_NAMES.items()},
    EMISSION_TEST: "Hg emission test",
    METER_TEST: "flowmeter accuracy test",
    CURVE_TEST: "appendix E test",
}
FOR_MERCURY = {"hg", EMISSION_TEST, INTEGRITY, "weekly_integrity"} | {
    kind for kind in TESTS if kind.startswith("ps12a")
}
FOR_FUEL = {METER, CURVE, METER_TEST, CURVE_TEST}
"""The parameters and tests that only some plants are offered."""
ROUTINE = ("daily_calibration", "weekly_integrity")
"""The many, which certify nothing."""
_GASES: tuple[Pollutant, ...] = ("SO2", "NOx")


class System(NamedTuple):
    """What one application is for. Another way of measuring Hg is another system."""

    location: str
    kind: str

    @property
    def parameter(self) -> str:
        return "hg" if self.kind in ("sorbent_trap", "low_mass") else self.kind

    @property
    def key(self) -> str:
        """Fit for an address, though a location's ID may hold any character."""
        safe = re.sub("[^A-Za-z0-9]", lambda found: f"~{ord(found[0]):x}~", self.location)
        return f"{self.kind}-{safe}"

    def __str__(self) -> str:
        return f"{NAMES[self.kind]} at location {self.location}"


class Planned(NamedTuple):
    """What a plan says of a system."""

    system: System
    stated: int | None
    """The clock hour from which it says that it was certified under part 75."""
    required: Sequence[str]
    """The kinds of test that certify it (§75.20(c))."""
    units: Sequence[str]
    pollutants: Sequence[str]
    """Those whose mass rests on it."""

    @classmethod
    def from_json(cls, items: Sequence[Any]) -> Self:
        """Release 0.1.0 kept only mercury's systems, and no pollutants."""
        system, stated, required, units, pollutants, *_ = *items, ["mercury"]
        return cls(System(*system), stated, required, units, pollutants)


def systems_of(plan: Plan) -> Iterator[Planned]:
    """All that any program could need. A plant has those of its units' programs."""
    for location in plan.location:
        units = [unit for unit in plan.units.values() if location.key in unit.monitored_at]
        for kind, pollutants in _kinds(plan, location).items():
            system = System(location.id, kind)
            required: Sequence[str] = required_tests(location, cast(Parameter, system.parameter))
            if kind == "low_mass":
                if all(unit.bypass_stack == location.id for unit in units):
                    continue  # Only the main stack is tested (§75.81(e)(3)).
                required = (EMISSION_TEST,)
            if pollutants:
                yield Planned(
                    system, _stated(location), required, [u.id for u in units], pollutants
                )
    for at in plan.metered:
        fed = fed_by(at)
        ids, stated = [key.location for key in fed], _stated(at)
        used = [each for each in _GASES if any(_rests_on_fuel(plan, key, each) for key in fed)]
        if used:
            yield Planned(System(at.id, METER), stated, (METER_TEST,), ids, used)
        if at.nox_curve and is_from_fuel(plan, at.key, "NOx"):
            yield Planned(System(at.id, CURVE), stated, (CURVE_TEST,), ids, ["NOx"])


def sharing_stacks(plan: Plan, unit: Unit, pollutant: Pollutant) -> list[str]:
    """The other affected units among which that mass of its stacks is divided."""
    stacks = (key for key in unit.stacks if has_monitor(plan, plan.locations[key], pollutant))
    return sorted({at.id for key in stacks for at in plan.served[key] if at.affected} - {unit.id})


def _stated(at: Location | Metered) -> int | None:
    return clock_hour(at.certified) if at.certified else None


def _rests_on_fuel(plan: Plan, unit: LocationKey, pollutant: Pollutant) -> bool:
    stacks = plan.units[unit].stacks if pollutant == "NOx" and unit in plan.units else []
    return is_from_fuel(plan, unit, pollutant) or any(
        not plan.locations[k].has_flow for k in stacks
    )


def _kinds(plan: Plan, location: Location) -> dict[str, list[str]]:
    """Each with the pollutants that need it. A diluent that is not named is the NOₓ system's."""
    gases = [each for each in _GASES if has_monitor(plan, location, each)]
    kinds: dict[str, list[str]] = {}
    if location.method != "none":
        kinds["hg" if location.method == "cems" else location.method] = ["mercury"]
    kinds |= {MEASURED[each].parameter: [each] for each in gases}
    # A duct with no gas of its own may still give the heat input that a stack's rate goes with.
    served = ["mercury", *(gases if gases or not location.gases else _GASES)]
    if location.has_flow:
        kinds["flow"] = served
    if location.default_moisture_pct is None:
        wet = [each for each in gases if _needs_moisture(location, each)]
        kinds["moisture"] = [*["mercury"] * location.needs_moisture, *wet]
    if location.diluent in ("co2", "o2"):
        kinds[location.diluent] = served if location.has_flow else [*gases]
    return kinds


def _needs_moisture(location: Location, gas: Pollutant) -> bool:
    bases = {location.basis, location.diluent_basis or location.basis}
    if not location.has_flow:  # The rate alone (§75.71(b)(1))
        return len(bases) > 1 or (
            (location.diluent, location.basis) == ("o2", "wet") and not location.fw_factor
        )
    if gas == "SO2" or location.nox_mass == "concentration":
        return location.basis == "dry"
    return "dry" in bases or location.diluent == "o2"
