"""Where a plan gets each pollutant that a program can trade: from a stack, or from fuel."""

from typing import Any, Literal, NamedTuple, TypeVar

from hgats.monitoring.hours import LocationKey
from hgats.monitoring.plan import Location, Plan
from hgats.monitoring.plan.fuels import Metered
from hgats.monitoring.plan.mercury import MERCURY_KEYS
from hgats.program.validation import Record

R = TypeVar("R", bound=Record)

Pollutant = Literal["mercury", "SO2", "NOx"]


class Measured(NamedTuple):
    parameter: Literal["hg", "so2", "nox"]
    reading: str
    mass: str
    """The columns of the hourly file, and of the computed hours."""
    stacks: str
    """The section on common and multiple stacks."""


MEASURED: dict[Pollutant, Measured] = {
    "mercury": Measured("hg", "hg_ugscm", "hg_oz", "75.82"),
    "SO2": Measured("so2", "so2_ppm", "so2_lb_hr", "75.16"),
    "NOx": Measured("nox", "nox_ppm", "nox_lb_hr", "75.72"),
}


def fed_by(at: Metered) -> list[LocationKey]:
    return at.served or [at.key]


def meters_of(plan: Plan, unit: LocationKey) -> list[Metered]:
    """Its own and its pipes'. None if any is of coal, which gives no mass (appendix F §5.5)."""
    meters = [at for at in plan.metered if unit in fed_by(at)]
    return [] if any(at.has_coal for at in meters) else meters


def is_from_fuel(plan: Plan, unit: LocationKey, pollutant: Pollutant) -> bool:
    """By appendix D or E alone. A monitor comes first, if named or needed by another unit."""
    gas = MEASURED[pollutant].parameter
    stacks = plan.units[unit].monitored_at if unit in plan.units else []
    if pollutant == "mercury" or any(gas in plan.locations[key].gases for key in stacks):
        return False

    def is_metered(key: LocationKey) -> bool:
        meters = meters_of(plan, key)
        are_enough = (at.nox_curve if gas == "nox" else not at.heat_input_only for at in meters)
        return bool(meters) and all(are_enough)

    sharing = (each.key for key in stacks for each in plan.served.get(key, ()))
    return is_metered(unit) and all(map(is_metered, sharing))


def has_monitor(plan: Plan, location: Location, pollutant: Pollutant) -> bool:
    """A location that names no gases is taken to monitor those that its units' fuel can't give."""
    if pollutant == "mercury":
        return location.method != "none"
    if MEASURED[pollutant].parameter in location.gases:
        return True
    by_default = location.has_flow and any(fuel.default_so2_lb_mmbtu for fuel in location.fuels)
    if location.gases and not (by_default and pollutant == "SO2"):  # Equation F-23
        return False
    units = (unit for unit in plan.units.values() if location.key in unit.monitored_at)
    return not all(is_from_fuel(plan, unit.key, pollutant) for unit in units)


def gives(plan: Plan, unit: LocationKey, pollutant: Pollutant) -> bool:
    if is_from_fuel(plan, unit, pollutant):
        return True
    planned = plan.units.get(unit)
    locations = [plan.locations[key] for key in planned.monitored_at] if planned else []
    return any(has_monitor(plan, each, pollutant) for each in locations)


def without_mercury(plan: Plan) -> Plan:
    """As if no location measured it, or said anything of it."""
    blank = {name: Location.model_fields[name].default for name in MERCURY_KEYS}
    locations = [changed(each, **blank | {"method": "none"}) for each in plan.location]
    for each in locations:
        each.model_fields_set.difference_update(MERCURY_KEYS)
    return changed(plan, location=tuple(locations), subpart_da=())


def changed(record: R, **values: Any) -> R:
    """Unlike `model_copy`, it leaves behind what was cached."""
    fields = {name: getattr(record, name) for name in type(record).model_fields}
    kind: Any = type(record)
    copy: R = kind.model_construct({*record.model_fields_set}, **fields | values)
    return copy
