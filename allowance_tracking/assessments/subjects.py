"""What can be assessed, and the files that each takes."""

from typing import NamedTuple

from allowance_tracking.emissions.limits import HOURS, TRAPS
from hgats.monitoring.toml_files import TOML_LIMITS
from hgats.tabular.files import LIMITS, Limits


class Role(NamedTuple):
    label: str
    hint: str
    limits: Limits = LIMITS


class Subject(NamedTuple):
    title: str
    summary: str
    section: str
    table: str
    """Of the plan, which must have at least one."""
    files: tuple[str, ...]
    required: tuple[str, ...] = ()


ROLES = {
    "plan": Role("Plan for this assessment", "", TOML_LIMITS),
    "flows": Role("Fuel flows", "CSV or XLSX: each meter’s hourly readings."),
    "samples": Role("Fuel samples", "CSV or XLSX: sulfur, calorific value, density and carbon."),
    "days": Role("Daily tons", "CSV or XLSX: each day’s coal and sorbent."),
    "fuel_tests": Role("NOₓ and flowmeter tests", "TOML.", TOML_LIMITS),
    "hourly": Role(
        "Hourly readings",
        "CSV or XLSX. Mark start-up, shutdown and malfunction in the column operating_state.",
        HOURS,
    ),
    "fuel_log": Role(
        "Fuel log", "CSV or XLSX: each fuel’s heat input by day, for a blend or for samples."
    ),
    "opacity": Role("Opacity", "CSV or XLSX: from a monitor, or by Method 9."),
    "records": Role(
        "Records",
        "TOML: suppliers’ certifications, particulate tests and notes for the report.",
        TOML_LIMITS,
    ),
    "tests": Role(
        "Monitors’ tests",
        "Of a [[location]] in the plan. Its hours out of control are then left out.",
    ),
    "traps": Role("Trap results", "Only where the plan has sorbent traps.", TRAPS),
    "trap_log": Role("Trap sampler’s log", "It goes with the trap results."),
}
"""The files, as `hgats fuels` and `hgats limits` take them."""

KEPT_WITH_QUARTERS = ("hourly", "tests", "traps", "trap_log")
"""What the registry has already, for an assessment from the source's quarters."""

SUBJECTS = {
    "fuels": Subject(
        "Emissions from fuel",
        "Heat input, SO₂, NOₓ and CO₂ from fuel flow and samples.",
        "part 75, appendices D, E and G",
        "metered",
        ("flows", "samples", "days", "fuel_tests"),
        required=("flows", "samples"),
    ),
    "da": Subject(
        "Mercury limit of subpart Da",
        "A new utility unit’s 12-month rolling average, against its limit.",
        "60.45a",
        "subpart_da",
        ("hourly", "fuel_log", "records", "tests", "traps", "trap_log"),
    ),
    "dc": Subject(
        "Limits of subpart Dc",
        "A small steam unit’s SO₂, particulate matter and opacity, against their limits.",
        "60.40c",
        "subpart_dc",
        ("hourly", "fuel_log", "opacity", "records", "tests"),
    ),
}
