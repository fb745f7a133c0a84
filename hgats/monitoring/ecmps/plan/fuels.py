"""What a monitored location burns, for its F-factors and each fuel's own defaults."""

from hgats.monitoring.ecmps.plan.meters import fuel_default
from hgats.monitoring.ecmps.plan.records import Place, Row
from hgats.monitoring.ecmps.plan.tables import Table

_TABLE_1 = {
    "C": ("anthracite", "bituminous", "subbituminous", "lignite"),
    "W": ("bark", "wood_residue"),
    "LPG": ("propane", "butane"),
    "PTC": ("petroleum_coke",),
    "TDF": ("tire_derived_fuel",),
    "PRP": ("propane",),
    "BUT": ("butane",),
    **dict.fromkeys(("OIL", "DSL"), ("oil",)),
    **dict.fromkeys(("PNG", "NNG"), ("natural_gas",)),
}
"""The rows of appendix F's table 1 that each code can stand for."""
_POTENTIALS = {
    "so2": {"max_potential_so2_ppm": "SO2X"},
    "nox": {"max_potential_nox_lb_mmbtu": "NORX", "max_potential_nox_ppm": "NOCX"},
    "flow": {"max_potential_flow_scfh": "FLOX"},
}


def fuel_tables(location: Table, place: Place, specific: list[str]) -> list[Table]:
    """Also gives the location its usual fuel. `specific` have a history for each fuel."""
    burned: dict[tuple[str, ...], list[Row]] = {}
    for row in (row for unit in place.units for row in unit.take("fuel") if row["fuelCode"]):
        burned.setdefault(_TABLE_1.get(row["fuelCode"], (row["fuelCode"].lower(),)), []).append(row)
    tables = {names: _fuel(place, names, rows, specific) for names, rows in burned.items()}
    primary = [n for n, rows in burned.items() if any(row["indicatorCode"] == "P" for row in rows)]
    if len(primary) == 1:
        location.put("fuel", tables[primary[0]].values["name"], burned[primary[0]])
        if len(burned) > 1:
            location.sources["fuel"] += "; an hour on another needs the hourly column fuel"
    else:
        names = (name for each in primary or burned or _TABLE_1.values() for name in each)
        location.ask("fuel", f"What is usually burned at {place}?", names)
    return list(tables.values())


def _fuel(place: Place, names: tuple[str, ...], rows: list[Row], specific: list[str]) -> Table:
    code, codes = rows[0]["fuelCode"], " ".join(row["fuelCode"] for row in rows)
    word = {"C": "the coal", "W": "the wood"}.get(code, code)
    table, fuel = Table("location.fuels", f"{place.id}.fuels.{code}"), f"{word} at {place}"
    if len(names) == 1:
        table.put("name", names[0], rows)
    else:
        table.ask("name", f"What kind of fuel is {fuel}?", names)
    if code not in _TABLE_1:
        table.ask("f_factor", f"What is the dry F-factor of {fuel}, in dscf/mmBtu?")
        table.ask("fc_factor", f"What is the Fc factor of {fuel}, in scf/mmBtu?")
    defaults = {
        key: fuel_default(place, parameter, codes)
        for gas in specific
        for key, parameter in _POTENTIALS.get(gas, {}).items()
    }
    if place.methods("SO2", "F23 CEMF23"):
        defaults["default_so2_lb_mmbtu"] = fuel_default(place, "SO2R", codes, "F23")
    for key, found in defaults.items():
        values = [(row, "defaultValue") for row in found]
        table.number(key, values, f"the {key} of {fuel}", needed=False)
    return table
