"""An import from end to end, in one transaction. A dry run is the same, rolled back."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime

from accounts.notices.services import silenced
from accounts.queries.participation import sources_in
from accounts.rights import Actor, require_administrator
from allowance_tracking.importing.downloads.reading import read_downloads
from allowance_tracking.importing.downloads.rows import Downloads, Result
from allowance_tracking.importing.queries import reconciliation
from allowance_tracking.importing.queries.admission import Admission
from allowance_tracking.importing.queries.openings import (
    Openings,
    numbered_serials,
    opened_vintages,
    real_serials,
)
from allowance_tracking.importing.report import Choices, Report, RowsRefused, in_order
from allowance_tracking.importing.services.listing import list_accounts
from allowance_tracking.importing.services.pools import record_pools
from allowance_tracking.importing.services.starting import in_time, known_codes, start_programs
from allowance_tracking.opening import open_holdings
from compliance.queries.balances import held_for
from compliance.queries.imported_totals import import_faults
from compliance.queries.readiness import next_year_to_close
from compliance.services.imported_totals import import_emissions
from compliance.services.run import run_deductions
from hgats.errors import BadInput, Fault, quoted
from hgats.program.parameters import Program
from hgats.program.serials import count
from hgats.progress import Progress
from hgats.registry import state
from hgats.registry.locks import lock
from hgats.tabular.files import File
from hgats.wording import counted

_STEPS = 5


class _RollBack(Exception):
    pass


def import_files(
    *,
    actor: Actor,
    files: Sequence[File],
    choices: Choices,
    dry_run: bool = False,
    progress: Progress = lambda *_: None,
    now: datetime,
) -> Report:
    """Load all, or raise `BadInput` or `Refused` and load nothing. Nobody is sent a notice."""
    require_administrator(actor)
    known = known_codes()
    if choices.program and choices.program not in known:
        raise BadInput(f"{quoted(choices.program)} is not one of {', '.join(known)}.")
    progress(0, _STEPS, "Reading")
    found = read_downloads(files, known=known, program=choices.program)
    if choices.close and not found.results:
        raise BadInput("Only a compliance download has a year to close, and none is given.")
    report = Report(warnings=list(found.warnings))
    try:
        with suppress(_RollBack), silenced():
            lock(whole_registry=True)
            _load(actor, found, choices, report, progress, now)
            if dry_run:
                raise _RollBack
    finally:
        state.forget()  # A program that was added may have been rolled back.
    report.differences.sort(key=in_order)
    return report


def _load(
    actor: Actor,
    found: Downloads,
    choices: Choices,
    report: Report,
    progress: Progress,
    now: datetime,
) -> None:
    start_programs(actor=actor, found=found, choices=choices, report=report, now=now)
    programs = [state.program_named(code) for code in found.programs]
    admission = Admission(found)
    # What the files bring of a program is settled before any row is left out.
    has_serials = {row.program for row in found.holdings}
    found = admission.admitted
    refusals = list(admission.refusals())
    if not refusals:
        progress(1, _STEPS, "Opening accounts")
        list_accounts(actor=actor, admission=admission, choices=choices, report=report, now=now)
        refusals += (each for program in programs for each in _without_a_total(program, found))
    plans = {each: _plan(each, found, each.code in has_serials) for each in programs}
    named = {(each.file, each.line) for each in refusals}
    refusals += (
        f for plan in plans.values() for f in plan.refusals if (f.file, f.line) not in named
    )
    if refusals:
        raise RowsRefused(refusals)
    earlier = {program: opened_vintages(program) for program in programs}
    progress(2, _STEPS, "Opening holdings")
    for program, plan in plans.items():
        _open(actor, program, found, plan, report, now)
        if results := found.results_of(program.code):
            _load_emissions(actor, program, results, report, now)
    record_pools(
        actor=actor, found=found, to_come=choices.to_come, earlier=earlier, report=report, now=now
    )
    progress(3, _STEPS, "Deducting")
    for program in programs if choices.close else ():
        _close(actor, program, found, report, now)
    progress(4, _STEPS, "Reconciling")
    for program, plan in plans.items():
        own = found.results_of(program.code), found.holdings_of(program.code)
        reconciliation.reconcile(program, *own, plan, report)
    reconciliation.name_left_out(admission.left_out, report)


def _plan(program: Program, found: Downloads, has_serials: bool) -> Openings:
    results = found.results_of(program.code)
    if has_serials or not results:
        return real_serials(program, found.holdings_of(program.code))
    return numbered_serials(program, results)


def _totals(program: Program, results: Sequence[Result]) -> dict[int, Result]:
    """By facility. One with no unit and no emissions only holds allowances."""
    taking_part = set(sources_in(program, results[0].year).values_list("pk", flat=True))
    rows = {row.holder.facility_id or 0: row for row in results}
    return {each: row for each, row in rows.items() if row.emitted or each in taking_part}


def _without_a_total(program: Program, found: Downloads) -> Iterator[Fault]:
    if results := found.results_of(program.code):
        rows = _totals(program, results)
        for each, cause in import_faults(program, results[0].year, rows.keys()).items():
            row = rows[each]
            hint = "" if row.units else "; its row names no unit"
            yield row.place.fault(f"{row.holder.number} can't have a total: {cause}{hint}")


def _open(
    actor: Actor, program: Program, found: Downloads, plan: Openings, report: Report, now: datetime
) -> None:
    code, results = program.code, found.results_of(program.code)
    if plan.serials:
        open_holdings(
            actor=actor,
            program=program,
            holdings=plan.serials,
            held_since=in_time(program, None, now),
            is_numbered=plan.is_numbered,
            now=now,
        )
        what = counted(sum(map(count, plan.serials.values())), "allowance")
        how = "numbered here" if plan.is_numbered else "under their own serials"
        report.done.append(f"{code}: {what} in {counted(len(plan.serials), 'account')}, {how}.")
    if plan.is_numbered and plan.serials:
        year = results[0].year
        has_bank = any(each.vintage < year for own in plan.serials.values() for each in own)
        bank = f", or {year - 1} if they are stated as banked" if has_bank else ""
        report.notes.append(
            f"The files have only totals for {code}, so its serials are not the EPA's, and are "
            f"of vintage {year}{bank}. Totals leave out what is held of later vintages."
        )
    elif results and not plan.is_numbered:
        held = held_for(program, results[0].year)
        other = sum(row.held not in (None, held[row.holder.number]) for row in results)
        verdict = (
            f" They differ for {other:,} of {counted(len(results), 'account')}: the holdings are "
            "a part of the program, or of another day than the transfer deadline."
        )
        report.notes.append(
            f"The holdings are the serials of {code}, and its totals are only checked against "
            f"those of vintage {program.usable_vintages(results[0].year)}.{verdict * bool(other)}"
        )


def _load_emissions(
    actor: Actor, program: Program, results: Sequence[Result], report: Report, now: datetime
) -> None:
    year, files = results[0].year, dict.fromkeys(row.place.file for row in results)
    names = ", ".join(name.replace("\\", "/").rpartition("/")[2] for name in files)
    if changed := import_emissions(
        actor=actor,
        program=program,
        year=year,
        totals={each: row.emitted for each, row in _totals(program, results).items()},
        reason=f"Imported from {names}"[:500],
        now=now,
    ):
        whose = counted(len(changed), "source")
        report.done.append(f"{program.code}: the emissions of {whose} for {year}.")
        if year < next_year_to_close(program):
            report.notes.append(
                f"{year} is closed in {program.code}. A restated total changes its deductions "
                "only when the year is corrected, under Corrections."
            )


def _close(actor: Actor, program: Program, found: Downloads, report: Report, now: datetime) -> None:
    results, holdings = found.results_of(program.code), found.holdings_of(program.code)
    if not results:
        report.notes.append(f"The files have no results for {program.code}, so no year to close.")
    elif (year := results[0].year) < next_year_to_close(program):
        report.notes.append(f"{year} was closed in {program.code} already.")
    elif faults := list(reconciliation.obstacles_to_closing(program, results, holdings)):
        raise RowsRefused(faults)
    else:
        run_deductions(actor=actor, program=program, year=year, now=now)
        report.done.append(f"{program.code}: the deductions for {year}.")
