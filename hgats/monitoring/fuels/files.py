"""Reads the hourly flows, the samples, the daily tons and the tests of metered locations."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from hgats.errors import Fault, Findings, quoted
from hgats.monitoring.clock import clock_hour
from hgats.monitoring.exact import rounded, unscaled
from hgats.monitoring.files.large import KEYS, flag
from hgats.monitoring.fuels.equations import rate_of
from hgats.monitoring.fuels.records import FLOW_PLACES, MeteredHour, Reading, Sample
from hgats.monitoring.fuels.trials import FuelTests, NoxTest
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.plan.fuels import MAX_FLOW, SORBENT, Metered, MeteredFuel, Property
from hgats.monitoring.toml_files import read_toml
from hgats.tabular.cells import keyword
from hgats.tabular.columns import Column
from hgats.tabular.files import File
from hgats.tabular.kinds import Number, Remarked, Text
from hgats.tabular.reading import Row, read_table

Metering = Mapping[LocationKey, Metered]

FACILITY, LOCATION, DATE, HOUR, TIME = KEYS
FUEL = Column("fuel", Text(), required=False)
FUEL_TIME = Column("fuel_time", TIME.kind, required=False)
FLOW = Column("fuel_flow", Number(0, MAX_FLOW), may_be_empty=True)
LOAD = Column("gross_load_mw", Number(0, 10**5), required=False)
STEAM = Column("steam_load_klb_hr", Number(0, 10**5), required=False)
PARAMETERS = flag("nox_parameters_ok")
CONTROLS = flag("controls_ok")
_OF_THE_HOUR = (TIME, LOAD, STEAM, PARAMETERS, CONTROLS)

SAMPLE_HOUR = Column("hour", HOUR.kind, required=False)
# The least values catch a figure for each scf, or in the wrong unit.
RESULTS: dict[Property, Column[Decimal]] = {
    "sulfur_pct": Column("sulfur_pct", Number(0, 100, percent=True), required=False),
    "sulfur_gr_hscf": Column("sulfur_gr_hscf", Number(0, 10**5), required=False),
    "gcv_btu_lb": Column("gcv_btu_lb", Number(1000, 50_000), required=False),
    "gcv_btu_hscf": Column("gcv_btu_hscf", Number(5000, 10**6), required=False),
    "density_lb_gal": Column("density_lb_gal", Number(2, 20), required=False),
    "carbon_pct": Column("carbon_pct", Number(1, 100, percent=True), required=False),
}
MATERIAL = Column("material", Text())
TONS = Column("tons", Number(0, 10**5), may_be_empty=True)

FLOW_COLUMNS = (FACILITY, LOCATION, DATE, HOUR, FUEL, FUEL_TIME, FLOW, *_OF_THE_HOUR)
SAMPLE_COLUMNS = (FACILITY, LOCATION, FUEL, DATE, SAMPLE_HOUR, *RESULTS.values())
DAY_COLUMNS = (FACILITY, LOCATION, DATE, MATERIAL, TONS)


class _Unsound(Exception):
    def __init__(self, column: Column[Any], cause: str) -> None:
        self.column, self.cause = column, cause


def read_flows(
    file: File, metering: Metering, findings: Findings
) -> dict[LocationKey, dict[int, MeteredHour]]:
    """The operating hours of the metered locations, and of the units on their pipes."""
    fed = {key for at in metering.values() for key in at.served}
    found: defaultdict[LocationKey, dict[int, MeteredHour]] = defaultdict(dict)
    firsts: dict[tuple[LocationKey, int], Row] = {}
    lines: dict[object, int] = {}
    for row in _sound(file, FLOW_COLUMNS, findings):
        try:
            key, clock = _key(row), clock_hour(row[DATE], row[HOUR])
            fuel = _fuel_of_flow(row, metering, key in fed)
            _once(lines, (key, clock, fuel and fuel.name), row, HOUR)
            _agrees(row, firsts.setdefault((key, clock), row))
            if hour := found[key].get(clock) or _hour(row, clock):
                found[key][clock] = hour
                _add(hour, row, fuel)
        except _Unsound as error:
            findings.refuse(row.fault(error.column, error.cause))
    return {key: dict(sorted(hours.items())) for key, hours in found.items() if hours}


def read_samples(
    file: File, metering: Metering, findings: Findings
) -> dict[tuple[LocationKey, str], list[Sample]]:
    """By location and fuel, in the order of time."""
    found: defaultdict[tuple[LocationKey, str], list[Sample]] = defaultdict(list)
    lines: dict[object, int] = {}
    for row in _sound(file, SAMPLE_COLUMNS, findings):
        try:
            at = _metered(row, metering)
            fuel, clock = _fuel(at, row, FUEL), clock_hour(row[DATE], row.get(SAMPLE_HOUR) or 0)
            _once(lines, (at.key, fuel.name, clock), row, DATE)
            results = {name: row[c] for name, c in RESULTS.items() if c in row.values}
            for name in results:
                if not fuel.has(name):
                    raise _Unsound(RESULTS[name], f"is not a column for {fuel.phase}")
            found[at.key, fuel.name].append(Sample(clock, results))
        except _Unsound as error:
            findings.refuse(row.fault(error.column, error.cause))
    return {key: sorted(samples, key=lambda s: s.clock) for key, samples in found.items()}


def read_days(
    file: File,
    metering: Metering,
    flows: Mapping[LocationKey, Mapping[int, MeteredHour]],
    findings: Findings,
) -> dict[tuple[LocationKey, str], dict[date, Decimal]]:
    """Tons of coal and of sorbent, by location and material."""
    burned = {
        (key, hour.day, name)
        for key, hours in flows.items()
        for hour in hours.values()
        for reading in hour.readings
        for name in (reading.fuel.name, SORBENT)
    }
    found: defaultdict[tuple[LocationKey, str], dict[date, Decimal]] = defaultdict(dict)
    lines: dict[object, int] = {}
    for row in _sound(file, DAY_COLUMNS, findings):
        try:
            at, day, tons = _metered(row, metering), row[DATE], row.get(TONS)
            name = _material(at, row)
            _once(lines, (at.key, name, day), row, DATE)
            if tons and (at.key, day, name) not in burned:
                raise _Unsound(TONS, "the hourly file has no hour on this day to count them in")
            if tons is not None:
                found[at.key, name][day] = tons
        except _Unsound as error:
            findings.refuse(row.fault(error.column, error.cause))
    return dict(found)


def read_tests(file: File, metering: Metering, findings: Findings) -> FuelTests:
    tests = read_toml(file, FuelTests)
    for table in FuelTests.model_fields:
        for index, test in enumerate(getattr(tests, table)):
            at, place = metering.get(test.key), f"{table}[{index}]"
            for name in test.fuels if isinstance(test, NoxTest) else [test.fuel]:
                if not at or not at.fuel_named(name):
                    cause = f"the plan has no fuel {quoted(name)} metered at {test.key}"
                    findings.refuse(Fault(cause, None, place, file.name))
            if at and getattr(test, "min_load_mw", None) is not None and not at.max_load_mw:
                cause = "min_load_mw needs the plan's max_load_mw"
                findings.refuse(Fault(cause, None, place, file.name))
    return tests


def _sound(file: File, columns: tuple[Column[Any], ...], findings: Findings) -> list[Row]:
    rows = [row for row in read_table(file, columns, findings) if row.sound]
    for column in columns:
        remarks = [(row, cell) for row in rows if isinstance(cell := row.get(column), Remarked)]
        for row, cell in remarks:
            row.values[column] = cell.value
        for row, cell in remarks[:1]:
            findings.warn(row.fault(column, cell.warning))
    return rows


def _key(row: Row) -> LocationKey:
    return LocationKey(row[FACILITY], row[LOCATION])


def _metered(row: Row, metering: Metering) -> Metered:
    if _key(row) not in metering:
        raise _Unsound(LOCATION, f"the plan meters no fuel at {_key(row)}")
    return metering[_key(row)]


def _fuel(at: Metered, row: Row, column: Column[str]) -> MeteredFuel:
    """An empty cell is the only fuel, where there is only one."""
    name = row.get(column)
    fuel = at.fuel_named(name) if name else at.fuel[0] if len(at.fuel) == 1 else None
    if fuel is None:
        names = ", ".join(each.name for each in at.fuel)
        given = f"{quoted(name)} is not in the plan" if name else "is empty"
        raise _Unsound(column, f"{given}; the fuels of {at.key} are {names}")
    return fuel


def _fuel_of_flow(row: Row, metering: Metering, on_a_pipe: bool) -> MeteredFuel | None:
    if on_a_pipe and (_key(row) not in metering or not row.get(FUEL)):
        return None
    at = _metered(row, metering)
    return _fuel(at, row, FUEL) if row[TIME] or FUEL in row.values else None


def _material(at: Metered, row: Row) -> str:
    if keyword(row[MATERIAL]) == SORBENT:
        if not at.sorbent:
            raise _Unsound(MATERIAL, f"the plan has no sorbent for {at.key}")
        return SORBENT
    fuel = _fuel(at, row, MATERIAL)
    if fuel.recorded_as != "daily_total":
        raise _Unsound(MATERIAL, f"the plan has {fuel.name} recorded by the hour")
    return fuel.name


def _once(lines: dict[object, int], key: object, row: Row, column: Column[Any]) -> None:
    if lines.setdefault(key, row.line) != row.line:
        raise _Unsound(column, f"repeats line {lines[key]}")


def _agrees(row: Row, first: Row) -> None:
    for column in _OF_THE_HOUR:
        if row.values.get(column) != first.values.get(column):
            raise _Unsound(column, f"differs from line {first.line}, which is of the same hour")


def _hour(row: Row, clock: int) -> MeteredHour | None:
    if not (time := unscaled(row[TIME], 2)):
        if row.get(FLOW):
            raise _Unsound(FLOW, "is given for an hour with no operating time")
        return None
    flags = bool(row.get(PARAMETERS)), bool(row.get(CONTROLS))
    return MeteredHour(clock, row.line, time, row.get(LOAD), row.get(STEAM), *flags)


def _add(hour: MeteredHour, row: Row, fuel: MeteredFuel | None) -> None:
    flow = row.get(FLOW)
    if fuel is None:
        hour.pipe_flow = flow
        return
    time = unscaled(row[FUEL_TIME], 2) if FUEL_TIME in row.values else hour.operating_time
    if time > hour.operating_time:
        raise _Unsound(FUEL_TIME, "is more than the operating time")
    if flow and not time:
        raise _Unsound(FLOW, "is given for a fuel with no time")
    if flow is not None and fuel.recorded_as == "daily_total":
        raise _Unsound(FLOW, f"should be empty: the plan has {fuel.name} recorded by the day")
    if flow and fuel.recorded_as == "hourly_total":
        flow = rounded(rate_of(flow, time), FLOW_PLACES)
        if flow > MAX_FLOW:
            raise _Unsound(FLOW, f"makes a rate above {MAX_FLOW:,} an hour")
    if time:
        idle = flow == 0 and FUEL_TIME not in row.values
        given = sorted([*hour.readings, Reading(fuel, time, flow, idle)], key=lambda r: r.fuel.name)
        # Exports list every meter in every hour; one at rest makes no co-firing.
        hour.readings = [reading for reading in given if not reading.idle] or given
