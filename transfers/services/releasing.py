"""Trying held transfers in turn, now that their year's deductions are made (§60.4161(b))."""

from datetime import datetime
from itertools import groupby
from operator import attrgetter

from django.db.models import QuerySet

from hgats.ledger.posting import posting_of
from hgats.ledger.row_changes import require_as_journalled
from transfers.models import Transfer
from transfers.queries.transfers import legs_of
from transfers.services.deal_legs import acts_on, record_together, save_together
from transfers.services.recording import record_transfer, save_and_tell

_RELEASED = "transfer_released"
"""The consequence of an event, and so no event itself."""


def release_held_transfers(*, held: QuerySet[Transfer], now: datetime) -> None:
    """A deal takes its turn with its first leg, and brings its legs in other programs along."""
    require_as_journalled(held)
    turns = list(held.select_related("transferor", "transferee"))
    for deal, some in groupby(turns, key=attrgetter("deal_id")):
        if deal is None:
            _release(list(some), now)
            continue
        waiting = legs_of(deal).filter(settled_at=None)
        require_as_journalled(waiting)
        if legs := list(waiting):
            record_together(legs, _RELEASED, now=now)
            save_together(legs, now=now)


def _release(transfers: list[Transfer], now: datetime) -> None:
    with posting_of(transfers) as posting:
        for transfer in transfers:
            [(_, act)] = acts_on([transfer], _RELEASED, actor=None, now=now)
            record_transfer(transfer=transfer, act=act, posting=posting)
    save_and_tell(transfers=transfers, now=now)
