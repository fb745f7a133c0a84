"""Checked, immutable records for the files that are not tables: TOML and JSON."""

from pydantic import BaseModel, ConfigDict, ValidationError

from tabular.faults import Fault

_CAUSES = {"missing": "is missing", "extra_forbidden": "is not a known field"}


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


def faults_of(
    error: ValidationError, *, line: int | None = None, file: str | None = None
) -> list[Fault]:
    """One fault for each field, named by its path, such as `units[2].unit_id`."""
    faults = []
    for problem in error.errors(include_url=False):
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in problem["loc"])
        message = problem["msg"].removeprefix("Value error, ").removeprefix("Input ")
        cause = _CAUSES.get(problem["type"], message)
        faults.append(Fault(cause, line, "".join(steps).lstrip(".")[:80] or None, file))
    return faults
