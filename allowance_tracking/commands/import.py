"""Move programs in from the EPA's compliance, holdings and facility downloads.

The reconciliation goes to standard output.
"""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from accounts.rights import OPERATOR
from allocations.models import Pool
from allowance_tracking.commands.options import year
from allowance_tracking.importing.downloads.reading import LIMITS
from allowance_tracking.importing.report import Choices, Line, Report, VintagePool
from allowance_tracking.importing.services.loading import import_files
from allowance_tracking.progress import ProgressLine
from allowance_tracking.telling import tell, warn
from hgats.errors import BadInput, Refused
from hgats.registry import clock
from hgats.tabular.files import File
from hgats.tabular.writing import write_table
from hgats.wording import counted


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="CSV or XLSX, in any order")
    parser.add_argument("--dry-run", action="store_true", help="tell the same, and change nothing")
    parser.add_argument("--close", action="store_true", help="also run the files' year")
    parser.add_argument(
        "--from-year", type=year, help="the first control period, where the files have no year"
    )
    parser.add_argument(
        "--to-come",
        type=_pool,
        action="append",
        default=[],
        metavar="[CODE:]VINTAGE:POOL",
        help=f"a pool ({', '.join(Pool.values)}) that is still to be recorded here; repeatable",
    )
    parser.add_argument("--program", metavar="CODE", type=str.upper, help="of rows that name none")


def run(options: Namespace) -> int:
    choices = Choices(
        close=options.close,
        program=options.program,
        from_year=options.from_year,
        to_come=tuple(options.to_come),
    )
    files = [File.from_path(name, LIMITS) for name in options.files]
    try:
        with ProgressLine() as progress:
            report = import_files(
                actor=OPERATOR,
                files=files,
                choices=choices,
                dry_run=options.dry_run,
                progress=progress,
                now=clock.now(),
            )
    except (BadInput, Refused) as error:
        print(error, "Nothing was loaded.", sep="\n", file=sys.stderr)
        return 2 if isinstance(error, BadInput) else 1
    try:
        write_table(Line._fields, report.lines, sys.stdout)
        sys.stdout.flush()
    finally:
        _tell(report, is_dry_run=options.dry_run)
    return 1 if report.differences else 0


def _tell(report: Report, *, is_dry_run: bool) -> None:
    warn(report.warnings)
    for difference in report.differences:
        tell(difference)
    if changes := report.done + report.recorded:
        tell("This would load:" if is_dry_run else "Loaded:")
    else:
        tell("Nothing changes: the registry already has all that it can take from these files.")
    for change in changes:
        tell(f"  {change}")
    warn(report.notes, "note")
    if report.differences:
        rows = counted(len(report.differences), "row is,rows are")
        tell(f"{rows} named above. The registry's own figures stand.")
    if is_dry_run:
        tell("This was a dry run, and changed nothing.")


def _pool(text: str) -> VintagePool:
    *rest, pool = text.split(":")
    pool = pool.lower().replace("-", "_")
    if len(rest) not in (1, 2) or pool not in Pool.values:
        raise ArgumentTypeError(f"write it like 2021:set_aside, with {' or '.join(Pool.values)}")
    return VintagePool(rest[0].upper() if len(rest) == 2 else None, year(rest[-1]), pool)
