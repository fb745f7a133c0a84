"""Print one of a program's tables as CSV, or the whole registry's history as JSON lines."""

import sys
from argparse import ArgumentParser, Namespace

from allowance_tracking.commands.options import add_program_option
from allowance_tracking.history.writing import history_lines
from allowance_tracking.tables import TABLES
from hgats.errors import BadInput
from hgats.ledger.queries import year_being_run
from hgats.registry.snapshots import snapshot
from hgats.registry.state import program_named, programs
from hgats.tabular.writing import write_table


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("table", choices=[*TABLES, "history"])
    add_program_option(parser)


def run(options: Namespace) -> int:
    if options.table == "history" and options.program:
        raise BadInput("A history has every program. Leave out --program.")
    with snapshot():
        program = program_named(options.program)
        for each in programs() if options.table == "history" else [program]:
            if year := year_being_run(each):
                period = f"{each.prefix} {year}".strip()
                print(
                    f"The deductions for {period} are being made: it is not final.", file=sys.stderr
                )
        if options.table == "history":
            sys.stdout.writelines(history_lines())
        else:
            table = TABLES[options.table]
            write_table(table.columns, table.rows(program), sys.stdout)
    return 0
