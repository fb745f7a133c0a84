"""A unit or pipe whose fuel is metered, as `[[metered]]` tables (appendices D and E)."""

from collections import Counter
from typing import get_args

from hgats.monitoring.ecmps.plan.records import Place, Row
from hgats.monitoring.ecmps.plan.tables import YES_OR_NO, Table
from hgats.monitoring.fuel_names import Oil
from hgats.monitoring.plan.fuels import Gas, Sampling

_KINDS = {
    "PNG": "pipeline_natural_gas",
    "NNG": "natural_gas",
    "LFG": "landfill_gas",
    "RFG": "refinery_gas",
    "BUT": "butane",
    "PRP": "propane",
    "DSL": "distillate_oil",
}
_FLOW_UNITS = {
    "HSCF": "hscf",
    "LBHR": "lb",
    "GALHR": "gal",
    "BBLHR": "bbl",
    "SCFH": "scf",
    "M3HR": "m3",
}
_UNITS_OF = {"GAS": ["hscf"], "OILM": ["lb"], "OILV": ["gal", "bbl", "scf", "m3"]}
_APPORTIONED = {"F-21A": "load", "F-21B": "steam_load", "F-21D": "fuel_flow"}


def meter_systems(place: Place) -> list[Row]:
    return place.find("system", systemTypeCode=" ".join(_UNITS_OF), systemDesignationCode="P -")


def fuel_default(place: Place, parameter: str, fuels: str, purpose: str = "MD") -> list[Row]:
    """For any operating condition, or else the uncontrolled one."""
    codes = {"parameterCode": parameter, "defaultPurposeCode": purpose, "fuelCode": fuels}
    return place.take("default", None, operatingConditionCode="A U -", **codes)


def put_max_load(table: Table, place: Place, *, needed: bool) -> None:
    loads = place.take("load", maximumLoadUnitsOfMeasureCode="MW")
    what = f"the maximum hourly load at {place}, in MW"
    table.number("max_load_mw", [(row, "maximumLoadValue") for row in loads], what, needed=False)
    if (needed or place.find("load")) and "max_load_mw" not in table.values:
        text = f"What is {what}? Load ranges here are in megawatts, and the file gives none."
        table.ask("max_load_mw", text, required=needed)


def metered_tables(place: Place) -> list[Table]:
    methods, systems = place.methods("HI SO2 CO2", "AD ADCALC"), meter_systems(place)
    if not (methods and systems and place.units):
        return []
    place.used.update(methods, systems)
    table = Table.of("metered", place, f"{place.id}.meters")
    table.ask_if_certified(f"the fuel meters at {place}")
    put_max_load(table, place, needed=False)
    if carbon := place.take("method", parameterCode="CO2 CO2M", monitoringMethodCode="FSA"):
        table.put("co2", "carbon", carbon)
    elif not place.methods("SO2 CO2", "AD"):
        table.put("heat_input_only", True, "no method gives SO2 or CO2 from fuel")
    if place.is_unit:
        _put_curve(table, place)
    else:
        _put_pipe(table, place)
    counts = Counter(row["fuelCode"] for row in systems)
    return [table, *(_fuel(table, place, row, counts[row["fuelCode"]] > 1) for row in systems)]


def _put_curve(table: Table, place: Place) -> None:
    if not (curve := place.take("method", parameterCode="NOXR", monitoringMethodCode="AE")):
        return
    place.take("method", parameterCode="NOX", monitoringMethodCode="NOXR")
    table.put("peaking", True, place.take("qualification", qualificationTypeCode="PK SK") or curve)
    table.put("nox_curve", True, [*curve, *place.take("system", systemTypeCode="NOXE")])
    capacities = [(row, "maximumHourlyHeatInputCapacity") for row in place.take("capacity")]
    what = f"the maximum heat input of {place}, in mmBtu/hr"
    table.number("max_heat_input_mmbtu_hr", capacities, what, needed=False)
    if controls := place.controls("NOX"):
        names = ", ".join(dict.fromkeys(row["controlCode"] for row in controls))
        text = f"Are the NOx controls of {place} ({names}) add-on controls?"
        table.ask("nox_controls", text, YES_OR_NO)


def _put_pipe(table: Table, place: Place) -> None:
    table.put("units", [unit.id for unit in place.units], place.links)
    codes = " ".join(_APPORTIONED)
    formulas = [row for unit in place.units for row in unit.take("formula", formulaCode=codes)]
    if len(ways := {_APPORTIONED[row["formulaCode"]] for row in formulas}) == 1:
        table.put("apportion_by", ways.pop(), formulas)
    elif len(place.units) > 1:
        text = f"By what is the heat input of {place} divided among its units?"
        table.ask("apportion_by", text, _APPORTIONED.values())


def _fuel(metered: Table, place: Place, system: Row, is_one_of_several: bool) -> Table:
    code, is_gas = system["fuelCode"] or system["systemTypeCode"], system["systemTypeCode"] == "GAS"
    name = f"{code} {system['monitoringSystemId']}" if is_one_of_several else code
    table, fuel = Table("metered.fuel", f"{place.id}.{name}"), f"{name} at {place}"
    table.put("name", name, [system])
    for unit in place.units:
        unit.take("fuel", fuelCode=code)
    if code in _KINDS:
        table.put("kind", _KINDS[code], [system])
    else:
        table.ask("kind", f"What kind of fuel is {fuel}?", get_args(Gas if is_gas else Oil))
    flows = place.take("fuel flow", system)
    units = {
        row["systemFuelFlowUnitsOfMeasureCode"] or row["systemFuelFlowUOMCode"] for row in flows
    }
    if len(units) == 1 and (unit_of_flow := _FLOW_UNITS.get(units.pop())):
        table.put("flow_unit", unit_of_flow, flows)
    else:
        flows = []
        text = f"In what unit is {fuel} metered?"
        table.ask("flow_unit", text, _UNITS_OF[system["systemTypeCode"]])
    maxima = [(row, "maximumFuelFlowRate") for row in flows]
    table.number("max_flow", maxima, f"the maximum hourly flow of {fuel}")
    _ask_of_samples(table, fuel, is_gas)
    if (
        is_gas
        and code not in ("PNG", "NNG", "BUT", "PRP")
        and "heat_input_only" not in metered.values
    ):
        table.ask("fc_factor", f"What is the Fc factor of {fuel}, in scf/mmBtu?")
    if is_gas and "co2" in metered.values:
        table.ask("density_lb_hscf", f"What is the density of {fuel}, in lb/100 scf?")
    if code == "NNG":
        text = f"If {fuel} has a default SO2 rate, what is it, in lb/mmBtu?"
        table.ask("default_so2_lb_mmbtu", text, required=False)
    if "nox_curve" in metered.values:
        rates = fuel_default(place, "NORX", code) or fuel_default(place, "NORX", "NFS")
        what = f"the maximum potential NOx rate of {fuel}, in lb/mmBtu"
        table.number("max_potential_nox_lb_mmbtu", [(row, "defaultValue") for row in rates], what)
    return table


def _ask_of_samples(table: Table, fuel: str, is_gas: bool) -> None:
    """ECMPS has these hour by hour, in its emissions files."""
    table.ask("sampling", f"How often is {fuel} sampled?", get_args(Sampling))
    if table.values["kind"] != "pipeline_natural_gas":
        text = f"If the sulfur of {fuel} is sampled at other times, how often?"
        table.ask("sulfur_sampling", text, get_args(Sampling), required=False)
    used = ["latest", "highest_previous_year", *([] if is_gas else ["highest_of_30"])]
    table.ask("value_used", f"Which sample of {fuel} is used for an hour?", used)
