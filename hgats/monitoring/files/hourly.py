"""The hourly file: a row of readings for each location and clock hour."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import chain

import polars as pl

from hgats.errors import Fault, Findings, quoted
from hgats.monitoring.ecmps.emissions import Quarterly, are_ecmps
from hgats.monitoring.files.joining import Files, each_file, joined
from hgats.monitoring.files.large import flag, read_hourly, reading
from hgats.monitoring.hours import PLACES, Hours, LocationKey
from hgats.monitoring.plan import Location, Plan
from hgats.monitoring.stack_gas import ACTUAL_FLOW
from hgats.progress import Progress
from hgats.tabular.columns import Column, Columns
from hgats.tabular.files import File
from hgats.tabular.kinds import Scaled, Text, Whole
from hgats.tabular.large.chunks import LINE

_MILLION = 10**6
_GASES = {"so2": "so2_ppm", "nox": "nox_ppm", "co2": "co2_pct", "o2": "o2_pct"}
_OF_A_UNIT = ("clock", LINE, "operating_time", "gross_load_mw", "steam_load_klb_hr")


def _load(name: str) -> Column[int]:
    """Rounded up, as its load range is, so that the rounding never moves it to another."""
    return Column(name, Scaled(PLACES[name], 100_000, up=True), required=False)


COLUMNS: Columns = (
    _load("gross_load_mw"),
    # Read to 0.1, and held in the hundredths that a bias factor gives.
    Column("hg_ugscm", Scaled(1, 100_000, zeros=PLACES["hg_ugscm"] - 1), required=False),
    reading("flow_scfh", most=10**10),
    # Anything higher would round to 100, and leave no dry gas.
    reading("moisture_pct", under=Decimal("99.95")),
    flag("controls_ok"),
    reading("so2_ppm", most=_MILLION),
    reading("nox_ppm", most=_MILLION),
    reading("co2_pct", most=100),
    reading("o2_pct", most=100),
    reading("o2_wet_pct", most=100),
    Column("operational_bin", Whole(1, 100), required=False),
    Column("fuel", Text(200), required=False),
    flag("so2_controls_ok"),
    flag("nox_controls_ok"),
    flag("bypass"),
    flag("hg_high_range_ok"),
    _load("steam_load_klb_hr"),
    reading("flow_acfh"),
    reading("stack_temperature_f", most=5000),
    reading("stack_pressure_inhg", most=1000),
)


def read_hours(
    given: Files | Quarterly,
    plan: Plan,
    findings: Findings | None = None,
    *,
    progress: Progress | None = None,
) -> Hours:
    """Of tables, or of ECMPS files. Raises `BadInput` with every fault; `findings` gets warnings.

    A large `File` needs `hgats.monitoring.files.large.HOURLY_LIMITS`.
    """
    findings = findings or Findings()

    def read(file: File, lines: bool) -> Hours:
        hours = _read(file, plan, findings, (), lines or bool(plan.unit), progress)
        for warning in chain(_absent(plan, hours), _readings_of_units(plan, hours)):
            findings.warn(replace(warning, file=file.name))
        return hours

    return _together(given, plan, findings, read)


def read_planned(given: Files, plan: Plan, findings: Findings, further: Columns = ()) -> Hours:
    """With `further` columns, for a caller that knows best which columns it cannot do without."""
    return _together(
        given, plan, findings, lambda file, lines: _read(file, plan, findings, further, lines)
    )


def _together(
    given: Files | Quarterly, plan: Plan, findings: Findings, read: Callable[[File, bool], Hours]
) -> Hours:
    if not isinstance(given, Quarterly):
        if not are_ecmps(files := each_file(given)):
            return joined([(file.name, read(file, len(files) > 1)) for file in files], findings)
        given = Quarterly(files, plan, findings)
    file = given.readings.file()
    if not given.readings:
        raise file.refusal("has only metered fuel, which `hgats fuels` computes")
    with given.readings.placing(findings):
        return joined([(file.name, read(file, False))], findings)


def _read(
    file: File,
    plan: Plan,
    findings: Findings,
    further: Columns,
    lines: bool,
    progress: Progress | None = None,
) -> Hours:
    unread = {
        "moisture_pct": _rows_of(plan, lambda at: at.default_moisture_pct is not None),
        "controls_ok": _rows_of(plan, lambda at: not at.controls),
    }
    return read_hourly(
        file,
        (*COLUMNS, *further),
        findings,
        refusal=partial(_refusal, plan),
        lines=lines,
        unread=unread,
        progress=progress,
    )


def _rows_of(plan: Plan, chosen: Callable[[Location], bool]) -> pl.Expr:
    names = [f"{at.facility_id}/{at.id}" for at in plan.location if chosen(at)]
    return pl.concat_str("facility_id", "location", separator="/").is_in(names)


def _refusal(plan: Plan, key: LocationKey) -> str | None:
    if plan.knows(key):
        return None
    known = plan.locations.keys() | plan.units.keys() | plan.facilities.keys()
    others = sorted(quoted(at.location) for at in known if at.facility_id == key.facility_id)
    hint = f", which has {', '.join(others[:10])} there" if others else ""
    return f"{key} is not in the plan{hint}"


def _readings_of_units(plan: Plan, hours: Hours) -> Iterator[Fault]:
    for key in sorted((hours.keys() & plan.units.keys()) - plan.locations.keys()):
        frame = hours[key]
        numbers = (name for name in frame.columns if name in PLACES and name not in _OF_A_UNIT)
        if name := next((name for name in numbers if frame[name].count()), None):
            line = int(frame.drop_nulls(name)[LINE].to_numpy().min())
            cause = f"{plan.units[key].name} is no location, so only its time and load are read"
            yield Fault(cause, line, name)


def _absent(plan: Plan, hours: Hours) -> Iterator[Fault]:
    present = set(next(iter(hours.values())).columns)
    needing: dict[str, list[LocationKey]] = {}
    for key in sorted(hours.keys() & plan.locations.keys()):
        for name in _needs(plan.locations[key], present):
            if name not in present:
                needing.setdefault(name, []).append(key)
    for name, (first, *others) in needing.items():
        where = f"{first} and {len(others):,} more" if others else first
        yield Fault(f"this column is absent, so it is empty in every hour of {where}", column=name)


def columns_for(plan: Plan) -> list[str]:
    """Those that its locations need, and those of any gas that they could compute."""
    names = {name for at in plan.location for name in _needs(at, set())}
    if any(at.fuel_names and not at.gases for at in plan.location):
        names |= {"so2_ppm", "nox_ppm"}
        names |= {"co2_pct"} if names.isdisjoint({"co2_pct", "o2_pct"}) else set()
    return [column.name for column in COLUMNS if column.name in names]


def _needs(location: Location, present: set[str]) -> Iterator[str]:
    if location.has_flow:
        yield from ACTUAL_FLOW if ACTUAL_FLOW[0] in present else ["flow_scfh"]
    if location.method == "cems":
        yield "hg_ugscm"
    by_oxygen = present >= {"o2_pct", "o2_wet_pct"}
    if location.needs_moisture and location.default_moisture_pct is None and not by_oxygen:
        yield "moisture_pct"
    if location.controls:
        yield "controls_ok"
    if location.load_based:
        yield "gross_load_mw"
    if location.operational_bins:
        yield "operational_bin"
    yield from (f"{gas}_controls_ok" for gas in location.add_on_controls)
    for gas in dict.fromkeys([*location.gases, location.diluent]):
        if gas in _GASES and not (gas == "o2" and "o2_wet_pct" in present):
            yield _GASES[gas]
