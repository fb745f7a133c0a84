from datetime import datetime

from accounts import hooks
from accounts.models import Account, Person
from transfers.services.deal_lapses import drop_orphaned_signatures
from transfers.services.lapses import decline_orphaned_proposals, tell_if_none_can_approve


@hooks.rights_reduced.connect
def follow_the_loss(*, person: Person, account: Account | None, now: datetime) -> None:
    decline_orphaned_proposals(account=account, now=now)
    drop_orphaned_signatures(account=account, now=now)
    tell_if_none_can_approve(person=person, account=account, now=now)
