"""A unit, duct or stack with monitors of its own, as a `[[location]]`."""

from typing import NamedTuple

from hgats.monitoring.ecmps.plan import monitors
from hgats.monitoring.ecmps.plan.fuels import fuel_tables
from hgats.monitoring.ecmps.plan.meters import fuel_default, put_max_load
from hgats.monitoring.ecmps.plan.records import Place, Row
from hgats.monitoring.ecmps.plan.tables import YES_OR_NO, Table

_MERCURY = "HGRE HGRH HGM HG"
_BY_MONITOR = {
    "so2": ("SO2", "CEM CEMF23"),
    "nox_rate": ("NOXR", "CEM"),
    "nox_mass": ("NOX", "CEM CEMNOXR"),
    "co2": ("CO2", "CEM"),
    "heat_input": ("HI", "CEM"),
    "hg": (_MERCURY, "CEM ST CEMST"),
}
_HG_METHODS = {"CEM": "cems", "ST": "sorbent_trap"}
_NOX_MASS = {"NOXR": "rate", "CEM": "concentration"}
_SPECIFIC = {
    "SO2": "so2",
    "NOXR": "nox",
    "NOX": "nox",
    "CO2": "co2",
    "HI": "flow",
    "H2O": "moisture",
}
_CAPS = {
    ("CO2N", 5): "boiler",
    ("O2X", 14): "boiler",
    ("CO2N", 1): "turbine",
    ("O2X", 19): "turbine",
}


class _Potential(NamedTuple):
    default: str
    span: str
    what: str


_POTENTIALS = {
    "max_potential_flow_scfh": _Potential("FLOX", "FLOW", "maximum potential flow, in scfh,"),
    "max_potential_hg_ugscm": _Potential("HGX", "HG", "maximum potential Hg, in µg/scm,"),
    "max_potential_so2_ppm": _Potential("SO2X", "SO2", "maximum potential SO2, in ppm,"),
    "max_potential_nox_ppm": _Potential("NOCX", "NOX", "maximum potential NOx, in ppm,"),
    "max_potential_nox_lb_mmbtu": _Potential("NORX", "", "maximum potential NOx, in lb/mmBtu,"),
    "max_potential_co2_pct": _Potential("CO2X", "CO2", "maximum potential CO2, in percent,"),
    "min_potential_o2_pct": _Potential("O2N", "", "minimum potential O2, in percent,"),
    "min_potential_moisture_pct": _Potential("H2ON", "", "minimum potential moisture"),
    "max_potential_moisture_pct": _Potential("H2OX", "", "maximum potential moisture"),
}


def location_tables(place: Place, *, is_metered: bool) -> list[Table]:
    """`is_metered` if it is a unit with no other stack, and its fuel gives its heat input."""
    by = {name: rows for name, codes in _BY_MONITOR.items() if (rows := place.methods(*codes))}
    has_flow = bool(by.keys() - {"nox_rate"})
    if not (place.units and (has_flow or (by and is_metered))):
        return []
    place.used.update(*by.values())
    table = Table.of("location", place)
    table.ask_if_certified(f"the monitors at {place}")
    if "hg" in by:
        _put_mercury(table, place, by["hg"])
    needs_diluent = bool(by.keys() & {"nox_rate", "co2", "heat_input"})
    monitors.put_diluent(table, place, needed=needs_diluent)
    monitors.put_bases(table, place)
    gases = _put_gases(table, place, by, has_flow)
    _put_potentials(table, place, by, has_flow)
    _put_load(table, place)
    _put_moisture(table, place)
    specific = _put_substitution(table, place, gases)
    fuels = []
    if table.values["diluent"] != "none" or specific or place.methods("SO2", "F23 CEMF23"):
        place.take("method", parameterCode="SO2", monitoringMethodCode="F23")
        fuels = fuel_tables(table, place, specific)
    monitors.put_monitors(table, place)
    return [table, *fuels]


def _put_mercury(table: Table, place: Place, methods: list[Row]) -> None:
    if len(ways := {_HG_METHODS.get(row["monitoringMethodCode"]) for row in methods}) == 1 and (
        way := ways.pop()
    ):
        table.put("method", way, methods)
    else:
        table.ask("method", f"How is Hg usually measured at {place}?", _HG_METHODS.values())
    if controls := place.controls("HG SO2"):
        text = f"Does {place} have a scrubber or add-on Hg controls? {_has(controls)}"
        table.ask("controls", text, YES_OR_NO)
    for key, scales in (("hg_range_ugscm", "H -"), ("hg_low_range_ugscm", "L")):
        if table.values["method"] == "cems":
            spans = place.take("span", componentTypeCode="HG", spanScaleCode=scales)
            ranges = [(row, "fullScaleRange") for row in spans]
            table.number(key, ranges, f"the {key} at {place}", needed=False)


