"""The registry's row, read once for each request, job or command."""

import threading
from zoneinfo import ZoneInfo

from hgats.errors import Refused, quoted
from hgats.program.parameters import FIRST, Program
from hgats.program.rules import AccountRule, Certifications
from hgats.registry.models import Registry
from hgats.registry.sql import Statement
from hgats.registry.tables import Table

_cache = threading.local()
_REGISTRY = Table(Registry)
_rows = Statement(f"SELECT {_REGISTRY.columns()} FROM {_REGISTRY.name}", _REGISTRY.read)


class UnknownProgram(Refused):
    pass


def current_registry() -> Registry:
    registry: Registry | None = getattr(_cache, "registry", None)
    if registry is None:
        rows = _rows()
        if not rows:
            raise Registry.DoesNotExist("This database has no registry yet.")
        registry = _cache.registry = rows[0]
    return registry


def programs() -> tuple[Program, ...]:
    """All that the registry runs, in the order in which they were added."""
    return current_registry().programs


def program_named(code: str | None) -> Program:
    """Only the edges (a command, a request, an event) may name none, and so mean the first."""
    for program in programs():
        if not code or program.code == code.strip().upper():
            return program
    codes = ", ".join(each.code for each in programs())
    raise UnknownProgram(f"This registry runs no program {quoted(code)}. It runs {codes}.")


def program_by_id(id: int) -> Program:
    if id > len(programs()):
        forget()  # Another process has added it since.
    return programs()[id - FIRST]


def program_text(program: Program) -> str:
    return current_registry().files[program.id - FIRST][0]


def prefix_of(program_id: int) -> str:
    return "" if program_id == FIRST else program_by_id(program_id).prefix


def time_zone() -> ZoneInfo:
    return programs()[0].time_zone


def account_rules() -> AccountRule:
    return programs()[0].accounts


def account_certifications() -> Certifications:
    """For what is signed about an account or a person, and so about no one program."""
    return programs()[0].certifications


def state_names() -> dict[str, str]:
    """By code, for every jurisdiction that has a budget in any program."""
    return {
        state: budget.name
        for program in reversed(programs())
        for state, budget in program.budgets.items()
    }


def runs_only_mercury() -> bool:
    return all(program.is_mercury for program in programs())


def registry_title() -> str:
    return "Hg " * runs_only_mercury() + "Allowance Tracking System"


def forget(**_signal: object) -> None:
    """Read the row anew next time: another process may have changed it."""
    _cache.registry = None
