"""What benchmarks share: scratch databases, fresh processes, timing and the report.

Importing this loads no Django, so a measured process starts small and picks its own database.
"""

import os
import resource
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from multiprocessing import get_context
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import psycopg
from psycopg import sql

from tabular.writing import write_table

SERVER_VARIABLE = "TEST_DATABASE_URL"


@dataclass
class Timing:
    seconds: float = 0
    cpu_seconds: float = 0
    """This process's own, which other work on the machine disturbs less."""
    queries: int = 0
    peak_megabytes: int = 0


class Target(NamedTuple):
    name: str
    measured: float
    at_most: float

    @property
    def is_met(self) -> bool:
        return self.measured <= self.at_most


def server_url() -> str:
    if url := os.environ.get(SERVER_VARIABLE):
        return url
    print(f"Set {SERVER_VARIABLE} to a PostgreSQL that can create databases.", file=sys.stderr)
    raise SystemExit(2)


@contextmanager
def scratch_database(*, copy_of: str | None = None) -> Iterator[str]:
    """Give the URL of a new database, which is dropped afterwards."""
    name = f"hgats_benchmark_{uuid.uuid4().hex}"
    template = urlsplit(copy_of).path.lstrip("/") if copy_of else "template1"
    names = sql.Identifier(name), sql.Identifier(template)
    with psycopg.connect(server_url(), autocommit=True) as server:
        server.execute(sql.SQL("CREATE DATABASE {} TEMPLATE {}").format(*names))
        try:
            yield urlsplit(server_url())._replace(path=f"/{name}").geturl()
        finally:
            server.execute(sql.SQL("DROP DATABASE {} WITH (FORCE)").format(names[0]))


def in_fresh_process(database_url: str, function: str, /, **arguments: Any) -> Any:
    """Call "module:function" with Django on that database, and with no broker."""
    with TemporaryDirectory() as home, ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_call, database_url, home, function, arguments).result()


def _call(database_url: str, home: str, function: str, arguments: dict[str, Any]) -> Any:
    os.environ.update(DATABASE_URL=database_url, HGATS_HOME=home, REDIS_URL="")
    import_module("allowance_tracking.startup").load_django()
    module, _, name = function.partition(":")
    return getattr(import_module(module), name)(**arguments)


@contextmanager
def timed() -> Iterator[Timing]:
    """The peak memory is the whole process's, from its start to the end of the block."""
    from django.db import connection

    timing = Timing()

    def count(execute: Callable[..., Any], *arguments: Any) -> Any:
        timing.queries += 1
        return execute(*arguments)

    connection.ensure_connection()
    start, cpu_start = time.perf_counter(), time.process_time()
    with connection.execute_wrapper(count):
        yield timing
    timing.seconds = time.perf_counter() - start
    timing.cpu_seconds = time.process_time() - cpu_start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    timing.peak_megabytes = peak // (2**20 if sys.platform == "darwin" else 2**10)


def say(label: str, timing: Timing) -> None:
    print(
        f"{label}: {timing.seconds:.2f} s, {timing.cpu_seconds:.2f} s of CPU, "
        f"{timing.queries:,} queries, {timing.peak_megabytes:,} MB",
        file=sys.stderr,
    )


def report(targets: Iterable[Target]) -> int:
    """Print the table, and give the exit code: 1 if a target is missed."""
    targets = list(targets)
    rows = [
        (t.name, f"{t.measured:.2f}", t.at_most, "met" if t.is_met else "MISSED") for t in targets
    ]
    write_table(("target", "measured", "at_most", "result"), rows, sys.stdout)
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}", file=sys.stderr)
    return int(not all(each.is_met for each in targets))
