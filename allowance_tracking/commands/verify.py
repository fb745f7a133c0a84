"""Prove the books: the hash chain, holdings and all deciding rows against the journal, and totals.

With --journal, check a downloaded journal instead, and print the holdings that it leads to.
"""

import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, nullcontext
from functools import cache
from pathlib import Path

from allowance_tracking.commands.options import add_program_option
from hgats.errors import Refused, quoted
from hgats.ledger.holdings_table import HOLDINGS_COLUMNS, spelled
from hgats.ledger.journal_file import HASH, BrokenJournal, check_journal, rebuilt_holdings
from hgats.ledger.scratch_books import scratch_books
from hgats.tabular.writing import write_table

_FILE_FAILS = "The journal does NOT verify."


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--journal", metavar="FILE", help="a download, or - for standard input; needs no registry"
    )
    parser.add_argument(
        "--expect",
        metavar="HASH",
        type=_hash,
        action="append",
        default=[],
        help="a hash seen earlier, which must still be in the journal; may be repeated",
    )
    add_program_option(parser)


def run(options: Namespace) -> int:
    if options.journal is not None:
        return _verify_file(options.journal, options.expect, options.program)
    # Imported only here, so that checking a file loads no Django and makes no HGATS_HOME.
    from allowance_tracking import startup

    startup.find_registry()
    with startup.opened_registry():
        return _verify_registry(options.expect, options.program)


def _verify_file(name: str, expect: Sequence[str], code: str | None) -> int:
    opened = nullcontext(sys.stdin.buffer) if name == "-" else Path(name).open("rb")  # noqa: SIM115
    with opened as file, ExitStack() as files:
        books = cache(lambda _prefix: files.enter_context(scratch_books()))
        try:
            checked = check_journal(file, books, expect=expect)
        except BrokenJournal as error:
            _say(str(error), _FILE_FAILS)
            return 1
        if not _report_expected(expect, checked.seen, checked.entries):
            _say(_FILE_FAILS)
            return 1
        own = books(_prefix_of(code, checked.prefixes))
        write_table(HOLDINGS_COLUMNS, spelled(rebuilt_holdings(own)), sys.stdout)
    if not code and (others := ", ".join(filter(None, checked.prefixes.values()))):
        _say(f"These are the first program's holdings. With --program, it has those of {others}.")
    _say(
        f"The journal verifies. It has {checked.entries:,} entries, "
        f"and its latest hash is {checked.head}.",
    )
    return 0


def _prefix_of(code: str | None, prefixes: Mapping[str, str]) -> str:
    if code is None:
        return ""
    if code.upper() not in prefixes:
        raise Refused(
            f"The journal verifies, but no entry of it adds a program {quoted(code)}. "
            "Leave out --program for the one with which its registry began."
        )
    return prefixes[code.upper()]


def _verify_registry(expect: Sequence[str], code: str | None) -> int:
    from allowance_tracking.checks import verify
    from allowance_tracking.upgrading.trust import what_was_trusted
    from hgats.ledger.journal import numbers_of
    from hgats.registry.state import program_named, programs

    shown = [program_named(code)] if code else programs()
    # Looked up first, so that the entries found are among those verified.
    seen = numbers_of(expect)
    verdict = verify()
    columns = ("vintage", "issued", "held", "deducted", "program")[: 5 if len(shown) > 1 else 4]
    totals = (
        (each.vintage, each.issued, each.held, each.deducted, each.program.code)[: len(columns)]
        for each in verdict.totals
        if each.program in shown
    )
    write_table(columns, totals, sys.stdout)
    _say(*filter(None, [what_was_trusted()]), *verdict.findings)
    if verdict.missing_guards:
        names = ", ".join(verdict.missing_guards)
        _say(f"These guards of the database are lost or altered: {names}.")
    if (
        verdict.findings
        or verdict.missing_guards
        or not _report_expected(expect, seen, verdict.entries)
    ):
        _say("The books do NOT verify.")
        return 1
    _say(
        f"The books verify. The journal has {verdict.entries:,} entries, "
        f"and its latest hash is {verdict.head}.",
    )
    return 0


def _report_expected(expect: Sequence[str], seen: Mapping[str, int], entries: int) -> bool:
    for wanted in expect:
        if wanted in seen:
            _say(f"The hash {wanted} is that of entry {seen[wanted]:,}.")
        else:
            _say(
                f"None of the {entries:,} entries has the hash {wanted}: the journal was "
                "rewritten, or ends before that entry.",
            )
    return all(wanted in seen for wanted in expect)


def _hash(text: str) -> str:
    text = text.strip().lower()
    if not re.fullmatch(HASH, text):
        raise ArgumentTypeError("give the whole hash: 64 of the characters 0-9 and a-f")
    return text


def _say(*lines: str) -> None:
    sys.stdout.flush()
    sys.stderr.writelines(f"{line}\n" for line in lines)
