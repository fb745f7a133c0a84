"""A location's analyzers and systems: what they measure, on which basis, and over what span."""

from collections.abc import Iterator
from typing import NamedTuple

from hgats.monitoring.ecmps.plan.records import Place, Row
from hgats.monitoring.ecmps.plan.tables import Table
from hgats.wording import listed

_COMPONENTS = {
    "SO2": "so2",
    "NOX": "nox",
    "CO2": "co2",
    "O2": "o2",
    "FLOW": "flow",
    "HG": "hg",
    "H2O": "moisture",
}
_SYSTEMS = _COMPONENTS | {"NOXC": "nox", "ST": "hg", "H2OM": "moisture", "H2OT": "moisture"}
_BACKUPS = ("B", "RB", "DB", "RM")
_BASES = {"W": "wet", "D": "dry"}
_LOADS = {"L": "low", "M": "mid", "H": "high"}


class Analyzer(NamedTuple):
    system: Row
    component: Row
    in_use: bool

    @property
    def parameter(self) -> str:
        return _COMPONENTS[self.component["componentTypeCode"]]


def analyzers_of(place: Place) -> Iterator[Analyzer]:
    """With those that have been taken out, whose tests may still come."""
    components = {row["componentId"]: row for row in place.find("component")}
    for system in _systems(place):
        for link in system.parts:
            component = components.get(link["componentId"], link)
            if component["componentTypeCode"] in _COMPONENTS and link.start <= place.moment:
                holds = system.holds_at(place.moment) and link.holds_at(place.moment)
                yield Analyzer(system, component, holds and not _is_backup(system))


def put_monitors(table: Table, place: Place) -> None:
    """So that the plant's ECMPS tests, which go by these IDs, find their monitors."""
    analyzers = sorted(analyzers_of(place), key=lambda a: (not a.in_use, _is_backup(a.system)))
    monitors: dict[object, dict[str, object]] = {}
    for each in analyzers:
        if name := each.component.node.text_or_none("componentId"):
            monitors.setdefault(name, _analyzer(place, each) | {"component": name})
    for system in _systems(place):
        place.used.add(system)
        if name := system.node.text_or_none("monitoringSystemId"):
            monitor = {"parameter": _SYSTEMS[system["systemTypeCode"]], "system": name}
            monitors[system] = monitor | ({"backup": True} if _is_backup(system) else {})
    if monitors:
        table.put("monitors", list(monitors.values()), "its systems, components and spans")
    if len(loads := place.take("load")) == 1:
        for key, code in (("normal_load", "normalLevelCode"), ("second_load", "secondLevelCode")):
            if loads[0][code] in _LOADS:
                table.put(key, _LOADS[loads[0][code]], loads)
        if loads[0]["secondNormalIndicator"] == "1":
            table.put("second_load_normal", True, loads)


def put_diluent(table: Table, place: Place, *, needed: bool) -> None:
    found = _in_use(place, "co2", "o2")
    if len(gases := {each.parameter for each in found}) == 1:
        table.put("diluent", gases.pop(), (each.component for each in found))
    elif gases or needed:
        text = f"Which diluent gives heat input and the NOx rate at {place}?"
        table.ask("diluent", text, ["co2", "o2"])
    else:
        table.put("diluent", "none", "no system has a CO2 or O2 analyzer")


def put_bases(table: Table, place: Place) -> None:
    diluents = _in_use(place, "co2", "o2")
    gases = _in_use(place, "so2", "nox", "hg") or diluents
    if not gases and table.values.get("method") == "sorbent_trap":
        table.put("basis", "dry", "a trap's sample is dry")
    else:
        _put_basis(table, "basis", gases, f"the gas monitors at {place}")
    if diluents and gases is not diluents:
        _put_basis(table, "diluent_basis", diluents, f"the diluent monitors at {place}")


def _put_basis(table: Table, key: str, analyzers: list[Analyzer], what: str) -> None:
    bases = {each.component.name: _BASES.get(each.component["basisCode"]) for each in analyzers}
    if len(found := set(bases.values())) == 1 and None not in found:
        table.put(key, found.pop(), (each.component for each in analyzers))
        return
    text = f"Are the readings of {what} wet or dry?"
    if len(found - {None}) > 1:
        told = listed(f"{name} {basis}" for name, basis in bases.items() if basis)
        text += f" The file has {told}. A plan has one basis, so convert the others' readings."
    table.ask(key, text, _BASES.values())


def _in_use(place: Place, *parameters: str) -> list[Analyzer]:
    """An O₂ analyzer of a moisture system is no diluent."""
    return [
        each
        for each in analyzers_of(place)
        if each.in_use and each.parameter in parameters and each.system["systemTypeCode"] != "H2O"
    ]


def _systems(place: Place) -> list[Row]:
    return [
        row
        for row in place.record.parts
        if row.section == "system"
        and row["systemTypeCode"] in _SYSTEMS
        and row.start <= place.moment
    ]


def _is_backup(system: Row) -> bool:
    return system["systemDesignationCode"] in _BACKUPS


def _analyzer(place: Place, analyzer: Analyzer) -> dict[str, object]:
    monitor: dict[str, object] = {"parameter": analyzer.parameter, "component": None}
    kind = analyzer.component["componentTypeCode"]
    for key, scales in (("span", "H -"), ("low_span", "L")) if analyzer.in_use else ():
        rows = place.take("span", componentTypeCode=kind, spanScaleCode=scales)
        if len(rows) == 1 and (span := rows[0].node.number_or_none("spanValue")):
            monitor[key] = span
    if analyzer.component["sampleAcquisitionMethodCode"] == "DP":
        monitor["differential_pressure"] = True
    return monitor | ({"backup": True} if _is_backup(analyzer.system) else {})
