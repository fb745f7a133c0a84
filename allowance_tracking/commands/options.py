"""Options that several commands take."""

from argparse import ArgumentParser, ArgumentTypeError

from hgats.program.rules import FIRST_YEAR, LAST_YEAR


def add_program_option(parser: ArgumentParser) -> None:
    parser.add_argument("--program", metavar="CODE", help="by default, the registry's first")


def year(text: str) -> int:
    if not (text.isdecimal() and len(text) == 4 and FIRST_YEAR <= int(text) <= LAST_YEAR):
        raise ArgumentTypeError(f"give a year from {FIRST_YEAR} to {LAST_YEAR}")
    return int(text)
