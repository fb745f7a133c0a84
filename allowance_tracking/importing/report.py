"""What an import is asked to do, and what it tells. A dry run tells the same."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from hgats.errors import BadInput, Fault, Refused


class VintagePool(NamedTuple):
    program: str | None
    """With none, of every program in the files that has such a pool."""
    vintage: int
    pool: str

    def __str__(self) -> str:
        return ":".join(str(part) for part in self if part)


@dataclass(frozen=True, kw_only=True)
class Choices:
    close: bool = False
    program: str | None = None
    """Of the rows that name none."""
    from_year: int | None = None
    """The first control period of a program whose files have no year."""
    to_come: tuple[VintagePool, ...] = ()


class Line(NamedTuple):
    """An account in the reconciliation. A figure that is not stated, or not known yet, is None."""

    program: str
    account: str
    name: str
    control_period: int | None
    result: str
    stated_held: int | None = None
    held: int | None = None
    stated_emitted: int | None = None
    emitted: int | None = None
    stated_deducted: int | None = None
    deducted: int | None = None
    stated_excess: int | None = None
    excess: int | None = None
    stated_carried_over: int | None = None
    carried_over: int | None = None
    loaded: int = 0
    """The allowances that this import put into the account."""
    serials: str = ""


AGREES, DIFFERS, LEFT_OUT, MOVED = "agrees", "differs", "left out", "moved since"
REAL, NUMBERED = "real", "numbered here"


@dataclass
class Report:
    done: list[str] = field(default_factory=list)
    """Each change, in words that suit a dry run too."""
    recorded: list[str] = field(default_factory=list)
    """The changes to pools, which go by `to_come`."""
    notes: list[str] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    differences: list[Fault] = field(default_factory=list)
    """Rows whose figures are not ours, or that were left out with their allowances."""
    lines: list[Line] = field(default_factory=list)
    pools: list[VintagePool] = field(default_factory=list)
    """Those that now count as recorded, and did not."""


class RowsRefused(Refused):
    """Nothing was loaded. Carries every row that stands in the way."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = sorted(faults, key=in_order)
        super().__init__(str(BadInput(self.faults)))


def in_order(fault: Fault) -> tuple[bool, str, int]:
    """What is of no one row comes last, where a terminal shows it."""
    return fault.line is None, fault.file or "", fault.line or 0
