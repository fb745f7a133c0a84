"""Ten years of a real fleet, across the drop in the budgets, with the books verified after each."""

import sys
from argparse import ArgumentParser

from benchmarks.harness import in_fresh_process, scratch_database, timed
from hgats.tabular.writing import write_table

YEARS = 10
COLUMNS = (
    "year", "allocated", "emitted", "short_sources", "penalty", "owed", "banked",
    "findings", "seconds", "verify_seconds",
)  # fmt: skip


def live(*, path: str) -> list[tuple[object, ...]]:
    from django.db.models import Count, Q, Sum

    from accounts.notices.services import silenced
    from accounts.people.services.people import Contact
    from allowance_tracking.checks import verify
    from allowance_tracking.demo.nation import Nation
    from allowance_tracking.startup import opened_registry
    from compliance.queries.deductions import final_outcomes
    from hgats.allocation_files.units import read_units
    from hgats.registry.locks import lock
    from hgats.registry.state import program_named
    from hgats.tabular.files import File

    rows: list[tuple[object, ...]] = []
    with opened_registry():
        program = program_named(None)
        first = program.first_control_period
        nation = Nation(program, read_units(program, [File.from_path(path)]).units(year=first))
        brokers = [Contact(f"Broker {n}", f"desk-{n}@example.org") for n in (1, 2)]
        with silenced():
            nation.establish(representatives={}, brokers=brokers)
        for year in range(first, first + YEARS):
            with timed() as living, silenced():
                lock(whole_registry=True)
                nation.live(year)
                nation.close(year)
            with timed() as verifying:
                verdict = verify()
            outcomes = final_outcomes(program).filter(control_period=year)
            short = Count("pk", filter=Q(excess__gt=0))
            sums = outcomes.aggregate(
                a=Sum("emissions"), b=short, c=Sum("penalty"), d=Sum("penalty_owed")
            )
            issued = next(each.issued for each in verdict.totals if each.vintage == year)
            banked = sum(each.held for each in verdict.totals if each.vintage <= year)
            times = f"{living.seconds:.1f}", f"{verifying.seconds:.1f}"
            rows.append((year, issued, *sums.values(), banked, len(verdict.findings), *times))
            print(*verdict.findings, f"{year} is closed", sep="\n", file=sys.stderr)
    return rows


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("units", metavar="UNITS", help="the fleet, as for hgats allocate")
    path = parser.parse_args().units
    with scratch_database() as url:
        rows = in_fresh_process(url, "benchmarks.decade:live", path=path)
    write_table(COLUMNS, rows, sys.stdout)
    return int(any(row[COLUMNS.index("findings")] for row in rows))


if __name__ == "__main__":
    sys.exit(main())
