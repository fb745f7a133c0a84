"""Guides to the tables. Each takes the cells that place its example, such as a location."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from hgats.monitoring.files import hourly
from hgats.monitoring.files.large import KEYS
from hgats.monitoring.fuels import files as fuels
from hgats.monitoring.guides.meanings import meanings_of
from hgats.monitoring.limits import files as limits
from hgats.monitoring.mercury.traps import files as traps
from hgats.monitoring.qa import table as tests
from hgats.tabular.columns import Columns
from hgats.tabular.guides import Cells, Guide, table_guide

OF_MERCURY = frozenset(
    {
        *("hg", "hg_ugscm", "hg_high_range_ok", "gas", "reference_method"),
        *("reference_b", "monitor_b", "system_integrity", "weekly_integrity"),
        *("ps12a_drift", "ps12a_measurement_error", "ps12a_relative_accuracy"),
    }
)
"""The columns and words that a plant with no mercury program is not shown."""


class Table(NamedTuple):
    name: str
    title: str
    note: str
    columns: Columns
    example: Sequence[Cells]

    def guide(
        self,
        place: Cells,
        *,
        only: Collection[str] | None = None,
        hidden: Collection[str] = (),
        rows: Callable[[], Iterable[Cells]] = tuple,
    ) -> Guide:
        """`only` has the optional columns to keep. A cell of `place` that is None is left out."""
        kept = [c for c in self.columns if c.required or only is None or c.name in only]
        merged = ({**row, **place} for row in self.example)
        example = [{name: cell for name, cell in row.items() if cell is not None} for row in merged]
        return table_guide(
            self.name, self.title, self.note, meanings_of(kept), example, rows=rows, hidden=hidden
        )


_READINGS = {
    **{"operating_time": "1.00", "gross_load_mw": 100, "flow_scfh": 15_000_000},
    **{"hg_ugscm": "2.1", "moisture_pct": "8.5", "so2_ppm": "120.0", "nox_ppm": "85.0"},
    **{"co2_pct": "11.5", "o2_pct": "6.0"},
}
_TRAP = {
    **{"start_hour": 0, "end_hour": 1, "section_3_ug": "0.098"},
    **{"spike_ug": "0.100", "volume_dscm": "0.036", "target_rate_lpm": "0.30"},
    **{"pre_leak_lpm": "0.004", "average_rate_lpm": "0.30", "post_leak_lpm": "0.006"},
}
_HOURS = "A row for each location and clock hour, as measured. An hour with no row did not operate."

HOURS = Table(
    "hours",
    "Hours",
    f"{_HOURS} An empty reading is substituted.",
    (*KEYS, *hourly.COLUMNS),
    [
        _READINGS
        | dict.fromkeys(("controls_ok", "so2_controls_ok", "nox_controls_ok"), "yes")
        | {"hour": hour, "operational_bin": 1}
        for hour in (0, 1)
    ],
)
HOURS_UNDER_LIMITS = Table(
    "hourly",
    "Hourly readings",
    _HOURS,
    (*HOURS.columns, *limits.FURTHER),
    [_READINGS | {"hour": 0, "operating_state": "startup"}, _READINGS | {"hour": 1}],
)
TRAPS = Table(
    "traps",
    "Trap results",
    "A row for each trap. The two of a pair have the same hours.",
    traps.COLUMNS,
    [
        _TRAP | {"trap_id": "T101", "section_1_ug": "0.110", "section_2_ug": "0.002"},
        _TRAP | {"trap_id": "T102", "section_1_ug": "0.112", "section_2_ug": "0.003"},
    ],
)
TRAP_LOG = Table(
    "trap-log",
    "Sampler's log",
    "A row for each trap and hour.",
    traps.LOG_COLUMNS,
    [
        {"trap_id": trap, "hour": hour, "flow_scfh": 15_000_000, "sample_rate_lpm": "0.30"}
        for trap in ("T101", "T102")
        for hour in (0, 1)
    ],
)
FLOWS = Table(
    "flows",
    "Fuel flows",
    "A row for each location, hour and fuel. A unit on a common pipe has its load and no fuel.",
    fuels.FLOW_COLUMNS,
    [
        {"hour": hour, "operating_time": "1.00", "fuel_flow": flow, "gross_load_mw": load}
        for hour, flow, load in ((0, 5000, 45), (1, 9000, 88))
    ],
)
SAMPLES = Table(
    "samples",
    "Fuel samples",
    "A row for each sample. Leave an invalid result empty.",
    fuels.SAMPLE_COLUMNS,
    [{"gcv_btu_hscf": 102_000, "sulfur_gr_hscf": "0.3"}],
)
OF_OIL: Cells = {
    **{"gcv_btu_hscf": None, "sulfur_gr_hscf": None},
    **{"gcv_btu_lb": 19_500, "sulfur_pct": "0.05", "density_lb_gal": "7.1"},
}
"""In place of the example's sample of gas."""
DAYS = Table(
    "days",
    "Daily tons",
    "A row for each day's coal or sorbent.",
    fuels.DAY_COLUMNS,
    [{"material": "sorbent", "tons": 2}],
)
FUEL_LOG = Table(
    "fuel-log",
    "Fuel log",
    "A row for each unit, day and fuel.",
    (*limits.OF_A_UNIT, *limits.FUEL_LOG),
    [{"fuel": "bituminous", "heat_input_mmbtu": 160}],
)
OPACITY = Table(
    "opacity",
    "Opacity",
    "A row for each six-minute average.",
    (*limits.OF_A_UNIT, *limits.OPACITY),
    [{"hour": 1, "minute": 0, "opacity_pct": 9}, {"hour": 1, "minute": 6, "opacity_pct": 11}],
)
_CALIBRATION = {"kind": "daily_calibration", "time": "00:15", "span": 10}
TESTS = Table(
    "tests",
    "Monitor tests",
    "A row for each injection or run. The manual's page on monitor tests has each kind, and TOML.",
    tests.COLUMNS,
    [
        _CALIBRATION | {"level": "zero", "reference": 0, "response": "0.1"},
        _CALIBRATION | {"level": "high", "reference": 9, "response": "9.1"},
    ],
)
