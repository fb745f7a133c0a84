"""A national year's run, against `bulk_create` of its rows, and at ten times the size.

TEST_DATABASE_URL=postgresql://localhost/postgres python -m benchmarks.year_end
"""

import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Target, Timing, in_fresh_process, report, say, scratch_database

STEPS = "benchmarks.year_end_steps"
LARGER = 10


def main() -> int:
    parser = ArgumentParser(description="Time a year's run on PostgreSQL.")
    parser.add_argument("--scale", type=float, default=1, help="of a national year (default 1)")
    parser.add_argument("--repeats", type=int, default=3, help="the median counts (default 3)")
    parser.add_argument("--quick", action="store_true", help="leave out ten times the size")
    options = parser.parse_args()
    if options.scale < 0.01 or options.repeats < 1:
        parser.error("--scale must be at least 0.01, and --repeats at least 1")
    run, baseline = against_baseline(options.scale, options.repeats)
    targets = [Target("run / bulk_create", run.seconds / baseline.seconds, 3)]
    if not options.quick:
        larger = alone(options.scale * LARGER)
        targets += [
            Target("ten times the size / run", larger.seconds / run.seconds, 12),
            Target("peak memory at ten times the size, GB", larger.peak_megabytes / 1024, 1),
        ]
    return report(targets)


def against_baseline(scale: float, repeats: int) -> tuple[Timing, Timing]:
    """The two take turns, each on a new copy of the same database."""
    runs, baselines = [], []
    with scratch_database() as template, TemporaryDirectory() as folder:
        in_fresh_process(template, "benchmarks.nation:build", scale=scale)
        rows_file = Path(folder) / "rows"
        for repeat in range(repeats):
            with scratch_database(copy_of=template) as url:
                runs.append(in_fresh_process(url, f"{STEPS}:run", rows_file=rows_file))
                say("The run", runs[-1])
                if not repeat:
                    require_sound(url)
            with scratch_database(copy_of=template) as url:
                timing, rows = in_fresh_process(url, f"{STEPS}:baseline", rows_file=rows_file)
                baselines.append(timing)
                say(f"bulk_create of its {rows:,} rows", timing)
    return median(runs), median(baselines)


def alone(scale: float) -> Timing:
    with scratch_database() as url:
        in_fresh_process(url, "benchmarks.nation:build", scale=scale)
        timing: Timing = in_fresh_process(url, f"{STEPS}:run", rows_file=None)
        say(f"The run at {scale:g} times a national year", timing)
        require_sound(url)
    return timing


def require_sound(url: str) -> None:
    if findings := in_fresh_process(url, f"{STEPS}:findings"):
        sys.exit("The books do not verify:\n" + "\n".join(findings))


def median(timings: list[Timing]) -> Timing:
    return sorted(timings, key=lambda each: each.seconds)[len(timings) // 2]


if __name__ == "__main__":
    sys.exit(main())
