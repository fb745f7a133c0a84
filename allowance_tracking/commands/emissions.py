"""Compute emissions from hourly readings by part 75, or sum an EPA download. Needs no database."""

import argparse
import sys

from allowance_tracking.progress import ProgressLine
from allowance_tracking.telling import warn
from hgats.errors import Findings
from hgats.library.emitting import Call, result_of
from hgats.library.options import SPANS
from hgats.monitoring.files import results
from hgats.tabular.writing import write_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="HOURLY",
        help="hourly readings as CSV or XLSX, ECMPS emissions as JSON, or the EPA's hourly "
        "downloads; any may be zipped, and - is standard input",
    )
    add("--plan", metavar="PLAN.toml", help="the monitoring plan; an EPA download needs none")
    add(
        "--tests", metavar="FILE", help="the monitors' tests, which void hours and set bias factors"
    )
    add("--traps", metavar="FILE", help="the laboratory's results for sorbent traps")
    add("--trap-log", metavar="FILE", help="the traps' hourly stack and sample flows")
    add("--units", action="store_true", help="rows for each affected unit, not each location")
    add("--by", choices=SPANS, help="the period of each total; default: quarter")
    add("--hour", metavar="YYYY-MM-DDTHH", help="the hour to --explain, instead of the totals")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--hourly", action="store_true", help="a row for each operating hour")
    add("--outages", action="store_true", help="a row for each run of substituted hours")
    add("--differences", action="store_true", help="where an ECMPS file's own figures are not ours")
    add("--explain", metavar="FACILITY/LOCATION", help="print the working of its totals")


def run(options: argparse.Namespace) -> int:
    findings = Findings()
    with ProgressLine() as progress:
        result = result_of(Call(**vars(options)), findings, progress)
        progress.clear()
        if sys.stdout.isatty():
            progress.stop()  # Its line would run into the table.
        warn(findings.warnings)
        if isinstance(result, list):
            sys.stdout.writelines(result)
        elif isinstance(result, results.Table):
            write_table(*result, sys.stdout)
        elif sys.stdout.isatty():
            write_table(*results.hourly_table(result), sys.stdout)
        else:
            sys.stdout.buffer.writelines(results.hourly_csv(result, progress))
    return 0
