"""Prove the books: the hash chain, holdings against the journal, and issued = held + deducted."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import astuple

from ledger.verification import verify
from tabular.writing import write_table


def add_arguments(parser: ArgumentParser) -> None:
    """It takes none."""


def run(options: Namespace) -> int:
    verdict = verify()
    columns = ("vintage", "issued", "held", "deducted")
    write_table(columns, map(astuple, verdict.totals), sys.stdout)
    sys.stdout.flush()
    for finding in verdict.findings:
        print(finding, file=sys.stderr)
    if verdict.missing_guards:
        names = ", ".join(verdict.missing_guards)
        print(f"Warning: the database has lost these guards: {names}.", file=sys.stderr)
    if verdict.findings:
        print("The books do NOT verify.", file=sys.stderr)
        return 1
    print(
        f"The books verify. The journal has {verdict.entries:,} entries, "
        f"and its latest hash is {verdict.head}.",
        file=sys.stderr,
    )
    return 0
