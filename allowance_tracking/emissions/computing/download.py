"""A quarter from the EPA's hourly downloads, which have the masses and need no plan."""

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
from hgats.monitoring.files.epa import NO_MERCURY, download_totals, read_download, rounding_warnings
from hgats.monitoring.files.parquet import to_parquet
from hgats.monitoring.hours import PLACES, Hours, LocationKey
from hgats.monitoring.totals import Total
from hgats.monitoring.units.weighed import SCALE, Weighed
from hgats.program.parameters import Program
from hgats.tabular.files import File

_COLUMNS = {"mercury": "hg_oz", "SO2": "so2_lb_hr", "NOx": "nox_lb_hr"}


def compute_download(result: Result, file: File, files: list[File]) -> Computed:
    """`files` are those in the `file`."""
    source, period, findings = result.source, result.period, Findings()
    known = {LocationKey(*unit.key) for unit in source.units.all()}
    everyones = read_download(files, findings, heeded=known.__contains__)
    hours = {key: frame for key, frame in everyones.items() if key in known}
    if not hours:
        raise file.refusal(f"has no operating hour of any unit of facility {source.pk}")
    if not has_mercury(source) and any("hg_oz" in frame for frame in hours.values()):
        raise file.refusal('is the MATS download; download "Hourly Emissions", for SO₂ and NOₓ')
    checks.refuse_other_quarters(hours, period, file)
    found = download_totals(hours)
    warnings = (
        each for each in findings.warnings if has_mercury(source) or each.cause != NO_MERCURY
    )
    notes = [
        *checks.coverage(hours, period, hours),
        *_passed_over(everyones.keys() - known, source.pk),
        *map(checks.as_note, [*warnings, *rounding_warnings(found)]),
    ]
    if revision_for(source, period):
        notes.append(
            "The masses are taken as the EPA's file has them. The monitoring plan, its tests and "
            "the authority's decisions are not applied to them."
        )
    summary = _summary(result, hours, found)
    # NOₓ is rounded together with that of the earlier quarters.
    is_carried = any(each.carried for each in summary.programs)
    return Computed(
        reach=hours_of(period).stop - 1 if is_carried else NO_REACH,
        files={"hours": to_parquet(hours)},
        summary=summary,
        notes=notes,
    )


def _passed_over(keys: Set[LocationKey], facility_id: int) -> Iterator[str]:
    if others := sorted({key.facility_id for key in keys} - {facility_id}):
        yield f"The rows of other facilities are passed over: {some([*map(str, others)])}."
    if units := sorted(key.location for key in keys if key.facility_id == facility_id):
        yield f"Units that this source does not have are passed over: {some(units)}."


def _summary(result: Result, hours: Hours, found: list[Total]) -> Summary:
    summary, quarter = Summary(), hours_of(result.period)
    for total in found:
        key, frame = total.key, hours[total.key]
        location = summing.location_totals(key, frame)
        location.figures = total.figures if "hg_oz" in frame else location.figures
        summary.locations.append(location)
        heat = summing.stack_heat_input(frame, quarter)
        summary.units.append(UnitTotals(id=key.location, heat_input_mmbtu=heat))
        if "hg_oz" in frame and (massless := _massless(frame, "hg_oz", quarter)):
            summary.obstacles.append(summing.without_mass(key.location, massless, "mercury"))
    frames = {key.location: frame for key, frame in hours.items()}
    for program, members in members_of(result.source, result.period).items():
        spans = {unit: hours_in(days) for unit, days in members.items()}
        weighed = {
            unit: _weighed(program, unit, frames.get(unit), span, summary.obstacles)
            for unit, span in spans.items()
        }
        totals = Rounding(program, weighed, summing.carried(result, program)).totals(members)
        summary.programs.append(totals)
        for unit in (each for each in totals.units if each.quantity is not None):
            unit.heat_input_mmbtu = summing.stack_heat_input(frames[unit.id], spans[unit.id])
    if summary.obstacles:
        summary.obstacles = [
            *dict.fromkeys(summary.obstacles),
            "The computed hours mark each as missing. Give each its substitute mass and upload "
            "the file again, or upload the monitors' readings under a plan, and the registry "
            "substitutes them (§75.33).",
        ]
    return summary


def _massless(frame: pl.DataFrame, column: str, span: range) -> list[int]:
    return [clock for clock in frame.filter(pl.col(column).is_null())["clock"] if clock in span]


def _weighed(
    program: Program, unit: str, frame: pl.DataFrame | None, span: range, obstacles: list[str]
) -> Weighed:
    pollutant = program.allowance.pollutant
    column, lacking = _COLUMNS[pollutant], Weighed(lack="the download lacks it")
    if frame is None or column not in frame or not frame[column].count():
        return lacking
    mass = pl.col(column).cast(pl.Int64)
    if program.is_mercury and frame[column].has_nulls():
        return lacking
    if not program.is_mercury:
        if massless := _massless(frame, column, span):
            obstacles.append(summing.without_mass(unit, massless, program.pollutant))
            return lacking
        places = SCALE[pollutant] - PLACES[column] - PLACES["operating_time"]
        mass = mass * pl.col("operating_time") * 10**places
    masses = frame.select("clock", mass).iter_rows()
    return Weighed(parts={unit: Counter({clock: each for clock, each in masses if clock in span})})
