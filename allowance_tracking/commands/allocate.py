"""Compute a State's allocations by the program's formula or table. Needs no database."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from allowance_tracking.telling import warn
from hgats.allocation_files.coal_ranks import RANKS
from hgats.allocation_files.notice import finished_notice_workbook, notice_workbook
from hgats.allocation_files.templates import TEMPLATES, template_csv, template_xlsx
from hgats.errors import BadInput, Fault
from hgats.library.allocating import Call, Scope, allocations_of, scope_of, tables_of
from hgats.program import listed_allocations
from hgats.program.allocation import Allocation, UnitAllocation
from hgats.program.files import load_program, program_file
from hgats.program.steps import step_lines
from hgats.program.working import pool_steps, unit_steps
from hgats.tabular.writing import write_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "units",
        nargs="*",
        metavar="UNITS",
        help="CSV or XLSX files of unit data, or the EPA's annual and facility downloads; "
        "- is standard input",
    )
    add("--state", metavar="XX", help="a State's code, or `all` for every State in the files")
    add("--year", type=int, metavar="Y", help="the control period")
    add("--requests", metavar="FILE", help="grant these from the set-aside, and return the rest")
    add(
        "--explain",
        nargs="?",
        const="",
        metavar="FACILITY[/UNIT]",
        help="print the working instead of the table: of all units, or only of these",
    )
    add(
        "--coal-rank",
        action="append",
        default=[],
        metavar="[FACILITY[/UNIT]=]RANK",
        help=f"for the EPA's downloads, which give none: one of {', '.join(RANKS)}, or a blend in "
        "percent such as lignite:30,subbituminous:60; may be repeated",
    )
    add(
        "--whole-years",
        action="store_true",
        help="state that a unit burned nothing in the months that it did not report",
    )
    add("--workbook", type=Path, metavar="FILE.xlsx", help="also write a public notice's workbook")
    add(
        "--template",
        choices=TEMPLATES,
        help="print an empty file to fill in, or write it as the --workbook, and stop",
    )
    add(
        "--program",
        metavar="CODE|FILE",
        help="one that ships, or a file of your own; default: HGATS_PROGRAM, or HG",
    )


def run(options: argparse.Namespace) -> int:
    program = load_program(options.program or program_file())
    if options.template and options.workbook:
        _save(options, template_xlsx(program, options.template))
    elif options.template:
        sys.stdout.write(template_csv(program, options.template))
    else:
        call = Call(
            units=options.units,
            state=options.state,
            year=options.year,
            requests=options.requests,
            coal_rank=options.coal_rank,
            whole_years=options.whole_years,
            for_notice=bool(options.workbook),
        )
        if program.allocations.method == "formula":
            _report(options, allocations_of(program, call, warn))
        else:
            _report_listed(options, tables_of(program, call))
    return 0


def _report_listed(options: argparse.Namespace, tables: list[listed_allocations.Table]) -> None:
    scope = scope_of("--explain", options.explain, [unit for t in tables for unit in t.units])
    if options.workbook:
        table = tables[0]
        names = {unit.plant_id: unit.plant_name for unit in table.units.values()}
        notice = finished_notice_workbook(
            table.program, table.state, table.year, table.allowances, names
        )
        _save(options, notice)
    if options.explain is None:
        write_table(UnitAllocation._fields, (row for t in tables for row in t.rows()), sys.stdout)
        return
    for table in tables:
        for unit, listed in table.units.items():
            if scope in (None, unit, unit.facility_id):
                steps = listed_allocations.unit_steps(table, unit)
                sys.stdout.writelines(step_lines(f"{listed.plant_name}, {unit}", steps))


def _report(options: argparse.Namespace, allocations: list[Allocation]) -> None:
    keys = [unit for allocation in allocations for unit in allocation.units]
    scope = scope_of("--explain", options.explain, keys)
    if options.workbook:
        _save(options, notice_workbook(allocations[0]))
    if options.explain is None:
        rows = (row for allocation in allocations for row in allocation.rows())
        write_table(UnitAllocation._fields, rows, sys.stdout)
    else:
        for allocation in allocations:
            sys.stdout.writelines(_explanation(allocation, scope))


def _explanation(allocation: Allocation, scope: Scope) -> Iterator[str]:
    units = [unit for unit in allocation.units if scope in (None, unit, unit.facility_id)]
    if units:
        yield from step_lines(f"{allocation.state}, {allocation.year}", pool_steps(allocation))
    for unit in units:
        name = allocation.units[unit].facility_name
        title = f"{name}, {unit}" if name else f"Unit {unit.unit_id} of facility {unit.facility_id}"
        yield from step_lines(title, unit_steps(allocation, unit))


def _save(options: argparse.Namespace, workbook: bytes) -> None:
    inputs = {Path(name).resolve() for name in (*options.units, options.requests) if name}
    if options.workbook.resolve() in inputs:
        raise BadInput([Fault("would overwrite one of the input files", column="--workbook")])
    options.workbook.write_bytes(workbook)
