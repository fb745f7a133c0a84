"""What a signature would do for a deal. The act and its review page both ask here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from accounts.models import Account, Person, Submission
from accounts.queries.accounts import get_account
from accounts.rights import Right, accounts_with, require, require_each
from accounts.signing.documents import Document
from compliance.queries.choosing import orders_for
from hgats.program.serials import SerialRange
from hgats.registry.clock import local_date
from transfers.deal_documents import payment_document, signing_document
from transfers.deal_terms import BUSINESS_DAYS, Offer, check_offer, check_own_reference, end_of
from transfers.models import Deal, Leg
from transfers.orders import Asked, Order, account_numbers, check_form
from transfers.queries.deal_obstacles import (
    require_allowed_to_sign,
    require_free,
    require_offer_to_stand,
    require_open_accounts,
    require_room_for_offer,
)
from transfers.queries.deals import (
    WrongStage,
    approvers_for,
    awaiting_approval,
    legs_out_of,
    party_for,
    read_again,
    require_open,
    sides_of,
    signatures_that_count,
    step_in,
)
from transfers.queries.fates import RECORDED, fates_in_batch, shared_fate
from transfers.queries.proposals import AnotherMustSign, Step


@dataclass(frozen=True, kw_only=True)
class Signing:
    """The deal and its legs are as the signer sees them, and nothing of them is saved."""

    deal: Deal
    legs: list[Leg]
    account: Account
    step: Step
    first: Submission | None = None
    """The signature that this one approves."""
    document: Document
    outcome: Deal.Status
    """What the deal would then be. Give it to the review page as `foreseen`."""


def offerer_among(person: Person, legs: Sequence[Asked]) -> str:
    """The account that the person signs for. Of two, or of none, the first leg's transferor."""
    signable = accounts_with(person, Right.SIGN).filter(pk__in=account_numbers(legs))
    numbers = list(signable.values_list("pk", flat=True))
    return numbers[0] if len(numbers) == 1 else legs[0].transferor_number


def plan_offer(*, person: Person, offer: Offer, now: datetime) -> Signing:
    """It asks nothing about the other party but whether its account is open."""
    today = local_date(now)
    check_offer(offer, today)
    require_each(person, [offer.offerer], Right.SIGN)
    deal = Deal(
        status=Deal.Status.UNAPPROVED,
        offerer=get_account(offer.offerer),
        counterparty=get_account(offer.counterparty),
        offerer_reference=offer.own_reference,
        open_through=offer.last_day(today),
        settles_on=offer.settles_on,
        created_at=now,
        expires_at=end_of(offer.last_day(today)),
    )
    if offer.seller:
        deal.seller = deal.party(offer.seller)
        deal.payment_days = offer.payment_days or BUSINESS_DAYS
    require_room_for_offer(deal, now)
    return _signing(person, deal, [_leg(deal, each) for each in offer.legs], deal.offerer, now)


def _leg(deal: Deal, asked: Asked) -> Leg:
    trade, is_sale = asked.trade, asked.transferor_number == deal.offerer_id
    return Leg(
        deal=deal,
        program_id=asked.program.id,
        transferor=deal.party(asked.transferor_number),
        transferee=deal.party(asked.transferee_number),
        vintage=None if isinstance(asked, Order) else asked.vintage,
        quantity=asked.quantity,
        serials=list(asked.serials) if isinstance(asked, Order) else [],
        price=trade.price,
        trade_date=trade.trade_date,
        memo=trade.memo,
        offerer_reference=trade.transferor_reference if is_sale else trade.transferee_reference,
    )


def plan_acceptance(
    *, person: Person, deal: Deal, own_reference: str = "", now: datetime
) -> Signing:
    """Where a first signature is there already, this is its approval."""
    deal, legs = read_again(deal)
    sides_of(person, deal)
    require(person, deal.counterparty, Right.SIGN)
    check_own_reference(own_reference)
    require_open(deal, now)
    if deal.status != Deal.Status.OFFERED:
        stage = "is accepted already" if deal.accepted_at else "is not offered yet"
        raise WrongStage(f"Deal {deal} {stage}.")
    deal.counterparty_reference = own_reference or deal.counterparty_reference
    return _signing(person, deal, legs, deal.counterparty, now)


