"""List the programs, add one to the registry, print one's file, or change its parameters."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from accounts.rights import OPERATOR
from allowance_tracking.commands.options import add_program_option, year
from allowance_tracking.program_changes import add_program, change_program
from hgats.program.calendar import current_period
from hgats.program.files import load_program, parse_program, read_program_text, shipped
from hgats.registry import clock
from hgats.registry.state import program_named, program_text, programs
from hgats.tabular.writing import write_table

_COLUMNS = ("code", "name", "pollutant", "unit", "first_control_period", "runs_here")


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    actions.add_parser("list", help="those that this registry runs, and the others that ship")
    add = actions.add_parser("add", help="run another program in this registry")
    add.add_argument("file", metavar="CODE|FILE")
    add.add_argument(
        "--from-year", type=year, help="its first control period here; by default, the current one"
    )
    add_program_option(actions.add_parser("show", help="print a program's TOML file"))
    change = actions.add_parser("set", help="change it, unless that contradicts what is recorded")
    change.add_argument("file", metavar="CODE|FILE")
    add_program_option(change)


def run(options: Namespace) -> int:
    if options.action == "list":
        write_table(_COLUMNS, _listed(), sys.stdout)
    elif options.action == "add":
        text, now = read_program_text(options.file), clock.now()
        first = options.from_year or current_period(parse_program(text), clock.local_date(now))
        new = add_program(actor=OPERATOR, text=text, from_year=first, now=now)
        print(f"The registry runs {new.code} from {new.first_control_period}.", file=sys.stderr)
    elif options.action == "show":
        sys.stdout.write(program_text(program_named(options.program)))
    else:
        program, text = program_named(options.program), read_program_text(options.file)
        change_program(actor=OPERATOR, program=program, text=text, now=clock.now())
        print(f"The registry now runs the program of {options.file}.", file=sys.stderr)
    return 0


def _listed() -> Iterator[tuple[object, ...]]:
    running = [program.code for program in programs()]
    for each in [*programs(), *(load_program(c) for c in shipped() if c not in running)]:
        facts = each.code, each.name, each.allowance.pollutant, each.unit
        yield *facts, each.first_control_period, "yes" if each.code in running else "no"
