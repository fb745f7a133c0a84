"""A real server, and a client for each desk."""

import itertools
import json
import os
import socket
import subprocess
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.harness import Sample

Desk = dict[str, Any]
BARE, NAMED, BY_QUANTITY = "bare view", "named serials", "by quantity, with a key"
_START_SECONDS = 120
_FAR_INTO_THE_BLOCK = 1_000_000
"""Named serials start here, clear of the lowest, which a quantity takes."""


@contextmanager
def serving(database_url: str) -> Iterator[int]:
    """Gives the port. There is a Redis and no worker, so mail is announced, and not made."""
    with TemporaryDirectory() as home:
        broker, port = _free_port(), _free_port()
        environment = os.environ | {
            "DATABASE_URL": database_url,
            "HGATS_HOME": home,
            "REDIS_URL": f"redis://127.0.0.1:{broker}/0",
        }
        redis = ["redis-server", "--bind", "127.0.0.1", "--port", broker, "--save", ""]
        serve = ["serve", "--port", port, "--processes", os.cpu_count() or 1]
        server = [sys.executable, "-m", "benchmarks.bare_view", *serve]
        with (
            _running(redis, broker, Path(home) / "redis.log", environment),
            _running(server, port, Path(home) / "server.log", environment),
        ):
            yield port


def post_transfer(
    client: HTTPConnection, desk: Desk, *, is_bare: bool = False, key: str = "", **asked: object
) -> None:
    body = {"from": desk["from"], "to": desk["to"], "certify": True, **asked}
    headers = {"Authorization": f"Bearer {desk['token']}", "Content-Type": "application/json"}
    if key:
        headers["Idempotency-Key"] = key
    path = "/api/bare/" if is_bare else "/api/v1/transfers/"
    client.request("POST", path, json.dumps(body).encode(), headers)
    response = client.getresponse()
    text = response.read().decode()
    if response.status != 201 or not (is_bare or json.loads(text)["status"] == "recorded"):
        sys.exit(f"{path} answered {response.status}: {text[:500]}")


def contenders(
    *, port: int, vintage: int, desks: list[Desk], seconds: float
) -> dict[str, Callable[[], Sample]]:
    numbers = {d["from"]: itertools.count(d["first"] + _FAR_INTO_THE_BLOCK) for d in desks}

    def post(client: HTTPConnection, kind: str, desk: Desk) -> None:
        if kind == BY_QUANTITY:
            post_transfer(client, desk, key=uuid.uuid4().hex, vintage=vintage, quantity=1)
        else:
            serials = [f"{vintage}-{next(numbers[desk['from']]):08d}"]
            post_transfer(client, desk, is_bare=kind == BARE, serials=serials)

    def one_client(kind: str, desk: Desk, until: float) -> list[float]:
        latencies = []
        with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as client:
            while (began := time.perf_counter()) < until:
                post(client, kind, desk)
                latencies.append(time.perf_counter() - began)
        return latencies

    def one_round(kind: str) -> Sample:
        start = time.perf_counter()
        with ThreadPoolExecutor(len(desks)) as pool:
            own = list(pool.map(lambda desk: one_client(kind, desk, start + seconds), desks))
        return Sample(list(itertools.chain(*own)), time.perf_counter() - start)

    return {kind: lambda kind=kind: one_round(kind) for kind in (BARE, NAMED, BY_QUANTITY)}


@contextmanager
def _running(
    command: list[Any], port: int, log: Path, environment: dict[str, str]
) -> Iterator[None]:
    with log.open("w") as out:
        child = subprocess.Popen(list(map(str, command)), env=environment, stdout=out, stderr=out)
    try:
        limit = time.monotonic() + _START_SECONDS
        while not _listens(port):
            if child.poll() is not None or time.monotonic() > limit:
                sys.exit(f"{command[0]} did not start:\n{log.read_text()}")
            time.sleep(0.1)
        yield
    except SystemExit:
        errors = [line for line in log.read_text().splitlines() if '"level": "error"' in line]
        print(*errors[:3], sep="\n", file=sys.stderr)
        raise
    finally:
        child.terminate()
        child.wait()


def _listens(port: int) -> bool:
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])
