"""What is wrong with an input, and where."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Fault:
    cause: str
    line: int | None = None
    column: str | None = None
    file: str | None = None

    def __str__(self) -> str:
        place = [self.file, self.line and f"line {self.line}", self.column]
        return ": ".join([*(part for part in place if part), self.cause])


class BadInput(Exception):
    """The input is malformed, and nothing was changed. Carries every fault that was found."""

    def __init__(self, faults: Iterable[Fault] | str) -> None:
        self.faults = [Fault(faults)] if isinstance(faults, str) else list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))
