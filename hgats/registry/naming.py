"""Saying which program is meant. A registry that runs one names none."""

from hgats.program.parameters import Program
from hgats.registry.state import programs


def _among_several(program: Program, shape: str, text: str = "") -> str:
    return shape.format(code=program.code, text=text) if len(programs()) > 1 else text


def tag_of(program: Program) -> str:
    """With its space, for a sentence such as "the CSOSG2 reports"."""
    return _among_several(program, "{code} ")


def titled(program: Program, text: str) -> str:
    return _among_several(program, "{code}: {text}", text)


def title_in(program: Program, text: str) -> str:
    return _among_several(program, "{text} in {code}", text)


def with_code(program: Program, text: str) -> str:
    return _among_several(program, "{text} ({code})", text)


def program_field(program: Program) -> dict[str, str]:
    """For what is signed or sent."""
    return {"Program": with_code(program, program.name)} if len(programs()) > 1 else {}
