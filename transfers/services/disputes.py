"""Stopping what a person began, once somebody else may have their credentials."""

from datetime import datetime

from django.db.models import Exists, OuterRef, Q

from accounts.models import Delegation, Person
from accounts.rights import OPERATOR
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from transfers.models import Deal, Safeguards, Transfer
from transfers.queries.proposals import open_proposals
from transfers.queries.transfers import unsettled_in_any_program
from transfers.services.deal_lapses import dispute_deals_of, signed_in_doubt
from transfers.services.deal_legs import groups_of
from transfers.services.proposals import decline_proposal
from transfers.services.safeguards import drop_loosening, undo_disowned_safeguards
from transfers.services.settling import stay_transfer


@atomic()
def stop_acts_of(*, person: Person, now: datetime) -> None:
    """Unlocking the person undoes none of this: the Administrator decides each transfer."""
    lock(whole_registry=True)
    # A thief can appoint an agent, sign as that agent, and revoke the delegation again.
    appointed = Delegation.objects.filter(
        Q(ended_at=None) | Q(ended_at__gte=OuterRef("received_at")),
        given_by=person,
        account=OuterRef("transferor"),
        agent=OuterRef("submission__signer"),
        began_at__lte=OuterRef("received_at"),
    )
    signed = Q(submission__signer=person) | Q(proposal__first_signature__signer=person)
    signed |= Q(Exists(appointed)) | Q(deal__in=Deal.objects.filter(signed_in_doubt(person)))
    waiting = unsettled_in_any_program().filter(signed).exclude(stay=Transfer.Stay.DISPUTE)
    for transfer, *_ in groups_of(waiting):
        stay_transfer(actor=OPERATOR, transfer=transfer, cause=Transfer.Stay.DISPUTE, now=now)
    dispute_deals_of(person=person, now=now)
    why = f"The credentials of {person} were locked."
    made = Q(prepared_by=person) | Q(first_signature__signer=person)
    for proposal in open_proposals().filter(made):
        decline_proposal(actor=OPERATOR, proposal=proposal, reason=why, now=now)
    undo_disowned_safeguards(person=person, now=now)
    for stored in Safeguards.objects.filter(loosening__signer=person, loosens_at__gt=now):
        drop_loosening(stored=stored, why=f"{why} The loosening they signed is cancelled.", now=now)
