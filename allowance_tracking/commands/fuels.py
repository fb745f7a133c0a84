"""Compute emissions from fuel flow and samples (part 75, appendices D, E, G). Needs no database."""

import argparse
import sys
from contextlib import nullcontext
from dataclasses import replace

from allowance_tracking.telling import warn
from hgats.errors import Findings, quoted
from hgats.library.calls import miscalled
from hgats.library.options import SPANS, hour_option
from hgats.monitoring.ecmps.emissions import MAX_BYTES, Quarterly
from hgats.monitoring.ecmps.emissions_differences import Comparison, differences_table
from hgats.monitoring.ecmps.reading import is_json
from hgats.monitoring.fuels import tables
from hgats.monitoring.fuels.engine import FuelResults, compute_fuels
from hgats.monitoring.fuels.records import hour_name
from hgats.monitoring.fuels.totals import By
from hgats.monitoring.fuels.working import hour_steps, location_steps
from hgats.monitoring.plan import read_plan
from hgats.monitoring.toml_files import TOML_LIMITS
from hgats.program.steps import step_lines
from hgats.tabular.files import LIMITS, File
from hgats.tabular.writing import write_table

_TABLES = {
    "fuels": tables.fuels_table,
    "curves": tables.curves_table,
    "tests": tables.tests_table,
    "peaking": tables.peaking_table,
}
_BY: dict[str, By] = {"day": "day", **SPANS}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("flows", metavar="FLOWS", help="a row for each location, hour and fuel; or ECMPS JSON")
    add("--plan", required=True, metavar="PLAN.toml", help="with its [[metered]] locations")
    add("--samples", required=True, metavar="FILE", help="sulfur, GCV, density and carbon")
    add("--days", metavar="FILE", help="each day's tons of coal and of sorbent")
    add("--tests", metavar="FILE.toml", help="NOₓ runs and flowmeter tests; exit 1 if one failed")
    add("--units", action="store_true", help="each unit's heat input, with pipes apportioned")
    add("--hour", metavar="YYYY-MM-DDTHH", help="the hour to --explain, instead of the totals")
    one = parser.add_mutually_exclusive_group().add_argument
    one("--by", choices=_BY, help="default: quarter")
    one("--hourly", action="store_true", help="a row for each operating hour")
    one("--show", choices=_TABLES, help="print another table; fuels has each value's source")
    one("--differences", action="store_true", help="where an ECMPS file's own figures are not ours")
    one("--explain", metavar="FACILITY/LOCATION", help="print the working of its tests and totals")


def run(options: argparse.Namespace) -> int:
    if options.units and options.show:
        raise miscalled("units", "is a table of its own, and does not go with --show")
    if options.hour and options.explain is None:
        raise miscalled("hour", "needs --explain")
    plan, findings = read_plan(File.from_path(options.plan, TOML_LIMITS)), Findings()
    flows = File.from_path(options.flows, replace(LIMITS, file_bytes=MAX_BYTES))
    quarterly = Quarterly([flows], plan, findings) if is_json(flows) else None
    if options.differences and not quarterly:
        raise miscalled("differences", "is for an ECMPS file, which has figures of its own")
    if quarterly and not quarterly.flows:
        raise flows.refusal("has no fuel flow at a [[metered]] location of the plan")
    with quarterly.flows.placing(findings) if quarterly else nullcontext():
        results = compute_fuels(
            plan,
            quarterly.flows.file() if quarterly else replace(flows, limits=LIMITS),
            File.from_path(options.samples),
            File.from_path(options.days) if options.days else None,
            File.from_path(options.tests, TOML_LIMITS) if options.tests else None,
            findings,
        )
    compared = Comparison(quarterly.stated if quarterly else {}, {}, {}, results)
    failed = [verdict for verdict in results.verdicts if verdict.result == "failed"]
    warn(findings.warnings)
    warn(compared.notes() if options.differences else compared.warnings("--differences"))
    warn((f"{verdict.key}: {verdict.step.title}" for verdict in failed), "failed")
    if options.differences:
        write_table(*differences_table(compared.differences), sys.stdout)
    elif options.explain is None:
        write_table(*_table(results, options), sys.stdout)
    else:
        _explain(results, options.explain, options.hour)
    return 1 if failed else 0


def _table(results: FuelResults, options: argparse.Namespace) -> tables.Table:
    if options.show:
        return _TABLES[options.show](results)
    by = _BY[options.by or "quarter"]
    if options.units:
        return tables.units_table(results, None if options.hourly else by)
    return tables.hourly_table(results) if options.hourly else tables.totals_table(results, by)


def _explain(results: FuelResults, text: str, hour: str | None) -> None:
    keys = {f"{at.facility_id}/{at.location}": at for at in [*results.locations, *results.units]}
    if not (key := keys.get(text.strip().lstrip("0"))):
        raise miscalled("explain", f"{quoted(text)} is no FACILITY/LOCATION that burned fuel")
    title = f"Location {key.location} of facility {key.facility_id}"
    if hour is None:
        steps = location_steps(results, key)
    else:
        clock = hour_option(hour)
        title, steps = f"{title}, {hour_name(clock)}", hour_steps(results, key, clock)
    if not steps:
        cause = "burned no fuel in that hour" if hour else "has no metered hour; name an --hour"
        raise miscalled("explain", f"{key} {cause}")
    sys.stdout.writelines(step_lines(title, steps))
