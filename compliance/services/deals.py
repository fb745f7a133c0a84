"""The signatures that take a deal from its offer to its submission.

They are here since reports decide which serials a quantity takes.
"""

from collections.abc import Sequence
from datetime import datetime

from accounts.models import Submission
from accounts.rights import OPERATOR, Actor
from accounts.signing.documents import Signature
from accounts.signing.services import accept_submission, online_signer
from compliance.queries.deals import (
    Signing,
    choose_serials,
    is_due,
    plan_acceptance,
    plan_approval,
    plan_offer,
    plan_payment,
)
from hgats.errors import BadInput, Refused, ReviewOutOfDate
from hgats.ledger.row_changes import ChangedByHand
from hgats.program.calendar import last_business_day
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from transfers.deal_terms import Offer, check_legs, end_of
from transfers.models import Deal, Leg
from transfers.orders import account_numbers
from transfers.queries.controls import TransfersStopped
from transfers.queries.deal_deadlines import submission_time
from transfers.queries.deal_obstacles import (
    PartyNotReady,
    kept_private_to,
    require_open_accounts,
    require_ready,
    told_in_full_to,
)
from transfers.queries.deals import due_forwards, read_again
from transfers.queries.proposals import Step
from transfers.services.deal_lapses import fail_deal
from transfers.services.deal_records import (
    journal,
    lock_as_signed,
    new_reference,
    tell,
)
from transfers.services.deal_submitting import submit_legs


@atomic()
def offer_deal(*, signature: Signature, offer: Offer, now: datetime) -> Deal:
    """Where the offerer needs two signatures, this is the first, and it is not yet offered."""
    check_legs(offer.legs)
    lock(*account_numbers(offer.legs))
    signing = plan_offer(person=online_signer(signature), offer=offer, now=now)
    signing.deal.reference, signing.deal.key = new_reference(), signature.key
    return _sign(signature, signing, now)


@atomic()
def accept_deal(
    *, signature: Signature, deal: Deal, own_reference: str = "", now: datetime
) -> Deal:
    """With no day or payment to wait for, the last signature submits every leg."""
    lock_as_signed(deal)
    signer = online_signer(signature)
    signing = plan_acceptance(person=signer, deal=deal, own_reference=own_reference, now=now)
    return _sign(signature, signing, now)


@atomic()
def approve_deal(
    *, signature: Signature, deal: Deal, account: str | None = None, now: datetime
) -> Deal:
    """A second person signs for a party. `account` says which, if the person signs for both."""
    lock_as_signed(deal)
    signing = plan_approval(person=online_signer(signature), deal=deal, account=account, now=now)
    return _sign(signature, signing, now)


@atomic()
def confirm_payment(*, signature: Signature, deal: Deal, now: datetime) -> Deal:
    """The registry takes the seller's word for it, and never touches money."""
    lock_as_signed(deal)
    signer = online_signer(signature)
    signing = plan_payment(person=signer, deal=deal, now=now)
    deal, legs, seller = signing.deal, signing.legs, signing.account
    deal.payment = _keep(signature, signing, now)
    deal.paid_at, deal.expires_at = now, None
    deal.save()
    journal(
        deal, "deal_paid", actor=signer, account=seller.number, submission=deal.payment, now=now
    )
    with told_in_full_to(seller):
        _advance(deal, legs, signer, now)
    if not deal.submitted_at:
        tell(deal, legs, "is paid", now=now)
    return _as_foreseen(signature, deal)


