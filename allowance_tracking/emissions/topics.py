"""The pages that a location has, and what its totals are called."""

from typing import NamedTuple

FIGURES = {
    "operating_hours": "operating hours",
    "hg_oz": "mercury (oz)",
    "hg_substituted_hours": "hours with mercury substituted",
    "hg_missing_hours": "hours with no mercury mass",
    "substituted_hours": "hours with a substitute",
    "heat_input_mmbtu": "heat input (mmBtu)",
    "so2_tons": "SO₂ (tons)",
    "nox_lb_mmbtu": "average NOₓ rate (lb/mmBtu)",
    "nox_tons": "NOₓ (tons)",
    "co2_tons": "CO₂ (tons)",
}


class Topic(NamedTuple):
    title: str
    columns: tuple[str, ...]
    """Of the computed hours. A location has the page if it has the first."""


TOPICS = {
    "mercury": Topic("Mercury", ("hg_oz", "hg_ugscm")),
    "flow": Topic("Flow", ("flow_scfh",)),
    "moisture": Topic("Moisture", ("moisture_pct",)),
    "heat-input": Topic("Heat input", ("heat_input_mmbtu_hr", "co2_pct", "o2_pct", "o2_wet_pct")),
    "so2": Topic("SO₂", ("so2_lb_hr", "so2_ppm")),
    "nox-rate": Topic("NOₓ rate", ("nox_lb_mmbtu", "nox_moisture_pct")),
    "nox-mass": Topic("NOₓ mass", ("nox_lb_hr", "nox_ppm")),
    "co2": Topic("CO₂", ("co2_tons_hr", "co2_pct")),
}
