"""National files with thousands marks, against the same files without, by CPU time."""

import argparse
import sys
import time
from collections.abc import Callable
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import polars as pl

from benchmarks.harness import Target, report
from benchmarks.stacks import Year, write_year
from hgats.allocation_files.units import read_units
from hgats.monitoring.files.hourly import read_hours
from hgats.monitoring.files.large import HOURLY_LIMITS
from hgats.monitoring.plan import read_plan
from hgats.program.files import load_program
from hgats.tabular.files import File

_ANNUAL_ROWS = 90_000


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--locations", type=int, default=1300)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--quick", action="store_true", help="small files, once: a smoke test")
    options = parser.parse_args()
    size, rounds = (2, 1) if options.quick else (options.locations, options.rounds)
    with TemporaryDirectory() as folder:
        paths = Path(folder, "hourly.csv"), Path(folder, "plan.toml")
        write_year(Year(size), *paths)
        hours, plan = pl.read_csv(paths[0], infer_schema=False), read_plan(File.from_path(paths[1]))
    program = load_program("HG")

    def hourly(file: File) -> object:
        return {key: its["flow_scfh"].sum() for key, its in read_hours(file, plan).items()}

    def annual(file: File) -> object:
        return [rows.unit() for rows in read_units(program, [file], "NH").by_unit.values()]

    years = _annual(300 if options.quick else _ANNUAL_ROWS)
    ratios = {
        "hourly": _ratio(hourly, hours, ["flow_scfh"], rounds),
        "annual": _ratio(annual, years, ["Gross Load (MWh)", "Heat Input (mmBtu)"], rounds),
    }
    missed = report([Target(f"{name}, marked over plain", n, 2) for name, n in ratios.items()])
    return 0 if options.quick else missed


def _annual(rows: int) -> pl.DataFrame:
    random = Random(60)
    return pl.DataFrame(
        {
            "State": "NH" if row < 300 else "TX",
            "Facility ID": str(row // 60 + 1),
            "Unit ID": str(row // 30 % 2 + 1),
            "Year": str(1995 + row % 30),
            "Gross Load (MWh)": f"{random.uniform(1e5, 1e6):.2f}",
            "Heat Input (mmBtu)": f"{random.uniform(1e7, 5e7):.3f}",
            "Primary Fuel Type": "Coal",
        }
        for row in range(rows)
    )


def _ratio(
    read: Callable[[File], object], table: pl.DataFrame, amounts: list[str], rounds: int
) -> float:
    """Of the least times, taken in turn."""
    marked = table
    for _ in range(3):
        marked = marked.with_columns(pl.col(amounts).str.replace(r"^(\d+)(\d{3})\b", "$1,$2"))
    contents = [each.write_csv().encode() for each in (table, marked)]
    seconds: list[list[float]] = [[], []]
    for _ in range(rounds):
        results = []
        for content, taken in zip(contents, seconds, strict=True):
            start = time.process_time()
            results.append(read(File("national.csv", content, HOURLY_LIMITS)))
            taken.append(time.process_time() - start)
        if results[0] != results[1] or contents[0] == contents[1]:
            raise SystemExit("the two files do not hold the same values in two spellings")
    plain, ours = map(min, seconds)
    print(f"{table.height:,} rows: {plain:.2f} s plain, {ours:.2f} s marked", file=sys.stderr)
    return ours / plain


if __name__ == "__main__":
    sys.exit(main())
