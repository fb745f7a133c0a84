"""The hgats command. It loads only the command that was asked for, so `allocate` has no Django."""

import argparse
import os
import sys
from importlib import import_module
from io import TextIOWrapper
from typing import NamedTuple

from allowance_tracking.environment import version
from hgats.errors import BadInput, Refused

DONE, REFUSED, MALFORMED, INTERRUPTED = 0, 1, 2, 130


class Command(NamedTuple):
    summary: str
    opens_registry: bool = True


COMMANDS = {
    "demo": Command("fill a sandbox and serve it", opens_registry=False),
    "serve": Command("serve the registry"),
    "allocate": Command("compute a State's allocations from unit data", opens_registry=False),
    "emissions": Command("compute emissions from hourly readings", opens_registry=False),
    "plan": Command("check a monitoring plan, and show its working", opens_registry=False),
    "traps": Command("judge sorbent traps from the laboratory's results", opens_registry=False),
    "qa": Command("judge a monitor's tests", opens_registry=False),
    "fuels": Command("compute emissions from fuel flow and samples", opens_registry=False),
    "limits": Command("compare a unit with the limits of subpart Da or Dc", opens_registry=False),
    "replay": Command("load a history of events"),
    "import": Command("move programs in from the EPA's downloads"),
    "export": Command("print one of the registry's tables, or its history"),
    "verify": Command("prove the books, or a downloaded journal", opens_registry=False),
    "administrator": Command("make a person an Administrator"),
    "token": Command("print a new API token for a person"),
    "program": Command("list, add, show or change programs"),
    "backup": Command("write the whole registry to an archive", opens_registry=False),
    "restore": Command("fill an empty registry from an archive", opens_registry=False),
    "settings": Command("compare this machine's settings with the registry's"),
    "health": Command("ask a server on this machine whether it is ready", opens_registry=False),
    "worker": Command("run a Celery worker"),
    "beat": Command("run the Celery schedule"),
    "manage": Command("run one of Django's commands, such as `check --deploy`", False),
}


def main(arguments: list[str] | None = None) -> int:
    _print_any_character()
    try:
        status = _run(sys.argv[1:] if arguments is None else arguments)
        sys.stdout.flush()
    except BadInput as error:
        return _fail(error, MALFORMED)
    except Refused as error:
        return _fail(error, REFUSED)
    except BrokenPipeError:
        # The reader, such as `head`, has all that it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}", MALFORMED)
    except KeyboardInterrupt:
        return INTERRUPTED
    return status


def _print_any_character() -> None:
    """Files get UTF-8 in every locale. A terminal shows what it can."""
    if isinstance(sys.stdout, TextIOWrapper):
        encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")


def _run(arguments: list[str]) -> int:
    name = _overview().parse_args(arguments[:1]).command
    command = COMMANDS[name]
    if name == "manage":
        import_module("allowance_tracking.startup").run_django_command(arguments[1:])
        return DONE
    startup = import_module("allowance_tracking.startup") if command.opens_registry else None
    if startup:
        startup.load_django()
    module = import_module(f"allowance_tracking.commands.{name}")
    parser = argparse.ArgumentParser(prog=f"hgats {name}", description=module.__doc__)
    module.add_arguments(parser)
    options = parser.parse_args(arguments[1:])
    if not startup:
        return int(module.run(options))
    with startup.opened_registry():
        return int(module.run(options))


def _overview() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hgats", description="A registry for cap-and-trade programs."
    )
    parser.add_argument("--version", action="version", version=f"hgats {version()}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in COMMANDS.items():
        commands.add_parser(name, help=command.summary)
    return parser


def _fail(message: object, status: int) -> int:
    print(message, file=sys.stderr)
    return status
