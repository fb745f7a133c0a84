"""Peak memory of every export, download and check, at two sizes a factor of ten apart.

    python -m benchmarks.memory [--transfers N] [--postgresql URL]

Each figure is the largest resident size of a process of its own. It exits 1 if any grows by more
than `MOST_GROWTH`.
"""

import argparse
import filecmp
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from secrets import token_hex
from urllib.parse import urlsplit

MOST_GROWTH = 1.15
JOURNAL = "/public/journal.jsonl"
DOWNLOADS = (
    JOURNAL,
    "/public/holdings/?holdings-download=csv",
    "/public/transactions/?transactions-download=csv",
    "/public/data/allowance-holdings.csv",
    "/public/data/allowance-transactions.json",
)
EXPORTS = ("holdings", "deductions", "compliance", "transfers", "history")
HGATS, HELPER = ["-m", "allowance_tracking"], ["-m", "benchmarks.scattered"]


def peak(arguments: list[str], environment: dict[str, str], out: Path) -> float:
    """In MiB. A child starts from its parent's size, which is why this process loads no Django."""
    with out.open("wb") as output, tempfile.TemporaryFile() as errors:
        command = [sys.executable, *arguments]
        child = subprocess.Popen(command, env=environment, stdout=output, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            errors.seek(0)
            sys.exit(f"{' '.join(arguments)} failed:\n{errors.read().decode()}")
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


@contextmanager
def empty_database(server: str | None) -> Iterator[str]:
    if not server:
        yield ""
        return
    import psycopg

    name = f"hgats_memory_{token_hex(4)}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def measure(transfers: int, server: str | None) -> dict[str, tuple[float, int]]:
    """Each task's peak, and the lines that it wrote."""
    with tempfile.TemporaryDirectory() as folder, empty_database(server) as url:
        environment = {k: v for k, v in os.environ.items() if not k.startswith("HGATS_")}
        environment |= {"HGATS_HOME": f"{folder}/home", "DATABASE_URL": url, "REDIS_URL": ""}
        files = {name: Path(folder, name) for name in ("other", "journal", "holdings", "rebuilt")}
        tasks = {
            **{f"export {table}": [*HGATS, "export", table] for table in EXPORTS},
            "verify": [*HGATS, "verify"],
            **{path: [*HELPER, "get", path] for path in DOWNLOADS},
            "verify --journal": [*HGATS, "verify", "--journal", str(files["journal"])],
        }
        kept = {JOURNAL: "journal", "export holdings": "holdings", "verify --journal": "rebuilt"}
        peak([*HELPER, "fill", str(transfers)], environment, files["other"])
        figures = {}
        for name, arguments in tasks.items():
            out = files[kept.get(name, "other")]
            size = peak(arguments, environment, out)
            with out.open("rb") as lines:
                figures[name] = size, sum(1 for _ in lines)
            print(f"{transfers:,}: {name}: {size:.1f} MiB", file=sys.stderr, flush=True)
        if not filecmp.cmp(files["holdings"], files["rebuilt"], shallow=False):
            sys.exit("The holdings rebuilt from the journal are not those of the registry.")
        return figures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--transfers", type=int, default=10_000, help="the smaller size")
    parser.add_argument("--postgresql", metavar="URL", help="a server to make databases on")
    options = parser.parse_args()
    sizes = options.transfers, 10 * options.transfers
    small, large = (measure(size, options.postgresql) for size in sizes)
    print(f"| Task | Lines | MiB at {sizes[0]:,} | MiB at {sizes[1]:,} | Ratio |")
    print("| --- | --: | --: | --: | --: |")
    ratios = {name: large[name][0] / small[name][0] for name in small}
    for name, ratio in ratios.items():
        (before, _), (after, lines) = small[name], large[name]
        print(f"| `{name}` | {lines:,} | {before:.1f} | {after:.1f} | {ratio:.2f} |")
    return int(max(ratios.values()) > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
