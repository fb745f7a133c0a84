"""Recorded transfers a second, beside django-hordak, a bare DRF view and pgbench.

TEST_DATABASE_URL=postgresql://localhost/postgres python -m benchmarks.transfers
"""

import sys
from argparse import ArgumentParser

import psycopg

from benchmarks import over_http
from benchmarks.baselines import hordak, say_tpc_b
from benchmarks.harness import (
    Target,
    in_fresh_process,
    in_turns,
    report,
    resident_process,
    scratch_database,
    server_url,
)
from benchmarks.year_end import require_sound

STEPS = "benchmarks.desks"
BATCH = 100
OVER_HTTP = {over_http.NAMED: 0.45, over_http.BY_QUANTITY: 0.4}
PARTS = ("service", "http", "pgbench")


def main() -> int:
    parser = ArgumentParser(description="Time transfers on PostgreSQL.")
    parser.add_argument("--quick", action="store_true", help="fewer rounds")
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--hordak", metavar="PYTHON", help="one that has django-hordak already")
    options = parser.parse_args()
    require_durable_commits()
    targets, parts = [], [options.only] if options.only else PARTS
    if "service" in parts:
        targets += through_the_service(rounds=8 if options.quick else 40, python=options.hordak)
    if "http" in parts:
        targets += with_sixteen_clients(rounds=1 if options.quick else 20)
    if "pgbench" in parts:
        say_tpc_b(clients=[1, 16], seconds=2 if options.quick else 8)
    return report(targets)


def require_durable_commits() -> None:
    with psycopg.connect(server_url()) as server:
        for name in ("fsync", "synchronous_commit"):
            if server.execute("SELECT current_setting(%s)", [name]).fetchone() == ("off",):
                sys.exit(f"This PostgreSQL has {name} off, so its commits are not durable.")


def through_the_service(*, rounds: int, python: str | None) -> list[Target]:
    with scratch_database() as url, resident_process(url) as call, hordak(python) as theirs:
        token = call(f"{STEPS}:open_desks")["desks"][0]["token"]
        steps = {
            "transfers": {"token": token, "times": 40},
            "batches": {"token": token, "times": 2, "size": BATCH},
        }
        contenders = {
            "django-hordak": lambda: theirs(40),
            "One transfer": lambda: call(f"{STEPS}:transfers", **steps["transfers"]),
            f"A batch of {BATCH}": lambda: call(f"{STEPS}:batches", **steps["batches"]),
        }
        baseline, single, batch = in_turns(contenders, rounds).values()
        require_sound(url)
    return [
        Target("transfers / django-hordak", single.rate / baseline.rate, at_least=0.5),
        Target("in batches / django-hordak", BATCH * batch.rate / baseline.rate, at_least=4),
    ]


def with_sixteen_clients(*, rounds: int) -> list[Target]:
    with scratch_database() as url:
        market = in_fresh_process(url, f"{STEPS}:open_desks")
        with over_http.serving(url) as port:
            samples = in_turns(over_http.contenders(port=port, seconds=1, **market), rounds)
        require_sound(url)
    bare = samples.pop(over_http.BARE)
    return [
        Target(f"HTTP, {kind} / bare view", taken.rate / bare.rate, at_least=OVER_HTTP[kind])
        for kind, taken in samples.items()
    ]


if __name__ == "__main__":
    sys.exit(main())
