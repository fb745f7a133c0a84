"""The transferee's own reference. The transferor gave its own with its signature."""

from dataclasses import replace
from datetime import datetime

from accounts.models import Person
from accounts.rights import Right, require_each
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from transfers.models import Transfer


def require_may_refer(person: Person, transfer: Transfer) -> None:
    require_each(person, [transfer.transferee_id or ""], Right.PREPARE)


@atomic()
def set_own_reference(*, actor: Person, transfer: Transfer, reference: str, now: datetime) -> None:
    """It changes nothing else, so it needs no signature, and nobody is told."""
    lock(transfer.transferor_id, transfer.transferee_number)
    require_may_refer(actor, transfer)
    transfer.refresh_from_db()
    trade = replace(transfer.trade, transferee_reference=reference)
    if trade == transfer.trade:
        return
    transfer.transferee_reference = reference
    transfer.save(update_fields=["transferee_reference"])
    private = {"transfer": transfer.reference, "transferee_reference": reference}
    enter(act=Act(kind="own_reference_set", at=now, actor=actor, private=private, is_sealed=True))
