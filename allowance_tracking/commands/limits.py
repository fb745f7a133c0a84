"""Compare units with the limits of part 60, subpart Da or Dc. Needs no database."""

import argparse
import sys
from datetime import date

from allowance_tracking.commands.options import quarter
from allowance_tracking.telling import tell, warn
from hgats.errors import Findings, quoted
from hgats.monitoring.files.large import HOURLY_LIMITS
from hgats.monitoring.limits.assessing import Files, assess
from hgats.monitoring.limits.results import COLUMNS, Assessment, Verdict
from hgats.monitoring.plan import read_plan
from hgats.monitoring.toml_files import TOML_LIMITS
from hgats.program.obligations import Period
from hgats.program.steps import step_lines
from hgats.tabular.files import File
from hgats.tabular.writing import write_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("hourly", nargs="?", metavar="HOURLY", help="the hourly readings; - is standard input")
    add("--plan", required=True, metavar="PLAN.toml", help="with [[subpart_da]] or [[subpart_dc]]")
    add("--fuel-log", metavar="FILE", help="each day's heat input from each fuel, and its samples")
    add("--opacity", metavar="FILE", help="six-minute averages of opacity")
    add("--records", metavar="FILE.toml", help="certifications, particulate tests and notes")
    add("--tests", metavar="FILE", help="the monitors' tests; hours out of control are left out")
    add("--traps", metavar="FILE", help="the sorbent traps' results")
    add("--trap-log", metavar="FILE", help="the trap sampler's hourly log")
    instead = parser.add_mutually_exclusive_group().add_argument
    instead("--explain", action="store_true", help="print the working instead of the table")
    instead(
        "--report",
        nargs="?",
        const="last",
        type=_quarter,
        metavar="QUARTER",
        help="print the periodic report instead, as for 2010Q4; default: the last with data",
    )
    add("--dated", type=_date, metavar="YYYY-MM-DD", help="the report's date; default: today")
    add("--strict", action="store_true", help="exit 1 also where there is too little data")


def run(options: argparse.Namespace) -> int:
    plan, findings = read_plan(File.from_path(options.plan, TOML_LIMITS)), Findings()
    small = ("fuel_log", "opacity", "tests", "traps", "trap_log")
    files = Files(
        File.from_path(options.hourly, HOURLY_LIMITS) if options.hourly else None,
        records=File.from_path(options.records, TOML_LIMITS) if options.records else None,
        **{name: File.from_path(path) for name in small if (path := getattr(options, name))},
    )
    assessments = assess(plan, files, findings)
    warn(findings.warnings)
    if options.explain:
        for each in assessments:
            sys.stdout.writelines(step_lines(each.title, each.working))
    elif options.report:
        for each in assessments:
            _report(each, options)
    else:
        write_table(COLUMNS, (row for each in assessments for row in each.rows()), sys.stdout)
    sys.stdout.flush()
    for each in assessments:
        for remark in each.remarks():
            tell(remark)
    verdicts = {period.verdict for each in assessments for period in each.periods}
    unproven = options.strict and any(each.is_unproven for each in assessments)
    return int(Verdict.exceeds in verdicts or unproven)


def _report(assessment: Assessment, options: argparse.Namespace) -> None:
    dated = options.dated or date.today()  # noqa: DTZ011
    quarter = Period.of(assessment.last_day or dated) if options.report is True else options.report
    if not assessment.report:
        tell(f"{assessment.unit.name} owes no report: {assessment.working[0].text}")
        return
    report = assessment.report(quarter, dated)
    sys.stdout.writelines(step_lines(report.title, report.items))
    name = assessment.unit.name
    warn(f"{name}: to be completed: {item.title} ({item.citation})" for item in report.blanks)


def _quarter(text: str) -> Period | bool:
    return text == "last" or quarter(text)


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        cause = f"{quoted(text)} is not a date such as 2011-01-20"
        raise argparse.ArgumentTypeError(cause) from None
