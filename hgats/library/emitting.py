"""From the files of a call to its emissions."""

from collections.abc import Sequence
from dataclasses import dataclass

from hgats.errors import Fault, Findings, quoted
from hgats.library.calls import Input, miscalled, opened
from hgats.library.options import SPANS, hour_option
from hgats.monitoring.chain import emissions_from
from hgats.monitoring.clock import start_of
from hgats.monitoring.ecmps.emissions import Quarterly, are_ecmps
from hgats.monitoring.ecmps.emissions_differences import Comparison, differences_table
from hgats.monitoring.files import results
from hgats.monitoring.files.epa import (
    are_downloads,
    download_totals,
    read_download,
    rounding_warnings,
)
from hgats.monitoring.files.hourly import read_hours
from hgats.monitoring.files.joining import each_file
from hgats.monitoring.files.large import HOURLY_LIMITS
from hgats.monitoring.hours import Hours, LocationKey, Month, Span
from hgats.monitoring.implausible import implausible_warnings
from hgats.monitoring.mercury.traps import read_traps
from hgats.monitoring.plan import Plan, read_plan
from hgats.monitoring.qa.files import read_tests
from hgats.monitoring.totals import months_of, totals
from hgats.monitoring.units.hours import unit_hours
from hgats.monitoring.units.working import unit_hour_steps
from hgats.monitoring.working import hour_steps, total_steps
from hgats.program.steps import step_lines
from hgats.progress import Progress
from hgats.tabular.files import File

_NEED_READINGS = ("tests", "traps", "outages", "explain")
_GOES_WITH = {"trap_log": "traps", "hour": "explain"}


Result = results.Table | Hours | list[str]
"""Totals or outages; hours; or the lines of a working."""


@dataclass(frozen=True, kw_only=True)
class Call:
    """By the names of the command's options."""

    files: Sequence[Input]
    plan: Input | None = None
    tests: Input | None = None
    traps: Input | None = None
    trap_log: Input | None = None
    units: bool = False
    by: str | None = None
    hourly: bool = False
    outages: bool = False
    differences: bool = False
    explain: str | None = None
    hour: str | None = None


def result_of(call: Call, findings: Findings, progress: Progress | None = None) -> Result:
    """Raises `BadInput` with every fault. Warnings go to `findings`."""
    _check_call(call)
    files = each_file([opened(each, HOURLY_LIMITS) for each in call.files])
    if not files:
        raise miscalled("file", "is an empty list")
    if call.differences and not are_ecmps(files):
        raise miscalled("differences", "is for an ECMPS file, which has figures of its own")
    compute = _from_download if are_downloads(files) else _from_readings
    return compute(files, call, findings, progress)


def _check_call(call: Call) -> None:
    for name, other in _GOES_WITH.items():
        if getattr(call, name) and not getattr(call, other):
            raise miscalled(name, f"needs --{other}")
    if call.by and call.by not in SPANS:
        raise miscalled("by", f"{quoted(call.by)} is not one of {', '.join(SPANS)}")
    if call.hourly and call.outages:
        raise miscalled("outages", "does not go with --hourly")
    if call.by and (call.hourly or call.outages or call.hour):
        raise miscalled("by", "is for totals, not for hours or outages")
    if call.differences and (call.hourly or call.outages or call.units or call.by):
        raise miscalled("differences", "is a table of its own")
    if call.outages and call.units:
        raise miscalled("units", "does not go with --outages, which are a location's")


def _from_download(
    files: list[File], call: Call, findings: Findings, progress: Progress | None
) -> Result:
    if name := next((name for name in _NEED_READINGS if getattr(call, name)), None):
        raise miscalled(name, "needs hourly readings; an EPA download has only the masses")
    if call.plan:
        findings.warn(Fault("is not used; an EPA download already has the mass", column="--plan"))
    hours = read_download(files, findings, progress=progress)
    if call.hourly:
        return hours
    span = SPANS[call.by or "quarter"]
    found = download_totals(hours, span)
    for warning in rounding_warnings(found):
        findings.warn(warning)
    return results.totals_table(found, span)


