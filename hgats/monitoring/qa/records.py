"""A monitor's test as it was run: its gas injections, or its runs against a reference method."""

from decimal import Decimal
from typing import Annotated, Literal, Self
from unicodedata import normalize

from pydantic import Field, field_validator, model_validator

from hgats.monitoring.clock import clock_hour
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.plan.stack import Moisture
from hgats.monitoring.qa.monitors import Load as Load
from hgats.monitoring.status import Parameter
from hgats.monitoring.toml_files import FacilityId, Id, Moment, Positive, Quantity
from hgats.program.validation import Record

Kind = Literal[
    "daily_calibration",
    "seven_day_calibration",
    "linearity",
    "system_integrity",
    "weekly_integrity",
    "cycle_time",
    "rata",
    "ps12a_drift",
    "ps12a_measurement_error",
    "ps12a_relative_accuracy",
]
Level = Literal["zero", "low", "mid", "high"]
Range = Literal["low", "high"]
Gas = Literal["elemental", "oxidized"]
ReferenceMethod = Literal["ontario_hydro", "method_29", "instrumental"]
Side = Literal["reference", "monitor"]

KIND_NAMES: dict[Kind, str] = {
    "daily_calibration": "daily calibration error test",
    "seven_day_calibration": "7-day calibration error test",
    "linearity": "linearity check",
    "system_integrity": "3-level system integrity check",
    "weekly_integrity": "weekly system integrity check",
    "cycle_time": "cycle time test",
    "rata": "relative accuracy test audit",
    "ps12a_drift": "PS-12A drift test",
    "ps12a_measurement_error": "PS-12A measurement error test",
    "ps12a_relative_accuracy": "PS-12A relative accuracy test",
}
PARAMETER_NAMES: dict[Parameter, str] = {
    "hg": "Hg",
    "flow": "flow",
    "moisture": "moisture",
    "so2": "SO₂",
    "nox": "NOₓ",
    "co2": "CO₂",
    "o2": "O₂",
}
AUDITS: tuple[Kind, ...] = ("rata", "ps12a_relative_accuracy")
SEVEN_DAYS: tuple[Kind, ...] = ("seven_day_calibration", "ps12a_drift")
MAX_RUNS = 31
"""At one load: the t-values go no further."""

_OF_ANY_MONITOR = ("daily_calibration", "seven_day_calibration", "rata")
_OF_GAS_MONITORS = ("linearity", "cycle_time")
_FOR_ONE_PARAMETER: dict[str, Parameter] = {
    **dict.fromkeys(("gas", "reference_method", "reference_b", "monitor_b"), "hg"),
    **dict.fromkeys(("differential_pressure", "stack_area_ft2", "load"), "flow"),
    **dict.fromkeys(("normal_load", "second_load", "second_load_normal"), "flow"),
    "nox_diluent": "nox",
}
_FOR_AUDITS = (
    *("runs", "reference_method", "wet", "default_bias_factor", "nox_diluent"),
    *("stack_area_ft2", "normal_load", "second_load", "second_load_normal"),
)


class _Worded(Record):
    @field_validator("parameter", "kind", "level", "gas", "load", mode="before", check_fields=False)
    @classmethod
    def _in_any_case(cls, word: object) -> object:
        """People write Hg and SO₂."""
        return normalize("NFKC", word).strip().lower() if isinstance(word, str) else word


class Injection(_Worded):
    level: Level
    reference: Quantity
    response: Annotated[Decimal, Field(max_digits=24, decimal_places=12)] | None = None
    """An analyzer may read below zero."""
    at: Moment | None = None
    gas: Gas | None = None
    minutes: Quantity | None = None
    """In a cycle time test, how long the response took."""


class Run(_Worded):
    reference: Quantity
    monitor: Quantity
    reference_b: Quantity | None = None
    """From the second of paired trains."""
    monitor_b: Quantity | None = None
    """From the second of paired sorbent traps."""
    used: bool = True
    """False for a run that the tester chose to leave out."""
    valid: bool = True
    """False for a run that failed a check of its own, such as those of table K-1."""
    minutes: Quantity | None = None
    moisture_pct: Moisture | None = None
    load: Load | None = None


