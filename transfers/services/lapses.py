"""What follows when a person can no longer prepare or sign for an account."""

from datetime import datetime

from django.urls import reverse

from accounts.models import Account, Person
from accounts.notices.services import Message, notify
from accounts.queries.accounts import representatives_of
from accounts.rights import OPERATOR, readers_among
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from hgats.wording import counted
from transfers.models import Safeguards
from transfers.queries.proposals import open_proposals, orphaned_proposals
from transfers.queries.safeguards import approval_obstacle, signers_of
from transfers.services.proposals import decline_proposal


def decline_orphaned_proposals(*, account: Account | None = None, now: datetime) -> None:
    """So that nobody who has gone keeps serials tied up."""
    orphaned = orphaned_proposals().select_related("prepared_by")
    for found in orphaned.filter(transferor=account) if account else orphaned:
        with atomic():
            lock(found.transferor_id)
            if proposal := orphaned.filter(pk=found.pk).first():
                reason = f"{proposal.prepared_by} can no longer prepare the account's transfers."
                decline_proposal(actor=OPERATOR, proposal=proposal, reason=reason, now=now)


def tell_if_none_can_approve(*, person: Person, account: Account | None, now: datetime) -> None:
    """In that account, or else in any whose safeguards name the person."""
    guarded = Safeguards.objects.select_related("account")
    for stored in guarded.filter(account=account) if account else guarded:
        number = stored.account_id
        if person.pk not in (stored.in_force(now).approvers or ()):
            continue
        obstacle = approval_obstacle(stored, now)
        if not obstacle or signers_of(number).filter(pk=person.pk).exists():
            continue
        waiting = list(open_proposals().filter(transferor=number).select_related("prepared_by"))
        body = f"{person} can no longer sign for {stored.account}. {obstacle}"
        if waiting:
            body += f"\n\nWaiting, and not submitted: {counted(len(waiting), 'prepared transfer')}."
        preparers = readers_among((each.prepared_by for each in waiting), number)
        message = Message(
            to={*representatives_of([number]), *preparers} - {person},
            subject=f"No transfer can be approved: {stored.account}",
            body=body,
            path=reverse("safeguards", args=[number]),
        )
        notify(messages=[message], now=now)
