"""A party says no. An offer is its maker's to take back, and an accepted deal takes both."""

from datetime import datetime

from accounts.models import Account, Person
from accounts.reasons import require_reason
from accounts.rights import Right, require
from accounts.signing.documents import Signature
from accounts.signing.services import accept_submission, online_signer
from hgats.registry.transactions import atomic
from transfers.deal_documents import cancellation_document
from transfers.models import Deal
from transfers.queries.deals import WrongStage, party_for, read_again, require_open, sides_of
from transfers.queries.transfers import legs_of
from transfers.services.deal_legs import withdraw_together
from transfers.services.deal_records import close, journal, locked, tell


@atomic()
def decline_deal(*, actor: Person, deal: Deal, reason: str = "", now: datetime) -> Deal:
    """The other party's offer, or its request to cancel."""
    return _say_no(actor, deal, Deal.Status.DECLINED, reason, now)


@atomic()
def withdraw_deal(*, actor: Person, deal: Deal, reason: str = "", now: datetime) -> Deal:
    """One's own offer, or one's own request to cancel."""
    return _say_no(actor, deal, Deal.Status.WITHDRAWN, reason, now)


def _say_no(actor: Person, deal: Deal, status: Deal.Status, reason: str, now: datetime) -> Deal:
    deal, legs = locked(deal)
    sides_of(actor, deal)
    require_open(deal, now)
    if reason:
        require_reason(reason)
    if deal.accepted_at and not deal.withdrawing_id:
        raise WrongStage(f"Deal {deal} is accepted, so it takes both parties to cancel it.")
    asker = deal.withdrawing_id or deal.offerer_id
    [other] = set(deal.parties) - {asker}
    account = deal.party(asker if status == Deal.Status.WITHDRAWN else other)
    require(actor, account, Right.SIGN)
    if status == Deal.Status.DECLINED and not deal.offered_at:
        raise WrongStage(f"Deal {deal} is not offered yet. Withdraw it instead.")
    if deal.withdrawing_id:
        deal.withdrawing = None
        deal.save()
        journal(deal, "deal_withdrawal_dropped", actor=actor, account=account.number, now=now)
        lead = f"The request to cancel it is {status}. {reason}".strip()
        tell(deal, legs, "stands", lead=lead, now=now)
    else:
        close(deal, legs, status, actor=actor, account=account.number, reason=reason, now=now)
    return deal


def canceller(person: Person, deal: Deal, number: str | None, now: datetime) -> Account:
    """The party for which the person would agree to cancel it. It refuses if there is none."""
    waiting = [each for each in deal.parties if each != deal.withdrawing_id]
    account = party_for(person, deal, number, preferred=waiting)
    require_open(deal, now)
    if not deal.accepted_at:
        raise WrongStage(f"Deal {deal} is not accepted. Withdraw or decline it instead.")
    if account.number == deal.withdrawing_id:
        raise WrongStage(f"{account} has asked to cancel it already. It is for the other to agree.")
    return account


@atomic()
def cancel_deal(
    *, signature: Signature, deal: Deal, account: str | None = None, now: datetime
) -> Deal:
    """The first party to sign asks, and the deal stands until the other has signed too."""
    signer = online_signer(signature)
    deal, legs = locked(deal)
    party = canceller(signer, deal, account, now)
    document = cancellation_document(deal, legs, party)
    submission = accept_submission(signature=signature, document=document, account=party, now=now)
    kind = "deal_withdrawal_agreed" if deal.withdrawing_id else "deal_withdrawal_asked"
    journal(deal, kind, actor=signer, account=party.number, submission=submission, now=now)
    if not deal.withdrawing_id:
        deal.withdrawing = party
        deal.save()
        lead = f"{party} asks to cancel it. It stands unless the other party agrees."
        tell(deal, legs, "is asked to be cancelled", lead=lead, now=now)
        return deal
    if deal.submitted_at:
        withdraw_together(list(legs_of(deal.pk)), actor=signer, submission=None, now=now)
    else:
        reason = "Both parties agreed to cancel it."
        close(deal, legs, Deal.Status.WITHDRAWN, actor=signer, reason=reason, now=now)
    return read_again(deal)[0]
