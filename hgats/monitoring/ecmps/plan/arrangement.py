"""One file at one moment: its tables, how its units and stacks join, and what is left over."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from hgats.errors import quoted
from hgats.monitoring.ecmps.plan.meters import metered_tables
from hgats.monitoring.ecmps.plan.records import History, Place, Row, unknown_sections
from hgats.monitoring.ecmps.plan.stacks import location_tables
from hgats.monitoring.ecmps.plan.tables import YES_OR_NO, Table

_COMPUTED = "SO2 SO2M NOX NOXM NOXR CO2 CO2M HI HIT H2O HGRE HGRH HGM HG"
_METHODS = {
    "LME": "the low mass emissions method of §75.19",
    "MHHI": "the maximum heat input of §75.19",
    "LTFF": "the long-term fuel flow of §75.19",
    "AMS": "an alternative monitoring system",
    "PEM": "a predictive system",
    "FSA": "a use of fuel samples that is not drafted",
    "AD": "appendix D with no fuel meter in force",
    "AE": "appendix E with no fuel meter of the unit's own",
    "CEM": "a monitor with neither a flow monitor nor its unit's metered fuel beside it",
    "NOXR": "a mass from a NOx rate that is not measured here",
}
_FIRST_PERIOD_YEAR = 1993
"""ECMPS numbers the quarters from this year's first."""


class Arrangement(NamedTuple):
    tables: list[Table]
    places: list[Place]

    def left_out(self) -> Iterator[str]:
        """Methods for a figure that is computed here, but not in that way."""
        for place in self.places:
            for row in place.find("method", parameterCode=_COMPUTED):
                if row not in place.used and row["monitoringMethodCode"] not in ("CALC", "EXP"):
                    what = _METHODS.get(row["monitoringMethodCode"], "a method that is not built")
                    yield f"At {place}, {row.name} is {what}, and is left out."

    def passed_over(self) -> Iterator[str]:
        for place in self.places:
            unused: dict[str, dict[str, None]] = {}
            for row in place.record.parts:
                if row.holds_at(place.moment) and row not in place.used and _is_notable(row):
                    unused.setdefault(row.section, {})[row.name] = None
            parts = [f"{section} {', '.join(names)}".strip() for section, names in unused.items()]
            if any(row["bypassApproachCode"] for row in place.find("method")):
                parts.append("the bypass approach: mark those hours in the column bypass")
            spans = place.find("span", componentTypeCode="SO2 NOX")
            if any(row["fullScaleRange"] or row["defaultHighRange"] for row in spans):
                parts.append("the SO2 and NOx ranges, so no such reading is over its range")
            if parts := parts + [quoted(key) for key in unknown_sections(place.record)]:
                yield f"{place}: {'; '.join(parts)}."


def arranged(history: History, moment: datetime) -> Arrangement:
    places = {key.location: Place(key, row, moment) for key, row in history.locations.items()}
    outlets: dict[Place, list[Place]] = {place: [] for place in places.values() if place.is_unit}
    for unit in outlets:
        unit.units.append(unit)
    for link in (row for row in history.links if row.holds_at(moment)):
        unit, outlet = (_linked(link, key, places) for key in ("unitId", "stackPipeId"))
        if outlet not in outlets[unit]:
            outlets[unit].append(outlet)
            outlet.units.append(unit)
            outlet.links.append(link)
    metered = {place: metered_tables(place) for place in places.values()}
    located = {
        place: location_tables(place, is_metered=False)
        for place in places.values()
        if not place.is_unit
    }
    units: list[Table] = []
    for unit, joined in outlets.items():
        stacks = [each for each in joined if located[each]]
        is_metered = not stacks and any(metered[each] for each in (unit, *joined))
        located[unit] = location_tables(unit, is_metered=is_metered)
        units += [_unit(unit, stacks, has_duct=bool(located[unit]))] if stacks else []
    if _is_seasonal(history, moment):
        for tables in filter(None, located.values()):
            tables[0].put("ozone_season_only", True, "reportFrequencyCode OS")
    tables = [table for each in (*located.values(), units, *metered.values()) for table in each]
    return Arrangement(tables, list(places.values()))


def _linked(link: Row, key: str, places: dict[str, Place]) -> Place:
    place = places.get(name := link.node.text(key))
    if place is None or place.is_unit != (key == "unitId"):
        raise link.node.refusal(f"{quoted(name)} is not among the file's locations", key)
    return place


def _unit(unit: Place, stacks: list[Place], *, has_duct: bool) -> Table:
    table = Table.of("unit", unit)
    links = [
        link for stack in stacks for link in stack.links if link.node.text("unitId") == unit.id
    ]
    bypasses = [stack for stack in stacks if stack.find("attribute", bypassIndicator="1")]
    if len(bypasses) == 1 < len(stacks):
        stacks = [stack for stack in stacks if stack not in bypasses]
        table.put("bypass_stack", bypasses[0].id, bypasses[0].take("attribute"))
    table.put("locations", [stack.id for stack in stacks], links)
    if has_duct:
        table.put("duct", unit.id, "the unit has monitors of its own")
    if any(len(stack.units) > 1 for stack in stacks):
        text = f"Is unit {unit.id} an affected unit? It is, unless you say otherwise."
        table.ask("affected", text, YES_OR_NO, required=False)
    return table


def _is_notable(row: Row) -> bool:
    """Components are told by their systems, and methods that matter are told as left out."""
    if row.section == "method":
        return row["parameterCode"] not in _COMPUTED.split()
    return row.section != "component"


def _is_seasonal(history: History, moment: datetime) -> bool:
    period = (moment.year - _FIRST_PERIOD_YEAR) * 4 + (moment.month + 2) // 3
    return any(
        node.code_or_none("reportFrequencyCode") == "OS"
        and (node.number_or_none("beginReportPeriodId") or 0) <= period
        and period <= (node.number_or_none("endReportPeriodId") or period)
        for node in history.root.children("reportingFrequencies")[:100]
    )
