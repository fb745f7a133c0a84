"""A quarter from an EPA download of hourly mercury, which has the mass and needs no plan."""

from collections import Counter
from collections.abc import Iterator, Set

import polars as pl

from allowance_tracking.certification.queries.plans import revision_for
from allowance_tracking.certification.queries.programs import has_mercury
from allowance_tracking.emissions.computed import NO_REACH, Computed
from allowance_tracking.emissions.computing import checks, summing
from allowance_tracking.emissions.computing.checks import some
from allowance_tracking.emissions.computing.reports import Rounding, hours_in
from allowance_tracking.emissions.members import members_of
from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.summary import Summary, UnitTotals
from hgats.errors import Findings
from hgats.monitoring.clock import hours_of
from hgats.monitoring.files.epa import download_totals, read_download
from hgats.monitoring.files.parquet import to_parquet
from hgats.monitoring.hours import Hours, LocationKey
from hgats.monitoring.units.weighed import Weighed
from hgats.program.parameters import Program
from hgats.tabular.files import File


def compute_download(result: Result, file: File) -> Computed:
    source, period, findings = result.source, result.period, Findings()
    if not has_mercury(source):
        raise file.refusal("is an EPA download; give the monitors' readings, or report by form")
    everyones = read_download(file, findings)
    known = {LocationKey(*unit.key) for unit in source.units.all()}
    hours = {key: frame for key, frame in everyones.items() if key in known}
    notes = list(_passed_over(everyones.keys() - known, source.pk))
    # A warning that names a location begins with it.
    ours = tuple(f"{key} " for key in hours)
    for each in findings.warnings:
        if each.cause.startswith(ours) or not each.cause.startswith("location "):
            notes.append(checks.as_note(each))
    if revision_for(source, period):
        notes.append(
            "The masses are taken as the EPA's file has them. The monitoring plan, its tests and "
            "the authority's decisions are not applied to them."
        )
    if not hours:
        raise file.refusal(f"has no operating hour of any unit of facility {source.pk}")
    checks.refuse_other_quarters(hours, period, file)
    return Computed(
        reach=NO_REACH,
        files={"hours": to_parquet(hours)},
        summary=_summary(result, hours),
        notes=[*checks.coverage(hours, period, hours), *notes],
    )


def _passed_over(keys: Set[LocationKey], facility_id: int) -> Iterator[str]:
    if others := sorted({key.facility_id for key in keys} - {facility_id}):
        yield f"The rows of other facilities are passed over: {some([*map(str, others)])}."
    if units := sorted(key.location for key in keys if key.facility_id == facility_id):
        yield f"Units that this source does not have are passed over: {some(units)}."


def _summary(result: Result, hours: Hours) -> Summary:
    summary, quarter = Summary(), hours_of(result.period)
    for total in download_totals(hours):
        key, frame = total.key, hours[total.key]
        location = summing.location_totals(key, frame)
        location.figures = total.figures
        summary.locations.append(location)
        heat = summing.stack_heat_input(frame, quarter)
        summary.units.append(UnitTotals(id=key.location, heat_input_mmbtu=heat))
        if massless := frame.filter(pl.col("hg_oz").is_null())["clock"].to_list():
            summary.obstacles.append(summing.without_mass(key.location, massless, "mercury"))
    frames = {key.location: frame for key, frame in hours.items()}
    for program, members in members_of(result.source, result.period).items():
        spans = {unit: hours_in(days) for unit, days in members.items()}
        weighed = {unit: _weighed(program, unit, frames, span) for unit, span in spans.items()}
        summary.programs.append(totals := Rounding(program, weighed, {}).totals(members))
        for unit in (each for each in totals.units if each.quantity is not None):
            unit.heat_input_mmbtu = summing.stack_heat_input(frames[unit.id], spans[unit.id])
    if summary.obstacles:
        summary.obstacles.append(
            "The computed hours mark each as missing. Give each its substitute mass and upload "
            "the file again, or upload the monitors' readings under a plan, and the registry "
            "substitutes them (§75.33)."
        )
    return summary


def _weighed(program: Program, unit: str, frames: dict[str, pl.DataFrame], span: range) -> Weighed:
    if not program.is_mercury:
        return Weighed(lack="only mercury is read from an EPA download")
    if unit not in frames or frames[unit]["hg_oz"].has_nulls():
        return Weighed(lack="the download lacks it")
    masses = frames[unit].select("clock", "hg_oz").iter_rows()
    return Weighed(parts={unit: Counter({clock: mass for clock, mass in masses if clock in span})})
