from collections.abc import Collection, Iterable, Sequence
from datetime import datetime

from accounts.models import Account
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange
from hgats.registry.hooks import Hook


@Hook
def transfer_warnings(
    *,
    program: Program,
    transferor: Account,
    serials: Sequence[SerialRange],
    submitted_at: datetime,
    held_for: int | None,
    now: datetime,
) -> Iterable[str]:
    """Sentences for the transferor to read before signing. None of them stops the transfer."""
    return ()


@Hook
def assurance_freeze(*, account: Account, submitted_at: datetime) -> str:
    """Why a transfer submitted then can take nothing out of this assurance account, if it can't."""
    return ""


@Hook
def reservations_overridden(*, deals: Collection[int], now: datetime) -> None:
    """A paper or a history has just submitted serials that these deals had reserved."""
