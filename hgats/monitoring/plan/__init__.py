"""The monitoring plan: what is measured at each location, and how (§75.53)."""

from collections import Counter
from functools import cached_property
from itertools import islice
from typing import Self

from pydantic import model_validator

from hgats.errors import MAX_FINDINGS, BadInput
from hgats.monitoring.ecmps.reading import is_json
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.plan.fuels import Metered, metering_faults
from hgats.monitoring.plan.gases import GasMonitoring
from hgats.monitoring.plan.limits import DaUnit, DcUnit, Facility, facility_faults
from hgats.monitoring.plan.mercury import MercuryMonitoring
from hgats.monitoring.plan.reading import slips_in
from hgats.monitoring.plan.units import Unit, arrangement_faults, units_by_stack
from hgats.monitoring.qa.monitors import Monitors
from hgats.monitoring.toml_files import read_toml
from hgats.program.obligations import Period
from hgats.program.validation import Record
from hgats.tabular.files import File


class Location(MercuryMonitoring, GasMonitoring, Monitors):
    @cached_property
    def kind(self) -> tuple[object, ...]:
        """Its words and flags, and which values it gives. Locations of a kind compute together."""
        return tuple(
            value if isinstance(value := getattr(self, name), str | bool) else value in (None, ())
            for name in type(self).model_fields
            if name != "id"
        )


class Plan(Record):
    location: tuple[Location, ...] = ()
    unit: tuple[Unit, ...] = ()
    metered: tuple[Metered, ...] = ()
    subpart_da: tuple[DaUnit, ...] = ()
    subpart_dc: tuple[DcUnit, ...] = ()

    @cached_property
    def locations(self) -> dict[LocationKey, Location]:
        return {each.key: each for each in self.location}

    @cached_property
    def units(self) -> dict[LocationKey, Unit]:
        """In order. A location that no unit names is the unit of its own ID."""
        named = {key for unit in self.unit for key in unit.monitored_at}
        lone = (
            Unit(facility_id=key.facility_id, id=key.location, locations=(key.location,))
            for key in self.locations
            if key not in named
        )
        return {unit.key: unit for unit in sorted([*self.unit, *lone], key=lambda unit: unit.key)}

    @cached_property
    def served(self) -> dict[LocationKey, list[Unit]]:
        """The units that exhaust through each location, but for the ducts."""
        return units_by_stack(list(self.units.values()))

    def stands_alone(self, unit: Unit) -> bool:
        return len(unit.monitored_at) == 1 and len(self.served[unit.stacks[0]]) == 1

    @cached_property
    def facilities(self) -> dict[LocationKey, Facility]:
        """The units under subpart Da or Dc, in order."""
        units: list[Facility] = [*self.subpart_da, *self.subpart_dc]
        return {unit.key: unit for unit in sorted(units, key=lambda unit: unit.key)}

    def knows(self, key: LocationKey) -> bool:
        """Whether the hourly file may have rows for it: it is a location or a unit."""
        return key in self.locations or key in self.units or key in self.facilities

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if not (self.location or self.metered or self.subpart_dc):
            raise ValueError("has no [[location]], [[metered]] or [[subpart_dc]]")
        if fault := next(metering_faults(self.metered), None):
            raise ValueError(fault)
        for key, count in Counter(each.key for each in self.location).items():
            if count > 1:
                raise ValueError(f"{key} is in the plan {count} times")
        if fault := next(arrangement_faults(self.unit, self.locations), None):
            raise ValueError(fault)
        for at in (each for each in self.location if not each.has_flow):
            self._check_without_flow(at)
        facilities = [*self.subpart_da, *self.subpart_dc]
        if facilities and (
            fault := next(facility_faults(facilities, self.units, self.locations), None)
        ):
            raise ValueError(fault)
        return self

    def _check_without_flow(self, at: Location) -> None:
        unit, *others = (each for each in self.units.values() if at.key in each.monitored_at)
        meters = [each for each in self.metered if unit.key in (each.served or [each.key])]
        lead = f'{at.key} has nox_mass = "fuel_flow", so'
        if at.method != "none":
            raise ValueError(f"{lead} it has no flow monitor, and can have no method")
        if others or not self.stands_alone(unit):
            raise ValueError(f"{lead} it must be the only location of one unit")
        if not meters or any(each.has_coal for each in meters):
            raise ValueError(f"{lead} its unit needs a [[metered]] table of gas or oil")


def read_plan(file: File, quarter: Period | None = None) -> Plan:
    """`quarter` chooses among the plans in the history of an ECMPS file."""
    if is_json(file):
        from hgats.monitoring.ecmps.plan import whole_plan

        file = whole_plan(file, quarter)
    if faults := list(islice(slips_in(file.text(), file.name), MAX_FINDINGS)):
        raise BadInput(faults)
    return read_toml(file, Plan)
