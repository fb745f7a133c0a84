from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime

from hgats.program.parameters import Program
from hgats.program.rules import Vintages
from hgats.program.serials import SerialRange
from hgats.registry.hooks import Hook
from hgats.registry.sql import Trip


@Hook
def allowances_arrived(
    *, program: Program, accounts: Collection[str], vintages: Collection[int], now: datetime
) -> None:
    """Allowances were recorded in these accounts, which the caller has locked.

    A transfer says so only if they meet one of the `claims`.
    """


@Hook
def serials_taken(
    *, program: Program, taken: Mapping[str, Sequence[SerialRange]], now: datetime
) -> None:
    """A deduction or a correction took these out of these accounts, which the caller has locked."""


@Hook
def claims(
    *, trip: Trip, program: Program, accounts: Collection[str]
) -> Iterable[tuple[str, Vintages]]:
    """Each of these accounts, with vintages, whose allowances are to be taken as they arrive.

    The answer is not looked at until the trip is made.
    """
    return ()