def plan_approval(
    *, person: Person, deal: Deal, account: str | None = None, now: datetime
) -> Signing:
    """For a party that has signed once, and whose safeguards ask for more."""
    deal, legs = read_again(deal)
    lacking = awaiting_approval(deal, legs, deal.parties, now)
    party = party_for(person, deal, account, preferred=lacking)
    require_open(deal, now)
    if party.number not in lacking:
        raise WrongStage(f"Deal {deal} needs no approval for {party.number}.")
    return _signing(person, deal, legs, party, now)


def plan_payment(*, person: Person, deal: Deal, now: datetime) -> Signing:
    deal, legs = read_again(deal)
    sides_of(person, deal)
    if deal.seller is None:
        raise WrongStage(f"Deal {deal} does not wait for payment.")
    seller = deal.party(deal.seller.number)
    require(person, seller, Right.SIGN)
    require_open(deal, now)
    if deal.paid_at or not deal.accepted_at:
        stage = "has its payment confirmed already" if deal.paid_at else "is not accepted yet"
        raise WrongStage(f"Deal {deal} {stage}.")
    approvers = approvers_for(seller, legs, now)
    if approvers is not None and person.pk not in approvers:
        raise AnotherMustSign(
            f"One of the people named in the safeguards of {seller.number} confirms its payments."
        )
    return Signing(
        deal=deal,
        legs=legs,
        account=seller,
        step=Step.SUBMIT,
        document=payment_document(deal, legs, seller),
        outcome=_once_complete(deal, legs, now),
    )


def choose_serials(legs: Sequence[Leg], number: str, now: datetime) -> None:
    """Mark that party's legs as reserved, with free serials for each quantity. It saves nothing."""
    if own := [leg for leg in legs_out_of(number, legs) if not leg.is_reserved]:
        for leg, order in zip(own, orders_for([leg.asked for leg in own], now), strict=True):
            leg.serials, leg.is_reserved = list(order.serials), True
        require_free(own, number, now)
        check_form([leg.asked for leg in legs])


def is_due(deal: Deal, now: datetime) -> bool:
    return deal.settles_on is None or deal.settles_on <= local_date(now)


def _signing(
    person: Person, deal: Deal, legs: list[Leg], account: Account, now: datetime
) -> Signing:
    require_open_accounts(deal)
    if account == deal.counterparty and not deal.accepted_at:
        require_offer_to_stand(deal)
    require_allowed_to_sign(deal, legs, account, now)
    step = step_in(deal, legs, person=person, account=account, now=now)
    if step is Step.WAIT:
        raise AnotherMustSign(
            f"Two different people, of those named in the safeguards of {account.number}, sign "
            "each of its deals. This one needs somebody else."
        )
    if not deal.settles_on:
        choose_serials(legs, account.number, now)
    first = signatures_that_count(deal, legs, account, now)[0] if step is Step.APPROVE else None
    is_first, outcome = step is Step.SIGN_FIRST, Deal.Status(deal.status)
    if not is_first and not deal.offered_at:
        outcome = Deal.Status.OFFERED
    elif not is_first and (deal.accepted_at or account == deal.counterparty):
        outcome = Deal.Status.ACCEPTED if deal.awaits_payment else _once_complete(deal, legs, now)
    return Signing(
        deal=deal,
        legs=legs,
        account=account,
        step=step,
        first=first,
        document=signing_document(deal, legs, account, is_first=is_first, first=first),
        outcome=outcome,
    )


def _once_complete(deal: Deal, legs: Sequence[Leg], now: datetime) -> Deal.Status:
    if not is_due(deal, now):
        return Deal.Status.ACCEPTED
    # Only the vintage decides, so any serial can stand for those that a forward has yet to choose.
    orders = [
        replace(leg.order, serials=[SerialRange(leg.vintage, 1, 1)]) if leg.vintage else leg.order
        for leg in legs
    ]
    fate = shared_fate(fates_in_batch(orders, now))[0]
    if fate == RECORDED:
        return Deal.Status.PENDING if deal.is_disputed else Deal.Status.SETTLED
    return Deal.Status(fate.status.value)
