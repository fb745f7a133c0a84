"""The dated records of an ECMPS plan, under either generation of its keys."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

from hgats.monitoring.ecmps.reading import Node, facility_of, location_of, read_ecmps
from hgats.monitoring.hours import LocationKey
from hgats.tabular.files import File

HOUR = timedelta(hours=1)
ALWAYS, NEVER = datetime.combine(date.min, time.min), datetime.combine(date.max, time.max)
"""When a record with no date begins, and ends."""
MAX_LOCATIONS = 100
MAX_RECORDS = 10_000
"""A location has about a hundred."""

_SECTIONS = {
    "method": ("monitoringMethodData", "methods"),
    "MATS method": ("supplementalMATSMonitoringMethodData", "matsMethods"),
    "system": ("monitoringSystemData", "systems"),
    "component": ("componentData", "components"),
    "span": ("monitoringSpanData", "spans"),
    "default": ("monitoringDefaultData", "defaults"),
    "load": ("monitoringLoadData", "loads"),
    "fuel": ("unitFuelData", "unitFuels"),
    "control": ("unitControlData", "unitControls"),
    "capacity": ("unitCapacityData", "unitCapacities", "unitCapacity"),
    "attribute": ("monitoringLocationAttribData", "attributes"),
    "formula": ("monitoringFormulaData", "formulas"),
    "qualification": ("monitoringQualificationData", "qualifications"),
    "wall effects factor": ("rectangularDuctWAFData", "ductWafs"),
}
_OF_A_SYSTEM = {
    "component": ("monitoringSystemComponentData", "components"),
    "fuel flow": ("monitoringSystemFuelFlowData", "fuelFlows"),
}
_LINKS = ("unitStackConfigurationData", "unitStackConfigurations", "unitStackConfiguration")
_DATES = {"control": ("install", "retire"), "wall effects factor": ("wafBegin", "wafEnd")}
_NAMED_BY = {
    "method": ("parameterCode", "monitoringMethodCode"),
    "MATS method": ("supplementalMATSParameterCode", "supplementalMATSMonitoringMethodCode"),
    "system": ("systemTypeCode", "monitoringSystemId", "systemDesignationCode"),
    "component": ("componentTypeCode", "componentId"),
    "span": ("componentTypeCode", "spanScaleCode"),
    "default": ("parameterCode", "defaultPurposeCode", "fuelCode"),
    "fuel": ("fuelCode", "indicatorCode"),
    "control": ("parameterCode", "controlEquipParamCode", "controlCode"),
    "formula": ("formulaCode",),
    "qualification": ("qualificationTypeCode",),
    "link": ("unitId", "stackPipeId"),
}


@dataclass(frozen=True, eq=False)
class Row:
    """A record, which is in force from `start` through the hour `last`."""

    section: str
    node: Node
    start: datetime
    last: datetime
    parts: tuple["Row", ...] = ()

    def __getitem__(self, key: str) -> str:
        return self.node.code_or_none(key) or ""

    def holds_at(self, moment: datetime) -> bool:
        return self.start <= moment <= self.last

    @property
    def name(self) -> str:
        return " ".join(filter(None, (self[key][:32] for key in _NAMED_BY.get(self.section, ()))))

    def __str__(self) -> str:
        since = f", from {self.start:%Y-%m-%d}" if self.start > ALWAYS else ""
        return f"{self.section} {self.name}".strip() + since


@dataclass(frozen=True)
class History:
    """One file: a unit, or the units that share stacks or pipes."""

    root: Node
    locations: dict[LocationKey, Row]
    links: list[Row]

    def rows(self) -> Iterator[Row]:
        yield from self.links
        for row in (row for location in self.locations.values() for row in location.parts):
            yield from (row, *row.parts)


@dataclass(eq=False)
class Place:
    """A unit, stack or pipe at one moment. It keeps count of the records that were used."""

    key: LocationKey
    record: Row
    moment: datetime
    units: list["Place"] = field(default_factory=list)
    """Those that a stack or pipe serves; for a unit, itself."""
    links: list[Row] = field(default_factory=list)
    used: set[Row] = field(default_factory=set)

    @property
    def id(self) -> str:
        return self.key.location

    @property
    def is_unit(self) -> bool:
        return self.record.node.raw("unitId") is not None

    def __str__(self) -> str:
        return f"unit {self.id}" if self.is_unit else self.id

    def find(self, section: str, of: Row | None = None, **codes: str) -> list[Row]:
        """The records in force. Each of `codes` lists, between spaces, those that it may have."""
        return [
            row
            for row in (of or self.record).parts
            if row.section == section
            and row.holds_at(self.moment)
            and all((row[key] or "-") in wanted.split() for key, wanted in codes.items())
        ]

    def take(self, section: str, of: Row | None = None, **codes: str) -> list[Row]:
        self.used.update(rows := self.find(section, of, **codes))
        return rows

    def methods(self, parameters: str, codes: str) -> list[Row]:
        return self.find("method", parameterCode=parameters, monitoringMethodCode=codes)

    def controls(self, pollutants: str) -> list[Row]:
        return [
            row
            for unit in self.units
            for key in ("parameterCode", "controlEquipParamCode")
            for row in unit.take("control", None, **{key: pollutants})
        ]


def read_history(file: File) -> History:
    root = read_ecmps(file, "plan")
    facility_id, nodes = facility_of(root), root.children("monitoringLocationData", "locations")
    if len(nodes) > MAX_LOCATIONS:
        raise file.refusal(f"has more locations than the limit of {MAX_LOCATIONS}")
    count = 0

    def rows_of(node: Node, sections: Mapping[str, tuple[str, ...]]) -> Iterator[Row]:
        nonlocal count
        for section, keys in sections.items():
            for each in node.children(*keys):
                if (count := count + 1) > MAX_RECORDS:
                    raise file.refusal(f"has more records than the limit of {MAX_RECORDS:,}")
                parts = tuple(rows_of(each, _OF_A_SYSTEM)) if section == "system" else ()
                yield Row(section, each, *_dates(each, section), parts)

    locations: dict[LocationKey, Row] = {}
    for node in nodes:
        if (key := location_of(facility_id, node)) in locations:
            raise node.refusal(f"{key} is in the file twice")
        parts = tuple(rows_of(node, _SECTIONS))
        locations[key] = Row("location", node, ALWAYS, NEVER, parts)
    return History(root, locations, list(rows_of(root, {"link": _LINKS})))


def unknown_sections(location: Row) -> list[str]:
    known = {key.lower() for keys in _SECTIONS.values() for key in keys}
    return [key[:60] for key in location.node.sections() if key.lower() not in known]


def _dates(node: Node, section: str) -> tuple[datetime, datetime]:
    begin, end = _DATES.get(section, ("begin", "end"))
    start, last = _moment(node, begin, 0) or ALWAYS, _moment(node, end, 23) or NEVER
    return start, last


def _moment(node: Node, prefix: str, whole_day: int) -> datetime | None:
    day, hour = node.day_or_none(f"{prefix}Date"), node.whole_or_none(f"{prefix}Hour", 0, 23)
    return datetime.combine(day, time(whole_day if hour is None else hour)) if day else None
