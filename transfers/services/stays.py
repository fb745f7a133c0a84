"""A stay keeps a held or pending transfer from being recorded by the run or on its due date.

It is a mark on the transfer, with events of its own, so a history replays without knowing of the
stop or the lock behind it. A deal's legs are stayed and resumed together. Callers hold the locks,
and save the transfers.
"""

from collections.abc import Sequence
from datetime import datetime

from accounts.rights import Actor
from hgats.ledger.posting import posting_of
from hgats.ledger.queries import last_closed_year
from hgats.ledger.row_changes import require_as_journalled
from transfers.models import Transfer
from transfers.services.deal_legs import acts_on, record_together


def stay_together(
    group: Sequence[Transfer], *, cause: Transfer.Stay, actor: Actor, now: datetime
) -> None:
    with posting_of(group) as posting:
        for transfer, act in acts_on(
            group, "stay_transfer", actor=actor, now=now, cause=cause.value
        ):
            posting.enter(act=act)
            transfer.stay = cause


def lift_stay(group: Sequence[Transfer], *, actor: Actor, now: datetime, reason: str) -> None:
    """Held transfers whose years were closed meanwhile are tried at once."""
    with posting_of(group) as posting:
        for transfer, act in acts_on(group, "resume_transfer", actor=actor, now=now, reason=reason):
            posting.enter(act=act)
            transfer.stay = ""
    if group[0].status == Transfer.Status.HELD and not awaits_deductions(group):
        require_as_journalled(Transfer.objects.filter(pk__in=[each.pk for each in group]))
        record_together(group, "transfer_released", now=now)


def awaits_deductions(group: Sequence[Transfer]) -> bool:
    held = (each for each in group if each.held_for)
    return any((each.held_for or 0) > (last_closed_year(each.program) or 0) for each in held)
