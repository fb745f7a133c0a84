from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import NamedTuple

from program.identifiers import UnitKey
from registry.hooks import Hook


class ReportedQuarter(NamedTuple):
    state: str
    unit: UnitKey
    year: int
    ounces: Decimal


@Hook
def reported_quarters(
    *, states: Collection[str], years: Collection[int]
) -> Iterable[ReportedQuarter]:
    """The current quarterly reports of those States' units."""
    return ()
