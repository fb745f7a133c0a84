"""A guide to each file of an assessment. A subject's examples make one assessment together."""

from datetime import date

from hgats.monitoring.fuels.trials import FuelTests
from hgats.monitoring.guides import tables
from hgats.monitoring.guides.keys import toml_guide
from hgats.monitoring.limits.records import Records
from hgats.monitoring.plan import Plan
from hgats.tabular.guides import Cells, Guide

_DAY = date(2010, 7, 15)
_PLANS = {
    "fuels": """\
[[metered]]
facility_id = {facility_id}
id = "1"
max_load_mw = 100
sorbent = {{}}

[[metered.fuel]]
name = "gas"
kind = "pipeline_natural_gas"
flow_unit = "hscf"
max_flow = 11000
sampling = "monthly"
""",
    "da": """\
[[location]]
facility_id = {facility_id}
id = "1"
method = "sorbent_trap"
basis = "dry"
max_potential_hg_ugscm = 10
max_potential_flow_scfh = 30000000
max_load_mw = 120

[[subpart_da]]
facility_id = {facility_id}
id = "1"
commenced_construction = 2006-03-01
capacity_mw = 120
fuels = ["bituminous"]
""",
    "dc": """\
[[subpart_dc]]
facility_id = {facility_id}
id = "1"
commenced_construction = 1995-05-01
capacity_mmbtu_hr = 90
fuels = ["bituminous"]

# Only to give the monitors' tests.
[[location]]
facility_id = {facility_id}
id = "1"
basis = "dry"
gases = ["so2"]
max_potential_so2_ppm = 2000
max_potential_flow_scfh = 1500000
max_load_mw = 9
""",
}
_OF_A_LOCATION = (
    *("facility_id", "id", "basis", "default_moisture_pct"),
    *("max_load_mw", "max_potential_flow_scfh"),
)
_SECTIONS: dict[str, dict[str, tuple[str, ...]]] = {
    "fuels": {"metered": ()},
    "da": {"location": (*_OF_A_LOCATION, "method", "max_potential_hg_ugscm"), "subpart_da": ()},
    "dc": {"subpart_dc": (), "location": (*_OF_A_LOCATION, "gases", "max_potential_so2_ppm")},
}
_FUEL_TESTS = """\
[[accuracy_test]]
facility_id = {facility_id}
location = "1"
fuel = "gas"
completed = 2010-04-20 10:00:00
upper_range_value = 12000
runs = [
  {{ level = "low", reference = 3000, meter = 3060 }},
  {{ level = "mid", reference = 6500, meter = 6590 }},
  {{ level = "high", reference = 10000, meter = 9850 }},
]
"""
_RECORDS = """\
[[note]]
facility_id = {facility_id}
unit_id = "1"
date = 2010-07-15
about = "quality_assurance"
text = "Every daily drift test passed."
"""
_HOURLY = {
    "da": (
        *("gross_load_mw", "hg_ugscm", "flow_scfh", "moisture_pct", "bypass", "operating_state"),
        *("grid_mw", "process_steam_mw", "process_steam_mmbtu_hr"),
    ),
    "dc": (
        *("so2_ppm", "o2_pct", "co2_pct", "o2_wet_pct", "moisture_pct", "operating_state"),
        *("so2_inlet_ppm", "o2_inlet_pct", "co2_inlet_pct", "so2_lb_mmbtu", "so2_inlet_lb_mmbtu"),
    ),
}


def guides_for(subject: str, facility_id: int) -> dict[str, Guide]:
    """By role."""
    place: Cells = {"facility_id": facility_id, "location": "1", "unit_id": "1", "date": _DAY}
    text, note = _PLANS[subject].format(**place), "A section for each unit."
    plan = toml_guide("plan", "Plan", note, Plan, text, only=_SECTIONS[subject])
    if subject == "fuels":
        text, note = _FUEL_TESTS.format(**place), "A section for each test."
        return {
            "plan": plan,
            "flows": tables.FLOWS.guide({**place, "fuel": "gas"}),
            "samples": tables.SAMPLES.guide({**place, "fuel": "gas"}),
            "days": tables.DAYS.guide(place),
            "fuel_tests": toml_guide("fuel-tests", "Fuel tests", note, FuelTests, text),
        }
    is_da, note = subject == "da", "A section for each shipment, test or note."
    return {
        "plan": plan,
        "hourly": tables.HOURS_UNDER_LIMITS.guide(place, only=_HOURLY[subject]),
        "fuel_log": tables.FUEL_LOG.guide(place),
        "opacity": tables.OPACITY.guide(place),
        "records": toml_guide("records", "Records", note, Records, _RECORDS.format(**place)),
        "tests": tables.TESTS.guide(
            {**place, "parameter": "co2" if is_da else "so2"},
            hidden=() if is_da else tables.OF_MERCURY,
        ),
        "traps": tables.TRAPS.guide({**place, "start_date": _DAY, "end_date": _DAY}),
        "trap_log": tables.TRAP_LOG.guide(place),
    }
