"""A stay keeps a held or pending transfer from being recorded by the run or on its due date.

It is a mark on the transfer, with events of its own, so a history replays without knowing of the
stop or the lock behind it. Callers hold the locks, and save the transfer.
"""

from datetime import datetime

from accounts.rights import Actor
from hgats.ledger.acts import Act
from hgats.ledger.posting import Posting, posting_of
from hgats.ledger.queries import last_closed_year
from hgats.ledger.row_changes import require_as_journalled
from transfers.models import Transfer
from transfers.services.recording import release_transfer


def act_on(transfer: Transfer, kind: str, *, actor: Actor, now: datetime, **private: str) -> Act:
    return Act(
        kind=kind,
        at=now,
        program=transfer.program,
        actor=actor,
        account=transfer.transferor_id,
        details={"reference": transfer.reference},
        private=private,
        is_sealed=True,
    )


def place_stay(
    *, transfer: Transfer, cause: Transfer.Stay, actor: Actor, posting: Posting, now: datetime
) -> None:
    posting.enter(act=act_on(transfer, "stay_transfer", actor=actor, now=now, cause=cause.value))
    transfer.stay = cause


def lift_stay(*, transfer: Transfer, actor: Actor, now: datetime, reason: str) -> None:
    """A held transfer whose year was closed meanwhile is tried at once."""
    with posting_of([transfer]) as posting:
        posting.enter(act=act_on(transfer, "resume_transfer", actor=actor, now=now, reason=reason))
        transfer.stay = ""
        if transfer.held_for and transfer.held_for <= (last_closed_year(transfer.program) or 0):
            require_as_journalled(Transfer.objects.filter(pk=transfer.pk))
            release_transfer(transfer=transfer, posting=posting, now=now)
