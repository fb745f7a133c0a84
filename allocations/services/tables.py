"""Reading an upload of finished allocations, a State's or the Administrator's, into drafts."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from datetime import datetime
from functools import partial

from allocations.models import Draft, Pool, Upload
from allocations.queries.dates import pools_of
from allocations.services.drafts import Worked, check_years, keep_with_lines
from hgats.allocation_files import columns
from hgats.allocation_files.finished import FinishedAllocations, read_finished
from hgats.errors import BadInput, Fault, Findings
from hgats.program.steps import Step
from hgats.tabular.files import File
from hgats.tabular.reading import read_table

MOST_UNITS = 2_000

MakeDrafts = Callable[[], None]


def as_json(faults: Iterable[Fault]) -> list[dict[str, object]]:
    return [asdict(fault) for fault in dict.fromkeys(faults)]


def check_size(units: int) -> None:
    if units > MOST_UNITS:
        raise BadInput(f"The State has {units:,} units here, and the limit is {MOST_UNITS:,}.")


def draft_of(upload: Upload, year: int, pool: Pool, method: Draft.Method, now: datetime) -> Draft:
    return Draft(
        program_id=upload.program_id,
        state=upload.state,
        year=year,
        pool=pool,
        method=method,
        upload=upload,
        created_at=now,
    )


def read_tables(upload: Upload, files: list[File], now: datetime) -> list[tuple[int, MakeDrafts]]:
    program, [file] = upload.rule, files
    tables = {
        (state, year): read_finished(program, file, state, year)
        for state in ([upload.state] if upload.state else _states_named(upload, file))
        for year in upload.years
    }
    check_size(max(len(table.allowances) for table in tables.values()))
    if Pool.SET_ASIDE not in pools_of(program) and any(t.set_aside for t in tables.values()):
        raise file.refusal(f"marks a part as set-aside, but the {program.name} has none")
    # With no State chosen, one State's rows are not left out for being another's.
    warnings = (each for table in tables.values() for each in table.warnings)
    upload.warnings = as_json(each for each in warnings if upload.state or each.line or each.column)
    return [
        (year, partial(_keep, upload, state, year, table, file.name, now))
        for (state, year), table in tables.items()
    ]


def _states_named(upload: Upload, file: File) -> list[str]:
    findings, column = Findings(), columns.state_column(upload.rule)
    rows = read_table(file, (column, columns.FACILITY_ID, columns.UNIT_ID), findings)
    findings.raise_faults()
    states = sorted({row[column] for row in rows})
    if not states:
        raise file.refusal("has no rows")
    for state in states:
        check_years(upload.program, state, upload.years)
    return states


def _keep(
    upload: Upload, state: str, year: int, table: FinishedAllocations, name: str, now: datetime
) -> None:
    """A file that marks a part as set-aside yields a draft of each pool."""
    program, budget = upload.program, upload.rule.budget(state, year)
    pools = {Pool.MAIN: table.main, Pool.SET_ASIDE: table.set_aside}
    if upload.kind == Upload.Kind.SET_ASIDE:
        pools = {Pool.SET_ASIDE: table.set_aside or table.allowances}
    for pool, allowances in pools.items():
        if not allowances:
            continue
        total = sum(allowances.values())
        if upload.is_administrators:
            method, whose = Draft.Method.TABLE, "The Administrator's"
            section = program.cite("allocations" if pool == Pool.MAIN else "set_aside")
            text = f"The table allocates {total:,} of the State's budget of {budget:,}."
        else:
            method, whose, section = Draft.Method.OWN, "The State's", program.cite("state_methods")
            text = f"The State allocates {total:,} of its budget of {budget:,} by its own method."
        draft = draft_of(upload, year, pool, method, now)
        draft.state = state
        if pool == Pool.MAIN:
            draft.set_aside_size = budget - total
        given = f"{whose} file {name} gives the unit"
        units = [
            Worked(unit, n, [Step("Allowances", f"{given} {n:,}.", section)])
            for unit, n in allowances.items()
        ]
        keep_with_lines(draft, [Step("Method", text, section)], units, table.facility_names)
