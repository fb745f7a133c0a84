"""Reads the hourly file, the fuel log, the opacity averages and the records, for a plan's units."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time
from decimal import Decimal
from fractions import Fraction
from typing import Any, get_args

from hgats.errors import Fault, Findings
from hgats.monitoring.files.hourly import read_planned
from hgats.monitoring.files.large import KEYS, reading
from hgats.monitoring.fuel_names import SYNONYMS
from hgats.monitoring.hours import PLACES, Hours, LocationKey
from hgats.monitoring.limits.evidence import DailyFuel, Opacity, State
from hgats.monitoring.limits.records import Certification, Records
from hgats.monitoring.plan import Plan
from hgats.monitoring.plan.limits import Facility, FuelType
from hgats.monitoring.toml_files import read_toml
from hgats.tabular.columns import Column, Columns
from hgats.tabular.files import File
from hgats.tabular.kinds import Choice, Number, Scaled, Whole
from hgats.tabular.reading import Row, read_table

_STATE: Column[State] = Column(
    "operating_state",
    Choice({s: s for s in get_args(State)}, f"one of {', '.join(get_args(State))}"),
    required=False,
)
FURTHER: Columns = (
    _STATE,
    reading("grid_mw", 3, 100_000),
    reading("process_steam_mw", 3, 100_000),
    reading("process_steam_mmbtu_hr", 3, 100_000),
    reading("so2_lb_mmbtu", 4, 1000),
    reading("so2_inlet_lb_mmbtu", 4, 1000),
    reading("so2_inlet_ppm", PLACES["so2_ppm"], 10**6),
    reading("o2_inlet_pct", PLACES["o2_pct"], 100),
    reading("co2_inlet_pct", PLACES["co2_pct"], 100),
)
FURTHER_PLACES = {c.name: c.kind.places for c in FURTHER if isinstance(c.kind, Scaled)}

_UNIT = replace(KEYS.location, name="unit_id", aliases=("location",))
_FUEL: Column[FuelType] = Column(
    "fuel",
    Choice(
        {**{f: f for f in get_args(FuelType)}, **SYNONYMS},
        f"one of {', '.join(get_args(FuelType))}",
    ),
)
_HEAT = Column("heat_input_mmbtu", Number(0, 10**9))
_SULFUR = Column("sulfur_pct", Number(0, 100, percent=True), required=False)
_GCV = Column("gcv_btu_lb", Number(100, 100_000), required=False)
_MINUTE = Column("minute", Whole(0, 59))
_OPACITY = Column("opacity_pct", Number(0, 100, percent=True), may_be_empty=True)
_WHEN: Columns = (KEYS.day, KEYS.hour, _MINUTE)

OF_A_UNIT: Columns = (KEYS.facility, _UNIT)
FUEL_LOG: Columns = (KEYS.day, _FUEL, _HEAT, _SULFUR, _GCV)
OPACITY: Columns = (*_WHEN, _OPACITY, _STATE)


def read_readings(file: File, plan: Plan, findings: Findings) -> Hours:
    """The hourly file of `hgats emissions`, with the further columns of these subparts."""
    return read_planned(file, plan, findings, FURTHER)


def read_fuel_log(file: File, plan: Plan, findings: Findings) -> dict[LocationKey, list[DailyFuel]]:
    burns: dict[LocationKey, list[DailyFuel]] = defaultdict(list)
    for key, row in _rows(file, plan, findings, FUEL_LOG, once=(KEYS.day, _FUEL)):
        if row[_FUEL] not in plan.facilities[key].fuels:
            findings.refuse(row.fault(_FUEL, _unplanned(row[_FUEL], plan.facilities[key])))
        analysis = (_exact(row.get(_SULFUR)), _exact(row.get(_GCV)))
        burns[key].append(DailyFuel(row[KEYS.day], row[_FUEL], Fraction(row[_HEAT]), *analysis))
    findings.raise_faults()
    return {key: sorted(each) for key, each in burns.items()}


def read_opacity(file: File, plan: Plan, findings: Findings) -> dict[LocationKey, list[Opacity]]:
    averages: dict[LocationKey, list[Opacity]] = defaultdict(list)
    for key, row in _rows(file, plan, findings, OPACITY, once=_WHEN):
        if row[_MINUTE] % 6:
            cause = f"{row[_MINUTE]} does not start a six-minute period: 0, 6, 12 and so on to 54"
            findings.refuse(row.fault(_MINUTE, cause))
        start = datetime.combine(row[KEYS.day], time(row[KEYS.hour], row[_MINUTE]))
        if (percent := _exact(row.get(_OPACITY))) is not None:
            averages[key].append(Opacity(start, percent, row.get(_STATE)))
    findings.raise_faults()
    return {key: sorted(each) for key, each in averages.items()}


def read_records(file: File, plan: Plan, findings: Findings) -> Records:
    records = read_toml(file, Records)
    for name, papers in records:
        for at, paper in enumerate(papers):
            unit, cause = plan.facilities.get(paper.key), None
            if not unit:
                cause = _unknown(paper.key)
            elif isinstance(paper, Certification) and paper.fuel not in unit.fuels:
                cause = _unplanned(paper.fuel, unit)
            if cause:
                findings.refuse(Fault(cause, None, f"{name}[{at}]", file.name))
    findings.raise_faults()
    return records


def _rows(
    file: File, plan: Plan, findings: Findings, columns: Columns, *, once: Columns
) -> Iterator[tuple[LocationKey, Row]]:
    """The sound rows of known units. No two of a unit may agree in the columns of `once`."""
    rows = read_table(file, [*OF_A_UNIT, *columns], findings)
    if not rows:
        findings.refuse(Fault("has no rows under its header", file=file.name))
    lines: dict[tuple[Any, ...], int] = {}
    strangers = set()
    for row in (row for row in rows if row.sound):
        key = LocationKey(row[KEYS.facility], row[_UNIT])
        first = lines.setdefault((key, *(row[column] for column in once)), row.line)
        if key not in plan.facilities:
            if key not in strangers:
                findings.refuse(row.fault(_UNIT, _unknown(key)))
            strangers.add(key)
        elif first != row.line:
            names = ", ".join(column.name for column in once)
            findings.refuse(row.fault(None, f"repeats line {first} in {names}"))
        else:
            yield key, row


def _unknown(key: LocationKey) -> str:
    unit = f"unit {key.location} of facility {key.facility_id}"
    return f"{unit} has no [[subpart_da]] or [[subpart_dc]] in the plan"


def _unplanned(fuel: FuelType, unit: Facility) -> str:
    return f"{fuel} is not among the fuels of {unit.name} in the plan"


def _exact(amount: Decimal | None) -> Fraction | None:
    return None if amount is None else Fraction(amount)
