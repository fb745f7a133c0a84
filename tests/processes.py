"""Fixtures for real processes: the hgats command, Redis and a Celery worker."""

import itertools
import os
import signal
import socket
import subprocess
import sys
import time
import uuid
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest

CHECKOUT = Path(__file__).parents[1]
POSTGRESQL_URL = os.environ.get("TEST_DATABASE_URL", "")
PATIENCE_SECONDS = 120


def wait_until(condition, what="the condition"):
    """Give the first true value of `condition()`. The limit only ends a test that hangs."""
    limit = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < limit, f"Gave up waiting for {what}."
        time.sleep(0.05)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def database_url(name):
    return urlsplit(POSTGRESQL_URL)._replace(path=f"/{name}").geturl()


class Process:
    """A child in a process group of its own, whose output goes to a file."""

    def __init__(self, command, *, log, **options):
        self._command, self._log, self._options = list(map(str, command)), log, options
        self.start()

    def start(self):
        """Start it, or start it again after `kill` or `stop`."""
        with self._log.open("w") as log:
            self.popen = subprocess.Popen(
                self._command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **self._options,
            )

    @property
    def output(self):
        return self._log.read_text()

    def wait_for(self, text):
        """Wait for a line of output that holds `text`, and give that line."""

        def line():
            has_ended = self.popen.poll() is not None
            lines = self.output.splitlines(keepends=True)
            found = [line.strip() for line in lines if text in line and line.endswith("\n")]
            assert found or not has_ended, f"It ended without saying {text!r}:\n{self.output}"
            return found

        return wait_until(line, repr(text))[0]

    def stop(self, how=signal.SIGTERM):
        """Ask it to stop, and give its exit code."""
        self.popen.send_signal(how)
        return self.popen.wait(PATIENCE_SECONDS)

    def kill(self):
        """SIGKILL, for it and its children."""
        if self.popen.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()


class Hgats:
    """The command, with a registry of its own. `hgats("export", "holdings")` runs it to its end."""

    def __init__(self, folders, cleanup):
        self._folders, self._cleanup = folders, cleanup
        self._logs = itertools.count()
        self.folder = folders.mktemp("hgats")
        self.home = self.folder / "home"
        self.database_url = cleanup.enter_context(_empty_database()) if POSTGRESQL_URL else ""
        self.environment = _bare_environment() | {
            "HGATS_HOME": str(self.home),
            "DATABASE_URL": self.database_url,
        }

    def __call__(self, *arguments, env=None, **options):
        """Gives a `CompletedProcess` with text. `env` adds variables; `input` feeds it."""
        return subprocess.run(
            [sys.executable, "-m", "allowance_tracking", *map(str, arguments)],
            env=self.environment | _as_text(env),
            **{"capture_output": True, "text": True, "cwd": self.folder, "input": ""} | options,
        )

    def start(self, *arguments, env=None):
        """Start a command that goes on running, as a `Process`. It is killed after the test."""
        process = Process(
            [sys.executable, "-m", "allowance_tracking", *arguments],
            log=self.folder / f"{arguments[0]}-{next(self._logs)}.log",
            env=self.environment | _as_text(env),
            cwd=self.folder,
        )
        self._cleanup.callback(process.kill)
        return process

    def another(self):
        """The command with a second, empty registry."""
        return Hgats(self._folders, self._cleanup)


@pytest.fixture
def hgats(tmp_path_factory):
    with ExitStack() as cleanup:
        yield Hgats(tmp_path_factory, cleanup)


def _as_text(variables):
    return {name: str(value) for name, value in (variables or {}).items()}


def _bare_environment():
    ours = ("HGATS_", "DJANGO_", "CELERY_", "DATABASE_URL", "REDIS_URL", "EMAIL_URL")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return inherited | {"PYTHONPATH": str(CHECKOUT)}


@contextmanager
def _empty_database():
    name = f"hgats_scratch_{uuid.uuid4().hex}"
    with psycopg.connect(POSTGRESQL_URL, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield database_url(name)
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")
