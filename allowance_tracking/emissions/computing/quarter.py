"""One quarter of a source, from its files to everything that is kept of it."""

from contextlib import suppress
from dataclasses import asdict

from allowance_tracking.certification.queries.plans import as_applied, plan_of, revision_for
from allowance_tracking.emissions.computed import Computed
from allowance_tracking.emissions.computing import checks, details, doubts, summing
from allowance_tracking.emissions.computing.download import compute_download
from allowance_tracking.emissions.computing.fuel import UNCHECKED, compute_fuel
from allowance_tracking.emissions.computing.neighbours import Neighbours, Shelf
from allowance_tracking.emissions.computing.passes import Pass
from allowance_tracking.emissions.models import Result, Upload
from allowance_tracking.emissions.sheets import Writer
from allowance_tracking.emissions.sheets.fuels import write_fuels
from allowance_tracking.emissions.summary import StatedFigure
from hgats.errors import BadInput, Fault, Findings
from hgats.monitoring.chain import prepared
from hgats.monitoring.clock import END_OF_TIME, start_of
from hgats.monitoring.ecmps.emissions import Quarterly, are_ecmps
from hgats.monitoring.ecmps.emissions_differences import Comparison
from hgats.monitoring.files.epa import are_downloads
from hgats.monitoring.files.hourly import read_hours
from hgats.monitoring.files.parquet import to_parquet
from hgats.monitoring.hours import Hours
from hgats.monitoring.mercury.traps import Pair, read_traps
from hgats.monitoring.plan import Plan
from hgats.monitoring.units.hours import unit_hours
from hgats.monitoring.units.weighed import Recorded
from hgats.program.obligations import Period, spans
from hgats.progress import Progress
from hgats.tabular.files import File

_STAGES = 4


def compute_quarter(
    result: Result, progress: Progress = lambda *_: None, shelf: Shelf | None = None
) -> Computed:
    """Reads only. Faults are part of the answer, but a store that fails raises."""
    progress(0, _STAGES, "Reading the files")
    files = {role: file for role in Upload.ROLES if (file := result.upload.file(role))}
    try:
        members = files["hours"].members() if "hours" in files else []
        if not are_downloads(members):
            return _from_readings(result, files, members, progress, shelf or Shelf())
        for role in (role for role in files if role != "hours"):
            raise files[role].refusal("is not wanted: an EPA download has the mass already")
        return compute_download(result, files["hours"], members)
    except BadInput as error:
        return Computed(faults=[asdict(fault) for fault in dict.fromkeys(error.faults)])


def _from_readings(
    result: Result, files: dict[str, File], members: list[File], progress: Progress, shelf: Shelf
) -> Computed:
    """`members` are the files in that of hours."""
    source, period, findings = result.source, result.period, Findings()
    revision, file = revision_for(source, period), files.get("hours")
    if revision is None:
        raise next(iter(files.values())).refusal(
            f"needs a monitoring plan, and none holds in {period}. "
            "Submit one on the Monitoring page, and compute these hours again"
        )
    plan = as_applied(plan_of(revision), source)
    quarterly = _quarterly(members, plan, period, findings)
    if quarterly and not quarterly.readings:
        file = None
    given = quarterly or members
    own, pairs = _read(file, given, files, plan, period, findings) if file else ({}, [])
    fuel = compute_fuel(result, plan, files, quarterly, findings)
    if not (file or fuel):
        raise files["hours"].refusal("has no hour of a location that the plan reports by")

    progress(1, _STAGES, "Fetching the earlier quarters")
    neighbours = Neighbours(source, period, shelf)
    others, before = neighbours.earlier if file else [], neighbours.with_earlier(own, plan)
    progress(2, _STAGES, "Computing the hours")
    done = Pass(source, period, plan, before)
    # What goes wrong in later quarters is not this one's to warn of.
    warnings = [*findings.warnings, *done.findings.warnings]
    if done.reach == END_OF_TIME and neighbours.later:
        # A later plan may have values that only the later hours need.
        with suppress(BadInput):
            done = Pass(source, period, plan, neighbours.with_later(before))
            others = [*others, *neighbours.later_until(done.reach)]

    progress(3, _STAGES, "Adding up")
    units = unit_hours(done.hours, own, plan)
    recorded = Recorded(plan, done.hours, own if file else None, fuel.results if fuel else None)
    summary = summing.of_readings(result, recorded, units)
    summary.doubts = list(doubts.of_hours(done, period, summary))
    lookback = spans(sorted({*others, *(fuel.lookback if fuel else ())}))
    computed = Computed(
        plan=revision,
        reach=done.reach,
        files={"hours": to_parquet(done.hours)},
        summary=summary,
        details=details.of(done, own, pairs, lookback),
    )
    if file:
        computed.files |= {"readings": to_parquet(own), "unit_hours": to_parquet(units)}
        computed.notes += neighbours.notes(before, done.statuses)
        computed.notes += [*checks.coverage(own, period, plan.locations), *details.cautions(done)]
    if fuel:
        write_fuels(writer := Writer(), fuel.results, is_one_quarter=True)
        computed.files["fuel"] = writer.finish()
        computed.notes += fuel.notes
        computed.details.unchecked.append(UNCHECKED)
    if quarterly:
        compared = Comparison(quarterly.stated, done.hours, units, fuel.results if fuel else None)
        computed.details.differences = [
            StatedFigure(key.location, start_of(clock).date(), clock % 24, name, in_file, ours)
            for key, clock, name, in_file, ours in compared.differences
        ]
        warnings += [*compared.notes(), *compared.in_sum("the page of these hours")]
    computed.notes += map(checks.as_note, warnings)
    return computed


def _quarterly(
    files: list[File], plan: Plan, period: Period, findings: Findings
) -> Quarterly | None:
    if not are_ecmps(files):
        return None
    quarterly = Quarterly(files, plan, findings)
    for name, own in quarterly.periods.items():
        if own != period:
            findings.refuse(Fault(f"is of {own}, not of {period}", file=name))
    findings.raise_faults()
    if quarterly.readings:
        quarterly.require(plan.locations)
    return quarterly


def _read(
    file: File,
    given: list[File] | Quarterly,
    files: dict[str, File],
    plan: Plan,
    period: Period,
    findings: Findings,
) -> tuple[Hours, list[Pair]]:
    if not plan.location:
        raise file.refusal("is not wanted: the plan has only metered fuel, so give its flows")
    own, traps = read_hours(given, plan, findings), files.get("traps")
    checks.refuse_other_quarters(own, period, file, checks.lines_of)
    own = checks.without_trap_readings(own, plan, file, findings, has_traps=bool(traps))
    pairs = read_traps(traps, findings) if traps else []
    return prepared(own, plan, pairs, findings), pairs
