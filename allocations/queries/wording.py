"""Saying which program is meant, where there is a choice."""

from hgats.program.parameters import Program
from hgats.registry.state import programs


def titled(program: Program, text: str) -> str:
    return f"{program.code}: {text}" if len(programs()) > 1 else text


def program_field(program: Program) -> dict[str, str]:
    """For what is signed."""
    return {"Program": f"{program.name} ({program.code})"} if len(programs()) > 1 else {}
