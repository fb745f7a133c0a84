"""Program files: those that ship, and an operator's own."""

import os
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from hgats.errors import BadInput, Fault, quoted
from hgats.program.parameters import Program
from hgats.program.toml_files import parse_toml
from hgats.program.validation import checked
from hgats.tabular.files import File, Limits

_SHIPPED = Path(__file__).with_name("shipped")
AS_ISSUED = _SHIPPED / "HG.toml"
MAX_FILE_BYTES = 1_000_000
_YEARS = {
    "phases",
    "budgets",
    "table",
    "supplemental",
    "baseline.first_year",
    "baseline.last_year",
    "baseline.later_units_from",
    "allocations.initial_due",
    "allocations.recorded_by",
    "allocations.set_aside_percent",
    "assurance.from_year",
    "monitoring.first_deadline",
    "monitoring.later_units_from",
}


@cache
def shipped() -> dict[str, Path]:
    """By code, the default first."""
    return {"HG": AS_ISSUED} | {path.stem: path for path in sorted(_SHIPPED.glob("*.toml"))}


@lru_cache(maxsize=32)
def parse_program(text: str, file: str | None = None) -> Program:
    stated = parse_toml(text, file)
    if own := [name for name in ("id", "from_year") if name in stated]:
        raise BadInput(Fault("is not a known field", None, name, file) for name in own)
    return checked(Program, _completed(stated, file), file)


def _completed(stated: dict[str, Any], file: str | None) -> dict[str, Any]:
    """Take what a file leaves out from the one that it extends. `false` takes nothing.

    A file that names none is complete if it says what an allowance is. Any other extends `HG`.
    Years, dates and budgets go together: they are taken only by a file that names what it
    extends and has no phases of its own.
    """
    extends = stated.pop("extends", None)
    if extends is None and "allowance" in stated:
        return stated
    if extends is not None and not (isinstance(extends, str) and extends in shipped()):
        cause = f"{quoted(extends)} is not a program that ships; use one of {', '.join(shipped())}"
        raise BadInput([Fault(cause, None, "extends", file)])
    base = _completed(parse_toml(shipped()[extends or "HG"].read_text(encoding="utf-8")), file)
    never = {"name", "code"} if extends else set()
    if not extends or "phases" in stated:
        never |= _YEARS
    if "budgets" in stated:
        never |= {"budgets", "table", "supplemental", "allocations.set_aside_percent"}
    if isinstance(stated.get("transfers"), dict) and "deadline" in stated["transfers"]:
        never.add("transfers.later_deadlines")
    whole = _merged(stated, base, never)
    for name, own in whole.items():
        if name not in never and isinstance(own, dict) and isinstance(base.get(name), dict):
            whole[name] = _merged(stated.get(name, {}), base[name], never, f"{name}.")
    return whole


def _merged(
    own: dict[str, Any], base: dict[str, Any], never: set[str], prefix: str = ""
) -> dict[str, Any]:
    taken = {key: value for key, value in base.items() if prefix + key not in never}
    return {key: v for key, v in (taken | own).items() if not (v is False and key in base)}


def program_file() -> Path | None:
    """The operator's, if HGATS_PROGRAM names one."""
    name = os.environ.get("HGATS_PROGRAM")
    return Path(name) if name else None


def read_program_text(code_or_path: str | Path | None = None) -> str:
    """The text of a program that has been checked; by default, the mercury rule as issued."""
    path = Path(code_or_path or AS_ISSUED)
    if not path.is_file():
        path = shipped().get(str(path).upper(), path)
    if not path.exists() and str(path).isalnum():
        codes = ", ".join(shipped())
        raise BadInput(f"{quoted(path)} is no file, and no program that ships. Those are {codes}.")
    file = File.from_path(path, Limits(file_bytes=MAX_FILE_BYTES))
    text = file.text()
    parse_program(text, file.name)
    return text


def load_program(code_or_path: str | Path | None = None) -> Program:
    return parse_program(read_program_text(code_or_path))
