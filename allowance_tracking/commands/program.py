"""Print the program that the registry runs, or put another file's parameters in force."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from accounts.rights import OPERATOR
from allowance_tracking.program_changes import change_program
from hgats.program.files import read_program_text
from hgats.registry import clock
from hgats.registry.state import current_registry


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    actions.add_parser("show", help="print the program's TOML file")
    change = actions.add_parser("set", help="change it, unless that contradicts what is recorded")
    change.add_argument("file", metavar="PROGRAM.toml", type=Path)


def run(options: Namespace) -> int:
    if options.action == "show":
        sys.stdout.write(current_registry().program_text)
    else:
        change_program(actor=OPERATOR, text=read_program_text(options.file), now=clock.now())
        print(f"The registry now runs the program of {options.file}.", file=sys.stderr)
    return 0
