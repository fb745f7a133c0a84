"""A quarter's metered fuel, with the certified quarters' flows and samples as lookback."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from accounts.models import Source
from allowance_tracking.certification.queries.plans import plan_of
from allowance_tracking.certification.queries.results import fuel_tests_for
from allowance_tracking.certification.queries.statuses import decided_statuses
from allowance_tracking.certification.systems import CURVE, METER
from allowance_tracking.certification.wording import hour_text
from allowance_tracking.emissions.models import Result
from hgats.errors import Fault, Findings
from hgats.monitoring.clock import THREE_YEARS, hours_of
from hgats.monitoring.ecmps.emissions import Quarterly
from hgats.monitoring.ecmps.reading import is_json
from hgats.monitoring.fuels import files
from hgats.monitoring.fuels.engine import FuelResults, Inputs, work_out
from hgats.monitoring.fuels.records import MeteredHour, Sample
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.plan import Plan
from hgats.monitoring.plan.fuels import Metered
from hgats.monitoring.plan.pollutants import changed, fed_by
from hgats.monitoring.series import Origin
from hgats.monitoring.status import MonitorStatus
from hgats.program.obligations import Period, spans
from hgats.tabular.files import File
from hgats.wording import counted

Flows = dict[LocationKey, dict[int, MeteredHour]]
Samples = dict[tuple[LocationKey, str], list[Sample]]

UNCHECKED = (
    "whether each fuel flowmeter was tested in time, its flow against load, and the ranges of a "
    "NOₓ curve's operating parameters"
)


@dataclass(frozen=True)
class Fuel:
    results: FuelResults
    notes: list[str]
    lookback: list[Period]


def compute_fuel(
    result: Result,
    plan: Plan,
    given: dict[str, File],
    quarterly: Quarterly | None,
    findings: Findings,
) -> Fuel | None:
    """A file of flows comes before those in the ECMPS files. None if there are neither."""
    flows = given.get("flows")
    if flows and is_json(flows):
        raise flows.refusal("is JSON; give an ECMPS file as the file of hours")
    has_flows = flows or (quarterly and quarterly.flows)
    decided = decided_statuses(result.source, plan) if has_flows else {}
    # CO₂ is no part of a report, so a sorbent is not asked for.
    metering = {
        at.key: changed(at, sorbent=None)
        for at in sorted(plan.metered, key=lambda at: at.key)
        if (at.id, METER) in decided and not at.has_coal
    }
    if flows and not metering:
        raise flows.refusal(
            "is not wanted: the plan gives no unit's report from metered gas or oil. "
            "An assessment can work out other fuel"
        )
    if flows:
        return _computed(result, plan, metering, decided, flows, findings)
    if quarterly and metering:
        quarterly.require(metering)
        with quarterly.flows.placing(findings):
            return _computed(result, plan, metering, decided, quarterly.flows.file(), findings)
    if "samples" in given:
        raise given["samples"].refusal("is not wanted: the hours have no fuel flow to report by")
    return None


def _computed(
    result: Result,
    plan: Plan,
    metering: dict[LocationKey, Metered],
    decided: Mapping[tuple[str, str], MonitorStatus],
    flows: File,
    findings: Findings,
) -> Fuel:
    source, period = result.source, result.period
    own, sampled = _read(result, plan, flows, findings)
    _refuse_other_quarters(own, period, flows, findings)
    earlier = _earlier(source, period)
    readings, samples = _with_earlier(own, sampled, earlier, metering, period)
    inputs = Inputs(
        readings=readings,
        samples=samples,
        tests=changed(fuel_tests_for(source, plan), flow_to_load=()),
        since=hours_of(period).start,
        meters={key: decided[key.location, METER] for key in metering},
        curves={
            key: decided[key.location, CURVE]
            for key in metering
            if (key.location, CURVE) in decided
        },
        earlier_heat=_heat_by_year(earlier),
    )
    results = work_out(metering, inputs, flows.name, findings)
    notes = [*_notes(results, own), *_gaps(source, period, earlier)]
    return Fuel(results, notes, [each.period for each in earlier])


def _flows_of(result: Result, plan: Plan) -> File | None:
    """Of a quarter that has metered fuel."""
    if result.upload.flows_hash or not (hours := result.upload.file("hours")):
        return result.upload.file("flows")
    return Quarterly(hours.members(), plan, Findings()).flows.file()


def _read(
    result: Result, plan: Plan, flows: File | None, findings: Findings
) -> tuple[Flows, Samples]:
    metering, samples = {at.key: at for at in plan.metered}, result.upload.file("samples")
    read = files.read_flows(flows, metering, findings) if flows else {}
    sampled = files.read_samples(samples, metering, findings) if samples else {}
    findings.raise_faults()
    return read, sampled


def _refuse_other_quarters(flows: Flows, period: Period, file: File, findings: Findings) -> None:
    within = hours_of(period)
    for key, hours in flows.items():
        if outside := [hour for clock, hour in hours.items() if clock not in within]:
            cause = (
                f"{key} has {counted(len(outside), 'hour')} outside {period}, the first of them "
                f"{hour_text(outside[0].clock)}; upload each quarter's rows by themselves"
            )
            findings.refuse(Fault(cause, outside[0].line, file=file.name))
    findings.raise_faults()


def _earlier(source: Source, period: Period) -> list[Result]:
    certified = source.results.certified().exclude(fuel_hash="").brief()
    return [each for each in certified.select_related("upload", "plan") if each.period < period]


def _with_earlier(
    own: Flows,
    sampled: Samples,
    earlier: list[Result],
    metering: dict[LocationKey, Metered],
    period: Period,
) -> tuple[Flows, Samples]:
    """Each was read by its own plan. A later sample of the same hour corrects an earlier one."""
    oldest = hours_of(period).start - THREE_YEARS
    read = []
    for each, plan in ((each, plan_of(each.plan)) for each in earlier if each.plan):
        file = _flows_of(each, plan) if hours_of(each.period).stop > oldest else None
        read.append(_read(each, plan, file, Findings()))
    wanted = {*metering, *(key for at in metering.values() for key in fed_by(at))}
    flows: Flows = defaultdict(dict)
    samples: dict[tuple[LocationKey, str], dict[int, Sample]] = defaultdict(dict)
    for hours, results in [*read, (own, sampled)]:
        for key in wanted & hours.keys():
            same = (_in_these_fuels(hour, metering.get(key)) for hour in hours[key].values())
            flows[key] |= {hour.clock: hour for hour in same if hour}
        for (key, name), given in results.items():
            if key in metering and (fuel := metering[key].fuel_named(name)):
                samples[key, fuel.name] |= {sample.clock: sample for sample in given}
    return dict(flows), {key: [each[at] for at in sorted(each)] for key, each in samples.items()}


def _in_these_fuels(hour: MeteredHour, at: Metered | None) -> MeteredHour | None:
    """None if the plan no longer meters one of its fuels in the same way."""
    readings = []
    for reading in hour.readings if at else ():
        fuel = at and at.fuel_named(reading.fuel.name)
        if not fuel or (fuel.kind, fuel.flow_unit) != (reading.fuel.kind, reading.fuel.flow_unit):
            return None
        readings.append(replace(reading, fuel=fuel))
    return replace(hour, readings=readings)


def _heat_by_year(earlier: list[Result]) -> dict[LocationKey, dict[int, Decimal]]:
    found: dict[LocationKey, dict[int, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for each in earlier:
        for at in each.summary.metered:
            heat = at.figures.get("heat_input_mmbtu") or 0
            found[LocationKey(each.source_id, at.id)][each.year] += heat
    return found


def _notes(results: FuelResults, given: Flows) -> Iterator[str]:
    for key, result in results.locations.items():
        if not result.hours:
            yield f"Location {key.location} has no fuel flow, so it is taken not to have operated."
        flows = (burn.flow for hour in result.hours for burn in hour.burns)
        if count := sum(each.origin is Origin.max_potential for each in flows):
            yield (
                f"At location {key.location}, {counted(count, 'fuel flow')} had no certified meter "
                "or no lookback, and so the maximum potential."
            )
    for key in sorted(given.keys() - results.readings.keys()):
        yield f"The fuel of location {key.location} gives no report, and is passed over."


def _gaps(source: Source, period: Period, earlier: list[Result]) -> Iterator[str]:
    drafts = source.results.drafts().exclude(upload__flows_hash="", fuel_hash="")
    drafts = drafts.only("source", "year", "quarter")
    certified = {each.period for each in earlier}
    if waiting := [e.period for e in drafts if e.period < period and e.period not in certified]:
        yield f"The fuel flows and samples of {spans(waiting)} are not certified, and so not used."
