"""Works out the metered locations of a plan from their files."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from itertools import product

from hgats.errors import BadInput, Fault, Findings
from hgats.monitoring.clock import END_OF_TIME, clock_hour
from hgats.monitoring.fuels import files, meter_tests
from hgats.monitoring.fuels.burning import burn, daily_co2, properties_needed
from hgats.monitoring.fuels.flow import daily_flows, metered_flows
from hgats.monitoring.fuels.meter_tests import Verdict
from hgats.monitoring.fuels.nox import Curve, curve_of, hourly_nox
from hgats.monitoring.fuels.peaking import PeakingStatus, standings
from hgats.monitoring.fuels.pipes import Readings, UnitHour, running, unit_hours
from hgats.monitoring.fuels.records import DailyCo2, Hour, Sample, hour_name
from hgats.monitoring.fuels.sampling import Sampled
from hgats.monitoring.fuels.trials import FuelTests
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.plan import Plan
from hgats.monitoring.plan.fuels import SORBENT, Metered
from hgats.monitoring.status import MonitorStatus
from hgats.tabular.files import File


@dataclass(frozen=True)
class MeteredResult:
    at: Metered
    hours: list[Hour]
    days: dict[date, DailyCo2]
    curves: list[Curve]
    verdicts: list[Verdict]


@dataclass(frozen=True)
class FuelResults:
    """Locations and units are in order, and so are their hours."""

    locations: dict[LocationKey, MeteredResult]
    units: dict[LocationKey, dict[int, UnitHour]]
    standings: dict[LocationKey, list[PeakingStatus]]
    warnings: list[Fault]
    readings: Readings

    @property
    def verdicts(self) -> list[Verdict]:
        return [verdict for result in self.locations.values() for verdict in result.verdicts]


@dataclass(frozen=True)
class Inputs:
    readings: Readings
    samples: Mapping[tuple[LocationKey, str], Sequence[Sample]]
    tests: FuelTests
    tons: Mapping[tuple[LocationKey, str], Mapping[date, Decimal]] = field(default_factory=dict)
    since: int = 0
    """Hours before this one are only lookback."""
    meters: Mapping[LocationKey, MonitorStatus] = field(default_factory=dict)
    curves: Mapping[LocationKey, MonitorStatus] = field(default_factory=dict)
    """When these are certified. A location that is not there always is."""
    earlier_heat: Mapping[LocationKey, Mapping[int, Decimal]] = field(default_factory=dict)
    """By year, for the capacity factors."""


def compute_fuels(
    plan: Plan,
    flows: File,
    samples: File,
    days: File | None = None,
    tests: File | None = None,
    findings: Findings | None = None,
) -> FuelResults:
    """Raises `BadInput`."""
    metering = {at.key: at for at in sorted(plan.metered, key=lambda at: at.key)}
    if not metering:
        raise BadInput("the plan has no [[metered]] location")
    findings = findings or Findings()
    readings = files.read_flows(flows, metering, findings)
    sampled = files.read_samples(samples, metering, findings)
    findings.raise_faults()
    if not readings:
        raise flows.refusal("has no operating hour")
    tons = files.read_days(days, metering, readings, findings) if days else {}
    tested = files.read_tests(tests, metering, findings) if tests else FuelTests()
    findings.raise_faults()
    return work_out(metering, Inputs(readings, sampled, tested, tons), flows.name, findings)


def work_out(
    metering: files.Metering, inputs: Inputs, name: str, findings: Findings
) -> FuelResults:
    """`name` is that of the file of flows."""
    readings = {
        key: own
        for key, hours in inputs.readings.items()
        if (own := {clock: hour for clock, hour in hours.items() if clock >= inputs.since})
    }
    try:
        locations = {key: _located(at, inputs) for key, at in metering.items()}
        units = unit_hours([(each.at, each.hours) for each in locations.values()], readings)
    except BadInput as error:
        raise BadInput(replace(f, file=name) if f.line else f for f in error.faults) from None
    standing = {
        key: standings(at, _by_year(units.get(key, {}), inputs.earlier_heat.get(key, {})))
        for key, at in metering.items()
    }
    for key, result in locations.items():
        for cause in _doubts(result, standing[key], inputs.samples):
            findings.warn(Fault(f"{key}: {cause}"))
    for key in sorted(readings.keys()):
        idle = len(readings[key].keys() - units.get(key, {}).keys())
        if idle and (key not in metering or not metering[key].units):
            findings.warn(Fault(f"{key}: no fuel is given for {idle} of its operating hours"))
    return FuelResults(locations, units, standing, findings.warnings, readings)


def _located(at: Metered, inputs: Inputs) -> MeteredResult:
    hours = [Hour(read, []) for read in inputs.readings.get(at.key, {}).values() if read.readings]
    for hour in hours:
        loads = [unit.load for unit in running(at, hour.read.clock, inputs.readings).values()]
        if hour.read.load is None and loads and None not in loads:
            hour.read.load = sum(filter(None, loads), Decimal(0))
    accuracy = [test for test in inputs.tests.accuracy_test if test.key == at.key]
    for fuel in at.fuel:
        used = [(hour, r) for hour in hours for r in hour.read.readings if r.fuel is fuel]
        if not (burning := [(hour.read, reading) for hour, reading in used]):
            continue
        if fuel.recorded_as == "daily_total":
            flows = daily_flows(at, fuel, burning, inputs.tons.get((at.key, fuel.name), {}))
        else:
            own = [test for test in accuracy if at.fuel_named(test.fuel) is fuel]
            status = meter_tests.certified_status(at, own, inputs.meters.get(at.key))
            flows = metered_flows(at, fuel, burning, status, inputs.since)
        samples = inputs.samples.get((at.key, fuel.name), ())
        sampled = {name: Sampled(at, fuel, name, samples) for name in properties_needed(at, fuel)}
        earlier = len(used) - len(flows)
        for (hour, _), each in product(used[:earlier], sampled.values()):
            each.note(hour.read.clock)
        for (hour, reading), flow in zip(used[earlier:], flows, strict=True):
            values = {name: each.value(hour.read.clock) for name, each in sampled.items()}
            hour.burns.append(burn(at, fuel, reading.time, flow, values))
    hours = [hour for hour in hours if hour.read.clock >= inputs.since]
    curves = [curve_of(at, test) for test in inputs.tests.nox_test if test.key == at.key]
    curves.sort(key=lambda curve: curve.completed)
    for hour in hours if at.nox_curve else ():
        hour.nox = hourly_nox(at, curves, hour, inputs.curves.get(at.key, MonitorStatus()))
    verdicts = [*map(meter_tests.accuracy, accuracy), *_flow_to_load(at, inputs.tests, hours)]
    days = daily_co2(at, hours, inputs.tons.get((at.key, SORBENT), {}))
    return MeteredResult(at, hours, days, curves, verdicts)


def _flow_to_load(at: Metered, tests: FuelTests, hours: Sequence[Hour]) -> Iterator[Verdict]:
    """A baseline holds until its fuel's next one begins."""
    baselines = [base for base in tests.flow_to_load if base.key == at.key]
    for base in baselines:
        same = (each for each in baselines if at.fuel_named(each.fuel) is at.fuel_named(base.fuel))
        later = (clock_hour(each.first_hour) for each in same if each.first_hour > base.first_hour)
        yield from meter_tests.flow_to_load(at, base, hours, min(later, default=END_OF_TIME))


