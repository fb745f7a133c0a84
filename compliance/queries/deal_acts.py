"""What a person can do about a deal now, so that a page offers nothing that would be refused."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

from accounts.models import Account, Person
from accounts.rights import Right, accounts_with
from compliance.queries.deals import (
    Signing,
    is_due,
    plan_acceptance,
    plan_approval,
    plan_payment,
)
from hgats.errors import BadInput, Refused
from transfers.models import Deal, Leg
from transfers.queries.deal_obstacles import kept_private_to, obstacle_for, require_ready
from transfers.queries.deals import awaiting_approval, step_in
from transfers.queries.proposals import Step


@dataclass
class Acts:
    accept: bool = False
    approve: list[Account] = field(default_factory=list)
    confirm_payment: bool = False
    decline: bool = False
    withdraw: bool = False
    cancel: bool = False
    keep: bool = False
    """Drop a request to cancel it."""
    obstacles: list[str] = field(default_factory=list)
    """Why a signature that it needs can't be given, or its legs could not be submitted."""


def saying_no(person: Person, deal: Deal, now: datetime) -> Acts:
    """Only the acts that need nothing but the right to sign."""
    return _saying_no(deal, _signed_for(person, deal), now)


def acts_on_deal(
    person: Person, deal: Deal, legs: Sequence[Leg], sides: Collection[str], now: datetime
) -> Acts:
    signed_for = _signed_for(person, deal)
    acts, causes = _saying_no(deal, signed_for, now), []

    def is_possible(plan: Callable[..., Signing]) -> bool:
        try:
            ready(plan(person=person, deal=deal, now=now), now)
        except (Refused, BadInput) as refusal:
            causes.append(str(refusal))
            return False
        return True

    for number in awaiting_approval(deal, legs, signed_for, now):
        account = deal.party(number)
        step = step_in(deal, legs, person=person, account=account, now=now)
        if step is not Step.WAIT and is_possible(partial(plan_approval, account=number)):
            acts.approve.append(account)
    if acts.decline and not deal.acceptance_id:
        acts.accept = is_possible(plan_acceptance)
    is_accepted = deal.status_at(now) == Deal.Status.ACCEPTED
    if is_accepted and deal.awaits_payment and deal.seller_id in signed_for:
        acts.confirm_payment = is_possible(plan_payment)
    causes += [obstacle_for(deal, legs, deal.party(number), now) for number in sorted(sides)]
    acts.obstacles = list(dict.fromkeys(filter(None, causes)))
    return acts


def ready(signing: Signing, now: datetime) -> Signing:
    """Refuse beforehand what the act would refuse only once it is signed."""
    deal, legs, own = signing.deal, signing.legs, signing.account
    is_payment = signing.document.kind == "deal_payment"
    accepts = own == deal.counterparty and not deal.accepted_at
    submits = deal.accepted_at and is_due(deal, now) and (is_payment or not deal.awaits_payment)
    if signing.step is not Step.SIGN_FIRST and (accepts or submits):
        if is_payment:
            require_ready(deal, legs, own, now)
        other = deal.counterparty if own == deal.offerer else deal.offerer
        with kept_private_to(other):
            require_ready(deal, legs, other, now)
    return signing


def _signed_for(person: Person, deal: Deal) -> set[str]:
    parties = accounts_with(person, Right.SIGN).filter(pk__in=deal.parties)
    return set(parties.values_list("pk", flat=True))


def _saying_no(deal: Deal, signed_for: set[str], now: datetime) -> Acts:
    if deal.closed_at or deal.has_expired(now):
        return Acts()
    if deal.accepted_at:
        asker = deal.withdrawing_id
        return Acts(cancel=bool(signed_for - {asker}), keep=bool(asker and signed_for))
    return Acts(
        decline=bool(deal.offered_at) and deal.counterparty_id in signed_for,
        withdraw=deal.offerer_id in signed_for,
    )
