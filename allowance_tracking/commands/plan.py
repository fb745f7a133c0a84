"""Check a monitoring plan, and show its spans, stacks and low mass emitters. Needs no database.

Given ECMPS plans (JSON), it prints the draft of a plan, with a blank for what they don't say.
Exits 1 if a low mass emitter is not eligible, has a retest overdue, or emitted too much in a year.
"""

import argparse
import sys

from allowance_tracking.commands.options import quarter
from allowance_tracking.telling import tell, warn
from hgats.errors import BadInput, Fault, Findings
from hgats.monitoring.chain import emissions_from
from hgats.monitoring.ecmps.plan import draft_plan
from hgats.monitoring.ecmps.reading import is_json
from hgats.monitoring.files.hourly import read_hours
from hgats.monitoring.files.large import HOURLY_LIMITS
from hgats.monitoring.hours import Emissions, Hours
from hgats.monitoring.mercury.traps import read_traps
from hgats.monitoring.mercury.working import plan_workings
from hgats.monitoring.plan import Plan, read_plan
from hgats.monitoring.plan.reading import BLANK
from hgats.monitoring.qa.files import read_tests
from hgats.program.obligations import Period
from hgats.program.steps import step_lines
from hgats.tabular.files import File
from hgats.wording import listed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("plan", metavar="PLAN", nargs="+", help="a TOML plan, or ECMPS plans; - is standard input")
    add("--quarter", type=quarter, help="of an ECMPS plan's history, as 2014Q3; default: the last")
    add("--hourly", metavar="FILE", help="the hours, for retest dates, annual mass and exceedances")
    add("--tests", metavar="FILE", help="the monitors' tests for those hours")
    add("--traps", metavar="FILE", help="the laboratory's results for those hours")


def run(options: argparse.Namespace) -> int:
    if not options.hourly and (given := [n for n in ("tests", "traps") if getattr(options, n)]):
        raise BadInput(Fault("needs --hourly", column=f"--{name}") for name in given)
    files = [File.from_path(path) for path in options.plan]
    if len(files) > 1 and options.hourly:
        raise BadInput([Fault("goes with one plan", column="--hourly")])
    if len(files) > 1 or (is_json(files[0]) and not options.hourly):
        return _print_draft(files, options.quarter)
    if options.quarter and not is_json(files[0]):
        raise BadInput([Fault("is for an ECMPS plan", column="--quarter")])
    plan = read_plan(files[0], options.quarter)
    readings, emissions = _computed(options, plan) if options.hourly else (None, None)
    workings = plan_workings(plan, readings, emissions)
    for working in workings:
        sys.stdout.writelines(step_lines(working.title, working.steps))
    return int(not all(working.in_order for working in workings))


def _print_draft(files: list[File], when: Period | None) -> int:
    draft = draft_plan(files, when)
    sys.stdout.buffer.write(draft.text.encode())  # TOML is UTF-8, whatever the terminal is.
    warn([*draft.left_out, *draft.history])
    if draft.blanks:
        tell(f'Replace each "{BLANK}" in the draft: {listed(draft.blanks)}.')
    else:
        read_plan(draft.as_file())
    return 0


def _computed(options: argparse.Namespace, plan: Plan) -> tuple[Hours, Emissions]:
    findings = Findings()
    tests = read_tests(File.from_path(options.tests), plan, findings) if options.tests else None
    traps = read_traps(File.from_path(options.traps), findings) if options.traps else []
    readings = read_hours(File.from_path(options.hourly, HOURLY_LIMITS), plan, findings)
    emissions = emissions_from(
        readings, plan, traps=traps, tests=tests, hourly=True, findings=findings
    )
    warn(findings.warnings)
    return readings, emissions
