"""The programs that ours is set beside: django-hordak and pgbench."""

import json
import re
import shutil
import subprocess
import sys
import venv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Sample, scratch_database

HORDAK = "django-hordak==2.0.0"
_PGBENCH_SCALE = 16
"""A branch for each client, so that they don't queue for one row."""


@contextmanager
def hordak(python: str | None) -> Iterator[Callable[[int], Sample]]:
    """Gives a function that makes so many transfers. With no `python`, it makes an environment."""
    script = Path(__file__).with_name("hordak_transfers.py")
    with TemporaryDirectory() as folder, scratch_database() as url:
        command = [python or _environment(Path(folder)), "-I", str(script), url]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as child:

            def transfers(times: int) -> Sample:
                assert child.stdin
                assert child.stdout
                print(times, file=child.stdin, flush=True)
                return Sample(*json.loads(child.stdout.readline()))

            yield transfers


def _environment(folder: Path) -> str:
    """With the same Django and the same driver as ours."""
    uv, python = shutil.which("uv"), str(folder / "bin" / "python")
    venv.create(folder, with_pip=not uv, symlinks=True)
    install = [uv, "pip", "install", "-p", python] if uv else [python, "-m", "pip", "install"]
    ours = [f"django=={version('django')}", f"psycopg[binary]=={version('psycopg')}"]
    subprocess.run([*install, "-q", HORDAK, "dj-database-url", *ours], check=True)
    return python


def say_tpc_b(*, clients: list[int], seconds: int) -> None:
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/pgbench"))
    pgbench = shutil.which("pgbench") or (installed and str(installed[-1]))
    if not pgbench:
        sys.exit("Put pgbench on the PATH.")
    with scratch_database() as url:
        setting_up = [pgbench, "-i", "-q", "-s", str(_PGBENCH_SCALE), url]
        subprocess.run(setting_up, check=True, capture_output=True)
        for count in clients:
            with TemporaryDirectory() as folder:
                command = [pgbench, "-n", "-l", "-c", str(count), "-T", str(seconds), url]
                output = subprocess.check_output(command, text=True, cwd=folder)
                lines = (
                    line for log in Path(folder).iterdir() for line in log.read_text().splitlines()
                )
                taken = Sample([int(line.split()[2]) / 10**6 for line in lines])
            [rate] = re.findall(r"tps = ([\d.]+)", output)
            print(
                f"pgbench TPC-B, {count} at once: {float(rate):,.1f} a second, "
                f"99th percentile {taken.percentile(99) * 1000:.2f} ms",
                file=sys.stderr,
            )