def _from_readings(
    files: list[File], call: Call, findings: Findings, progress: Progress | None
) -> Result:
    if not call.plan:
        raise miscalled("plan", "is required, unless the file is an EPA download")
    plan = read_plan(opened(call.plan))
    if not plan.location:
        raise miscalled("plan", "has no [[location]]; see hgats fuels and hgats limits")
    key = _explained(call, call.explain, plan) if call.explain is not None else None
    clock = hour_option(call.hour) if call.hour else None
    tests = read_tests(opened(call.tests), plan, findings) if call.tests else None
    log = opened(call.trap_log) if call.trap_log else None
    traps = read_traps(opened(call.traps), findings, log=log) if call.traps else []
    quarterly = Quarterly(files, plan, findings) if are_ecmps(files) else None
    readings = read_hours(quarterly or files, plan, findings, progress=progress)
    for warning in implausible_warnings(readings, plan):
        findings.warn(warning)
    emissions = emissions_from(
        readings,
        plan,
        traps=traps,
        tests=tests,
        hourly=any([call.hourly, call.outages, call.units, call.hour, quarterly]),
        findings=findings,
        progress=progress,
    )
    if quarterly:
        shares = unit_hours(emissions.hours, readings, plan)
        compared = Comparison(quarterly.stated, emissions.hours, shares)
        for warning in compared.notes() if call.differences else compared.warnings("--differences"):
            findings.warn(warning)
        if call.differences:
            return differences_table(compared.differences)
    if key and clock is not None:
        return _hour_working(emissions.hours, readings, plan, key, clock, units=call.units)
    hours = unit_hours(emissions.hours, readings, plan) if call.units else emissions.hours
    if call.hourly:
        return hours
    if call.outages:
        return results.outages_table(hours, progress=progress)
    span = SPANS[call.by or "quarter"]
    months = months_of(hours) if call.units else emissions.months
    if key:
        name = plan.units[key].name if call.units else str(key)
        return _totals_working(name, [month for month in months if month.key == key], span)
    return results.totals_table(totals(months, span), span)


def _explained(call: Call, asked: str, plan: Plan) -> LocationKey:
    units = [key for key, unit in plan.units.items() if unit.affected]
    for key in units if call.units else plan.locations:
        if asked.strip().lstrip("0") == f"{key.facility_id}/{key.location}":
            return key
    what = "FACILITY/UNIT among the affected units" if call.units else "FACILITY/LOCATION"
    raise miscalled("explain", f"{quoted(asked)} is no {what} of the plan")


def _hour_working(
    hours: Hours, readings: Hours, plan: Plan, key: LocationKey, clock: int, *, units: bool
) -> list[str]:
    """A unit's comes after those of its locations."""
    workings = [
        (str(at), hour_steps(plan.locations[at], row))
        for at in (plan.units[key].monitored_at if units else [key])
        if at in hours
        for row in hours[at].filter(clock=clock).to_dicts()
    ]
    if units:
        workings.append((plan.units[key].name, unit_hour_steps(hours, readings, plan, key, clock)))
    if not workings or not workings[-1][1]:
        raise miscalled("hour", "is not among its operating hours")
    when = f"{start_of(clock).date()} hour {clock % 24}"
    return [line for name, steps in workings for line in step_lines(f"{when} at {name}", steps)]


def _totals_working(name: str, months: list[Month], span: Span) -> list[str]:
    lines: list[str] = []
    for total in totals(months, span):
        part = f"Quarter {total.quarter}" if total.quarter else "The ozone season"
        when = total.year if span == "year" else f"{part} of {total.year}"
        lines += step_lines(f"{when} at {name}", total_steps(total, months, span))
    if not lines:
        raise miscalled("explain", f"{name} has no operating hours to add up")
    return lines