def _put_gases(table: Table, place: Place, by: dict[str, list[Row]], has_flow: bool) -> list[str]:
    named = {"so2": by.get("so2", []), "nox": by.get("nox_rate", []) + by.get("nox_mass", [])}
    gases = [gas for gas, rows in named.items() if rows]
    diluent = [gas for gas in ("co2", "o2") if has_flow and table.values["diluent"] == gas]
    if gases or diluent:
        table.put("gases", gases + diluent, (row for rows in by.values() for row in rows))
    masses = place.methods("NOX", "NOXR CEM CEMNOXR") if "nox" in gases else []
    place.used.update(masses)
    ways = {_NOX_MASS.get(row["monitoringMethodCode"]) for row in masses}
    if not has_flow:
        table.put(
            "nox_mass", "fuel_flow", [*by["nox_rate"], *place.methods("HI", "AD ADCALC CALC")]
        )
    elif len(ways) == 1 and None not in ways:
        table.put("nox_mass", ways.pop(), masses)
    elif ways:
        table.ask("nox_mass", f"What gives the NOx mass at {place}?", _NOX_MASS.values())
    caps = place.take("default", parameterCode="CO2N O2X", defaultPurposeCode="DC")
    kinds = {_CAPS.get((row["parameterCode"], row.node.raw("defaultValue"))) for row in caps}
    if len(kinds) == 1 and None not in kinds:
        table.put("diluent_cap", kinds.pop(), caps)
    elif kinds:
        table.ask("diluent_cap", f"Whose diluent cap holds at {place}?", _CAPS.values())
    if place.take("formula", formulaCode="19-2"):
        table.ask("fw_factor", f"What wet F-factor does equation 19-2 take at {place}?")
    return gases


def _put_potentials(table: Table, place: Place, by: dict[str, list[Row]], has_flow: bool) -> None:
    diluent = table.values["diluent"] if by.keys() & {"co2", "heat_input"} else None
    needed = {
        "max_potential_flow_scfh": has_flow,
        "max_potential_hg_ugscm": "hg" in by,
        "max_potential_so2_ppm": "so2" in by,
        "max_potential_nox_ppm": "nox_mass" in by,
        "max_potential_nox_lb_mmbtu": "nox_rate" in by,
        "max_potential_co2_pct": diluent == "co2",
        "min_potential_o2_pct": diluent == "o2",
    }
    for key, (default, span, what) in _POTENTIALS.items():
        if span in ("FLOW", "HG") and not needed[key]:
            continue
        spans = place.take("span", componentTypeCode=span, spanScaleCode="H -")
        found = [(row, "mpfValue" if span == "FLOW" else "mpcValue") for row in spans]
        found += [(row, "defaultValue") for row in fuel_default(place, default, "NFS -")]
        table.number(key, found, f"the {what} at {place}", needed=needed.get(key, False))


def _put_load(table: Table, place: Place) -> None:
    if all(unit.record["nonLoadBasedIndicator"] == "1" for unit in place.units):
        table.put("load_based", False, "nonLoadBasedIndicator")
        if bins := place.find("method", substituteDataCode="NLBOP"):
            table.put("operational_bins", True, bins)
    else:
        put_max_load(table, place, needed=True)


def _put_moisture(table: Table, place: Place) -> None:
    place.take("method", parameterCode="H2O", monitoringMethodCode="MMS MTB MWD")
    if place.take("method", parameterCode="H2O", monitoringMethodCode="MDF"):
        rows = place.take("default", parameterCode="H2O", defaultPurposeCode="PM")
        what = f"the default moisture at {place}, in percent"
        table.number("default_moisture_pct", [(row, "defaultValue") for row in rows], what)


def _put_substitution(table: Table, place: Place, gases: list[str]) -> list[str]:
    """The options of §§75.33 and 75.34. Gives the parameters with a history for each fuel."""
    rows = place.find(
        "method", parameterCode=" ".join(_SPECIFIC), substituteDataCode="FSP75 FSP75C"
    )
    rows = [row for row in rows if row in place.used and row["monitoringMethodCode"][:2] != "AD"]
    if specific := list(dict.fromkeys(_SPECIFIC[row["parameterCode"]] for row in rows)):
        table.put("fuel_specific", specific, rows)
        text = f"Do co-fired hours at {place} have a separate history, or the highest fuel's?"
        table.ask("co_fired", text, ["separate", "highest"])
    controls = {gas: found for gas in gases if (found := place.controls(gas.upper()))}
    if controls:
        choices = {"none": [], **{gas: [gas] for gas in controls}}
        choices |= {"both": list(controls)} if len(controls) > 1 else {}
        has = _has([row for found in controls.values() for row in found])
        table.ask("add_on_controls", f"Which gases at {place} have add-on controls? {has}", choices)
    if "nox" in controls and (seasonal := place.find("method", substituteDataCode="OZN75")):
        table.put("separate_ozone_season", True, seasonal)
    return specific


def _has(controls: list[Row]) -> str:
    return f"The file lists {', '.join(dict.fromkeys(row.name for row in controls))}."