def _sign(signature: Signature, signing: Signing, now: datetime) -> Deal:
    deal, legs, number = signing.deal, signing.legs, signing.account.number
    submission = _keep(signature, signing, now)
    deal.set_signatures(number, [signing.first, submission] if signing.first else [submission])
    is_last, news = signing.step is not Step.SIGN_FIRST, ""
    if is_last and not deal.offered_at:
        deal.status, deal.offered_at, news = Deal.Status.OFFERED, now, "offered"
    elif is_last and number == deal.counterparty_id and not deal.accepted_at:
        deal.status, deal.accepted_at, news = Deal.Status.ACCEPTED, now, "accepted"
        deal.expires_at = _payment_due(deal, now)
    deal.save()
    for leg in legs:
        leg.save()
    kind = f"deal_{news or 'signed'}"
    journal(deal, kind, actor=signature.signer, account=number, submission=submission, now=now)
    if is_last and deal.accepted_at:
        with told_in_full_to(signing.account):
            if news:
                _require_both_ready(deal, legs, now)
            _advance(deal, legs, signature.signer, now)
    if not is_last:
        lead = f"{signature.signer} signed it. A second person must approve."
        tell(deal, legs, "needs approval", lead=lead, only=[number], now=now)
    elif news and not deal.submitted_at:
        tell(deal, legs, f"is {news}", now=now)
    return _as_foreseen(signature, deal)


def _keep(signature: Signature, signing: Signing, now: datetime) -> Submission | None:
    return accept_submission(
        signature=signature, document=signing.document, account=signing.account, now=now
    )


def _payment_due(deal: Deal, now: datetime) -> datetime | None:
    if deal.payment_days is None:
        return None
    return end_of(last_business_day(deal.settles_on or local_date(now), deal.payment_days))


def _as_foreseen(signature: Signature, deal: Deal) -> Deal:
    if signature.foreseen and signature.foreseen[0] != deal.status:
        raise ReviewOutOfDate(
            f"The deal would now be {deal.status}, and not {signature.foreseen[0]}. "
            "Nothing was done: check it again."
        )
    return read_again(deal)[0]


def _require_both_ready(deal: Deal, legs: Sequence[Leg], now: datetime) -> None:
    require_open_accounts(deal)
    for account in (deal.offerer, deal.counterparty):
        with kept_private_to(account):
            require_ready(deal, legs, account, now)


def _advance(deal: Deal, legs: Sequence[Leg], actor: Actor, now: datetime) -> None:
    """Do what an accepted deal can do now. A forward reserves its serials on its day."""
    if not is_due(deal, now):
        return
    if not deal.awaits_payment:
        _require_both_ready(deal, legs, now)
    unreserved = [leg for leg in legs if not leg.is_reserved]
    as_of = now if deal.awaits_payment else submission_time(deal, now)
    for account in (deal.offerer, deal.counterparty):
        with kept_private_to(account):
            choose_serials(legs, account.number, as_of)
    for leg in unreserved:
        leg.save()
    if not deal.awaits_payment:
        submit_legs(deal, legs, actor=actor, now=now)


def advance_forwards(*, now: datetime) -> None:
    """In the order of acceptance, and again while any gets on: one may bring what another sells."""
    left = list(due_forwards(now).order_by("accepted_at", "pk"))
    while len(stuck := [each for each in left if not _try(each, False, now)]) < len(left):
        left = stuck
    for deal in stuck:
        _try(deal, True, now)


def _try(found: Deal, is_last_try: bool, now: datetime) -> bool:
    with atomic():
        try:
            lock_as_signed(found)
        except ChangedByHand:
            return True  # The nightly check names it.
        deal, legs = read_again(found)
        if deal.status_at(now) != Deal.Status.ACCEPTED or all(leg.is_reserved for leg in legs):
            return True
        try:
            with atomic():
                _advance(deal, legs, OPERATOR, now)
        except (Refused, BadInput) as refusal:
            if is_last_try:
                _fail(deal, refusal, now)
            return False
        if not deal.submitted_at:
            journal(deal, "deal_reserved", now=now)
            tell(deal, legs, "waits for payment", lead="Its serials are now reserved.", now=now)
    return True


def _fail(deal: Deal, refusal: Refused | BadInput, now: datetime) -> None:
    """Under the Administrator's stop it has the whole of its day."""
    if not isinstance(refusal, PartyNotReady):
        fail_deal(deal, str(refusal), now=now)
    elif not (isinstance(refusal.cause, TransfersStopped) and deal.settles_on == local_date(now)):
        reason = f"{refusal.account} could not make its transfers on the day."
        fail_deal(deal, reason, at_fault=refusal.account.number, why=str(refusal.cause), now=now)
