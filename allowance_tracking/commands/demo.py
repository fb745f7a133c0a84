"""Fill a sandbox of its own, serve it, and print a sign-in for each role."""

import argparse
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from allowance_tracking import environment, startup
from allowance_tracking.commands.serve import add_address_arguments
from allowance_tracking.server import listen, serve
from allowance_tracking.telling import tell_step
from hgats.allocation_files.units import read_units
from hgats.errors import BadInput, Refused
from hgats.program.baselines import Unit
from hgats.program.files import load_program, shipped
from hgats.program.parameters import Program
from hgats.tabular.files import File

_MARK = "made-by-hgats-demo"


class SandboxInUse(Refused):
    pass


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_address_arguments(parser)
    parser.add_argument(
        "--program",
        type=str.upper,
        choices=shipped(),
        metavar="CODE",
        help=f"the one that it runs: {', '.join(shipped())}; default: HG",
    )
    start = parser.add_mutually_exclusive_group()
    start.add_argument("--fleet", metavar="UNITS", help="build it on these units' data")
    start.add_argument("--keep", action="store_true", help="go on with the last demo's sandbox")


def run(options: argparse.Namespace) -> int:
    program = load_program(shipped()[options.program] if options.program else None)
    units = _read_fleet(program, options.fleet) if options.fleet else None
    with (
        listen(host=options.host, port=options.port) as listener,
        _own_home(program, options.keep) as home,
    ):
        startup.load_django()
        from allowance_tracking.demo import filling, roles
        from hgats.registry.state import program_named

        with startup.opened_registry():
            if not filling.is_filled():
                filling.fill(program_named(None), units, progress=tell_step)

            def invite(url: str) -> None:
                print(f"\nOpen {url}/ and choose a role, or sign in as:")
                for role in roles.ROLES:
                    print(f"  {role.title:26} {role.email:32} {roles.sandbox_password()}")
                print(f"\nOther commands reach this sandbox with HGATS_HOME={home}", flush=True)

            serve(listener, on_ready=invite)
    return 0


def _read_fleet(program: Program, name: str) -> list[Unit]:
    if not program.is_mercury:
        raise BadInput(f"--fleet is only for HG. The demo of {program.code} makes up its own.")
    return read_units(program, [File.from_path(name)]).units(year=program.first_control_period)


@contextmanager
def _own_home(program: Program, keep: bool) -> Iterator[Path]:
    """A folder beside the real registry's files, and none of the real registry's settings."""
    home = environment.home() / ("demo" if program.is_mercury else f"demo-{program.code}")
    home.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        claim = FileLock(home.parent / f"{home.name}.lock").acquire(timeout=0)
    except Timeout:
        raise SandboxInUse(f"Another demo is using {home}. Stop it, or set HGATS_HOME.") from None
    with claim:
        if home.exists() and not (home / _MARK).exists():
            raise SandboxInUse(f"{home} is not a demo's folder. Move it, or set HGATS_HOME.")
        if home.exists() and not keep:
            shutil.rmtree(home)
        home.mkdir(mode=0o700, exist_ok=True)
        (home / _MARK).touch()
        for name in list(os.environ):
            if name.startswith("HGATS_") or name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL"):
                del os.environ[name]
        os.environ.update(HGATS_HOME=str(home), HGATS_SANDBOX="1")
        os.environ["HGATS_PROGRAM"] = program.code
        yield home