def _by_year(hours: Mapping[int, UnitHour], earlier: Mapping[int, Decimal]) -> dict[int, Decimal]:
    years = dict(earlier)
    for hour in hours.values():
        year = hour.read.day.year
        years[year] = years.get(year, 0) + hour.heat_input * hour.read.operating_time
    return years


def _doubts(
    result: MeteredResult,
    standing: Sequence[PeakingStatus],
    samples: Mapping[tuple[LocationKey, str], Sequence[Sample]],
) -> Iterator[str]:
    at, hours = result.at, result.hours
    needed = dict.fromkeys((b.fuel.name, n) for h in hours for b in h.burns for n in b.properties)
    for fuel, name in needed:
        if not any(name in sample.results for sample in samples.get((at.key, fuel), ())):
            yield f"no sample of {fuel} gives {name}, so every hour has its substitute"
    for each in at.fuel:
        most = each.max_potential_flow
        flows = ((h.read.clock, b.flow.amount) for h in hours for b in h.burns if b.fuel is each)
        if above := [clock for clock, flow in flows if most and flow > most]:
            yield (
                f"{each.name} is above its maximum of {most:,f} {each.flow_unit} an hour in "
                f"{len(above)} of its hours, first on {hour_name(above[0])}; check its flow_unit"
            )
    if at.nox_curve and hours and not any(hour.read.nox_parameters_ok for hour in hours):
        yield "no hour has nox_parameters_ok = yes, so none is read from the curve"
    if at.sorbent and (bare := [d for d, co2 in result.days.items() if co2.sorbent_tons is None]):
        yield f"no sorbent is given for {len(bare)} of its days, the first of them {bare[0]}"
    for year in standing:
        if at.peaking and year.peaking is False:
            yield f"its capacity factors to {year.year} are too high for a peaking unit (§72.2)"
