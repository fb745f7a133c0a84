"""The codes of a quarterly emissions file. The methods of determination are §75.57's table 4a."""

from typing import Literal

Method = Literal["measured", "zero", "prescribed", "trap", "substitute", "bypass", "none"]

_METHODS: dict[Method, tuple[int, ...]] = {
    "measured": (1, 2, 3, 4, 17, 22, 53, 54),
    "zero": (21,),
    # Set by the rule for a reading off the scale. Taking the hour as missing would understate it.
    "prescribed": (16, 18, 19, 20),
    "trap": (32, 33, 41, 42, 43, 44),
    "substitute": (5, 6, 7, 8, 9, 10, 11, 12, 13, 15, 25, 55),
    "bypass": (23, 24),
    "none": (34, 35, 46, 47, 48),
}
METHODS = {code: method for method, codes in _METHODS.items() for code in codes}
ON_CONTROLS = {6, 7, 8, 9, 10, 11, 13, 15}
"""With add-on controls, §75.34(a) allows these only in an hour whose controls are documented."""
BY_PETITION = 54

MONITORED = {
    "SO2C": "so2_ppm",
    "NOXC": "nox_ppm",
    "CO2C": "co2_pct",
    "O2C": "o2_pct",
    "FLOW": "flow_scfh",
    "H2O": "moisture_pct",
    "HGC": "hg_ugscm",
    "HCLC": "",
    "HFC": "",
}
DERIVED = {
    "HI": "heat_input_mmbtu_hr",
    "SO2": "so2_lb_hr",
    "NOXR": "nox_lb_mmbtu",
    "NOX": "nox_lb_hr",
    "CO2": "co2_tons_hr",
    "CO2C": "co2_pct",
    "H2O": "moisture_pct",
}
LOADS = {"MW": "gross_load_mw", "KLBHR": "steam_load_klb_hr", "MMBTUHR": ""}

FLOW_UNITS = {"HSCF": "hscf", "GALHR": "gal", "BBLHR": "bbl", "M3HR": "m3", "SCFH": "scf"}
IS_METERED = {"0": True, "9": True, "1": False, "3": False, "4": False}
"""By a fuel flow's source of data. Igniter oil (5, 6) has no certified meter, and is refused."""

FUELS = {
    "C": ("anthracite", "bituminous", "subbituminous", "lignite"),
    "ANT": ("anthracite",),
    "BT": ("bituminous",),
    "SB": ("subbituminous",),
    "LIG": ("lignite",),
    "PTC": ("petroleum_coke",),
    "TDF": ("tire_derived_fuel",),
    "W": ("wood_residue", "bark"),
    "DSL": ("distillate_oil", "diesel", "oil"),
    "OIL": ("residual_oil", "oil"),
    "OOL": ("distillate_oil", "residual_oil", "oil"),
    "PNG": ("pipeline_natural_gas", "natural_gas"),
    "NNG": ("natural_gas",),
    "LFG": ("landfill_gas",),
    "RFG": ("refinery_gas",),
    "BUT": ("butane",),
    "PRP": ("propane",),
    "LPG": ("propane", "butane"),
    **dict.fromkeys(("OGS", "PRG", "PDG", "BFG", "COG", "CDG", "DGG", "SRG"), ("other_gas",)),
}
"""What a plan of ours may call each."""
NO_ONE_FUEL = {"MIX", "NFS"}

MONITOR_LISTS = (
    *("monitorHourlyValueData", "monitorHourlyValue"),
    *("matsMonitorHourlyValueData", "matsMonitorHourlyValue"),
)
DERIVED_LISTS = (
    *("derivedHourlyValueData", "derivedHourlyValue"),
    *("matsDerivedHourlyValueData", "matsDerivedHourlyValue"),
)
FLOW_LISTS = ("hourlyFuelFlowData", "hourlyFuelFlow")
FUEL_VALUES = "hourlyParameterFuelFlowData"
HOURS = "hourlyOperatingData"
PASSED_OVER = (
    *("summaryValueData", "dailyEmissionData", "dailyTestSummaryData", "weeklyTestSummaryData"),
    *("longTermFuelFlowData", "sorbentTrapData", "nsps4tSummaryData", "dailyBackstopData"),
    *("hourlyGFMData", "hourlyGasFlowMeter"),
)
