"""Peak memory of every export, download and check, at two sizes a factor of ten apart.

python -m benchmarks.memory [--transfers N] [--sqlite]
"""

import argparse
import filecmp
import os
import sys
import traceback
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from allowance_tracking.cli import main as hgats
from benchmarks.harness import Target, in_fresh_process, report, scratch_database

MOST_GROWTH = 1.15
EXPORTS = ("holdings", "deductions", "compliance", "transfers", "history")
DOWNLOADS = {
    "journal": "/public/journal.jsonl",
    "holdings page CSV": "/public/holdings/?holdings-download=csv",
    "transactions page CSV": "/public/transactions/?transactions-download=csv",
    "allowance-holdings.csv": "/public/data/allowance-holdings.csv",
    "allowance-transactions.json": "/public/data/allowance-transactions.json",
}


def peak(task: Callable[[], int | None], out: Path) -> float:
    """The largest resident size, in MiB, of a copy of this process that does the task."""
    if not (child := os.fork()):
        status = 1
        try:
            with out.open("w", encoding="utf-8") as sys.stdout:
                status = task() or 0
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(status)
    _, status, usage = os.wait4(child, 0)
    if status:
        raise RuntimeError(f"{out.name} failed.")
    size = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    with out.open("rb") as lines:
        print(f"{out.name}: {size:.1f} MiB, {sum(1 for _ in lines):,} lines", file=sys.stderr)
    return size


def measure(*, transfers: int, folder: Path) -> dict[str, float]:
    """It opens no connection itself, so that each copy starts alike and has its own."""
    from benchmarks.scattered import fill, get

    import_module("allowance_tracking.urls")
    peak(partial(fill, transfers), folder / f"set-up of {transfers:,} transfers")
    tasks: dict[str, Callable[[], int | None]] = {
        **{f"export {table}": partial(hgats, ["export", table]) for table in EXPORTS},
        "verify": partial(hgats, ["verify"]),
        **{name: partial(get, path) for name, path in DOWNLOADS.items()},
    }
    return {name: peak(task, folder / name) for name, task in tasks.items()}


def at_size(transfers: int, *, sqlite: bool) -> dict[str, float]:
    with TemporaryDirectory() as name, nullcontext("") if sqlite else scratch_database() as url:
        folder = Path(name)
        peaks: dict[str, float] = in_fresh_process(
            url, "benchmarks.memory:measure", transfers=transfers, folder=folder
        )
        # From this process, which has no Django.
        check = partial(hgats, ["verify", "--journal", str(folder / "journal")])
        peaks["verify --journal"] = peak(check, folder / "rebuilt")
        if not filecmp.cmp(folder / "export holdings", folder / "rebuilt", shallow=False):
            raise RuntimeError("The holdings rebuilt from the journal are not the registry's.")
        return peaks


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--transfers", type=int, default=10_000, help="the smaller size")
    parser.add_argument("--sqlite", action="store_true", help="in place of PostgreSQL")
    options = parser.parse_args()
    if not 600 <= options.transfers <= 14_000:
        parser.error("--transfers must be from 600 to 14,000, to fit one State's budget")
    small, large = (at_size(n * options.transfers, sqlite=options.sqlite) for n in (1, 10))
    return report(
        Target(f"{name}: {was:.1f} to {large[name]:.1f} MiB", large[name] / was, MOST_GROWTH)
        for name, was in small.items()
    )


if __name__ == "__main__":
    sys.exit(main())
