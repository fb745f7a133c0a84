"""Options that several commands take."""

import re
from argparse import ArgumentParser, ArgumentTypeError

from hgats.errors import quoted
from hgats.monitoring import clock
from hgats.program.obligations import Period
from hgats.program.rules import FIRST_YEAR, LAST_YEAR


def add_program_option(parser: ArgumentParser) -> None:
    parser.add_argument("--program", metavar="CODE", help="by default, the registry's first")


def year(text: str) -> int:
    if not (text.isdecimal() and len(text) == 4 and FIRST_YEAR <= int(text) <= LAST_YEAR):
        raise ArgumentTypeError(f"give a year from {FIRST_YEAR} to {LAST_YEAR}")
    return int(text)


def quarter(text: str) -> Period:
    year_first = re.sub(r"^(Q.)[- ]?(.+)", r"\2\1", text.strip().upper())
    found = re.fullmatch(r"([0-9]{4})[- ]?Q([1-4])", year_first)
    if not found or not clock.FIRST_YEAR <= int(found[1]) <= LAST_YEAR:
        raise ArgumentTypeError(f"{quoted(text)} is not a quarter such as 2010Q4")
    return Period(int(found[1]), int(found[2]))