class MonitorTest(_Worded):
    facility_id: FacilityId
    location: Id
    parameter: Parameter
    kind: Kind
    completed: Moment
    name: Annotated[str, Field(max_length=60)] = ""

    span: Positive | None = None
    range: Range | None = None
    gas: Gas | None = None
    """For those injections that do not say."""
    differential_pressure: bool = False
    injections: tuple[Injection, ...] = Field((), max_length=100)

    reference_method: ReferenceMethod | None = None
    wet: Side | None = None
    """The side that measured wet, where the other measured dry."""
    default_bias_factor: bool = False
    nox_diluent: bool = False
    """The runs are in lb/mmBtu."""
    stack_area_ft2: Positive | None = None
    normal_load: Load | None = None
    second_load: Load | None = None
    """The one that is used most after the normal load."""
    second_load_normal: bool = False
    runs: tuple[Run, ...] = Field((), max_length=3 * MAX_RUNS)

    @property
    def key(self) -> LocationKey:
        return LocationKey(self.facility_id, self.location)

    @property
    def clock(self) -> int:
        """The hour in which it was completed."""
        return clock_hour(self.completed)

    @property
    def identity(self) -> object:
        return self.key, self.parameter, self.kind, self.range, self.nox_diluent, self.completed

    @property
    def of_part_75(self) -> bool:
        return not self.kind.startswith("ps12a")

    @property
    def title(self) -> str:
        monitor = f"{PARAMETER_NAMES[self.parameter]} at {self.key}"
        return f"{monitor}: {KIND_NAMES[self.kind]} of {self.completed:%Y-%m-%d %H:%M}"

    def gas_of(self, injection: Injection) -> Gas | None:
        return injection.gas or self.gas

    @model_validator(mode="after")
    def _fits_its_parameter(self) -> Self:
        of_gas = self.kind in _OF_GAS_MONITORS and self.parameter not in ("flow", "moisture")
        if not (self.parameter == "hg" or self.kind in _OF_ANY_MONITOR or of_gas):
            raise ValueError(f"there is no {KIND_NAMES[self.kind]} for {self.parameter}")
        parts: list[Record] = [self, *self.injections, *self.runs]
        for part in parts:
            for name in sorted(part.model_fields_set & _FOR_ONE_PARAMETER.keys()):
                parameter = _FOR_ONE_PARAMETER[name]
                if parameter != self.parameter and getattr(part, name):
                    raise ValueError(f"{name} is for {parameter}, not for {self.parameter}")
        return self

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        audit = self.kind in AUDITS
        for name in ("injections",) if audit else _FOR_AUDITS:
            if getattr(self, name):
                raise ValueError(f"{name} has no place in a {KIND_NAMES[self.kind]}")
        for name in self._needed():
            if not getattr(self, name):
                raise ValueError(f"a {KIND_NAMES[self.kind]} needs its {name}")
        if audit:
            self._check_runs()
        else:
            self._check_injections()
        return self

    def _needed(self) -> list[str]:
        if self.kind not in AUDITS:
            return ["span", "injections"]
        loads = {run.load for run in self.runs} - {None}
        return ["runs", "normal_load"] if len(loads) > 1 else ["runs"]

    def _check_injections(self) -> None:
        needed = ["minutes" if self.kind == "cycle_time" else "response"]
        needed += ["at"] if self.kind in SEVEN_DAYS else []
        for number, injection in enumerate(self.injections, start=1):
            for name in needed:
                if getattr(injection, name) is None:
                    raise ValueError(f"injection {number} needs a value for {name}")
            if injection.at and injection.at > self.completed:
                raise ValueError(f"injection {number} is later than the test's completion")
            if self.kind == "ps12a_measurement_error" and not self.gas_of(injection):
                raise ValueError(f"injection {number} needs its gas: elemental or oxidized")

    def _check_runs(self) -> None:
        loads = [run.load for run in self.runs]
        if max(map(loads.count, loads)) > MAX_RUNS:
            raise ValueError(f"has more than the limit of {MAX_RUNS} runs at one load")
        if len(set(loads)) > 1 and None in loads:
            raise ValueError(f"run {loads.index(None) + 1} needs a load, as the others have one")
        if self.second_load_normal and not self.second_load:
            raise ValueError("second_load_normal needs a second_load")
        for load in (self.normal_load, self.second_load):
            if load and loads[0] and load not in loads:
                raise ValueError(f"no run is at the {load} load")
        for number, run in enumerate(self.runs, start=1):
            if self.wet and run.moisture_pct is None:
                raise ValueError(f"run {number} needs moisture_pct, as the {self.wet} is wet")
            if not self.wet and run.moisture_pct is not None:
                raise ValueError("with moisture_pct, say which is wet: reference or monitor")
