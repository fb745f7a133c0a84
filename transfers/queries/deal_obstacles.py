"""What keeps a party from making its legs. The cause is for that party alone."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime

from django.db.models import Q

from accounts.models import Account
from accounts.rights import Right, has_right
from hgats.errors import Refused
from hgats.ledger.books import require_held
from hgats.ledger.queries import holdings
from hgats.program.calendar import DAY
from hgats.program.serials import describe, merge, shared
from transfers.deal_terms import MAX_OFFERS_TO_ONE, MAX_OPEN_OFFERS, start_of
from transfers.models import Deal, Leg
from transfers.queries.controls import controls_over, require_no_stop
from transfers.queries.deal_reservations import reservations_of
from transfers.queries.deals import DealClosed, lacks_signature, legs_out_of
from transfers.queries.fates import require_unreserved
from transfers.queries.preview import WouldBeRejected
from transfers.queries.safeguards import (
    ApprovalNeeded,
    NobodyCanApprove,
    approval_obstacle,
    require_no_breach,
    safeguards_of,
)
from transfers.queries.transfers import defect, unsettled_transfers


class PartyNotReady(Refused):
    def __init__(self, account: Account, cause: Refused) -> None:
        super().__init__(f"{account} can't make its transfers at present.")
        self.account, self.cause = account, cause


class SerialsPromised(Refused):
    pass


class TooManyOffers(Refused):
    pass


@contextmanager
def kept_private_to(account: Account) -> Iterator[None]:
    try:
        yield
    except Refused as cause:
        raise PartyNotReady(account, cause) from None


@contextmanager
def told_in_full_to(account: Account) -> Iterator[None]:
    try:
        yield
    except PartyNotReady as refusal:
        raise (refusal.cause if refusal.account == account else refusal) from None


def require_room_for_offer(deal: Deal, now: datetime) -> None:
    """Each limit is the offerer's own, so that nobody can use up another account's."""
    unanswered = Deal.objects.filter(offerer=deal.offerer, accepted_at=None)
    is_open = Q(closed_at=None, expires_at__gt=now)
    if unanswered.filter(is_open).count() >= MAX_OPEN_OFFERS:
        raise TooManyOffers(f"The account has {MAX_OPEN_OFFERS} open offers. Withdraw some first.")
    lately = unanswered.filter(
        is_open | Q(created_at__gt=now - DAY), counterparty=deal.counterparty
    )
    if lately.count() >= MAX_OFFERS_TO_ONE:
        raise TooManyOffers(
            f"{MAX_OFFERS_TO_ONE} offers to {deal.counterparty_id} are open, or were made in the "
            "last 24 hours and not accepted. Wait for an answer, or until tomorrow."
        )


def require_open_accounts(deal: Deal) -> None:
    for account in (deal.offerer, deal.counterparty):
        if account.closed_at:
            raise WouldBeRejected(f"Account {account.number} is closed.")


def require_offer_to_stand(deal: Deal) -> None:
    """However its signer's right ended, and whether or not the offer has been closed for that."""
    signers = (each.signer for each in deal.signatures_of(deal.offerer_id))
    if not all(has_right(signer, deal.offerer, Right.SIGN) for signer in signers):
        raise DealClosed(f"A signature on the offer of deal {deal} no longer stands.")


def require_allowed_to_sign(
    deal: Deal, legs: Sequence[Leg], account: Account, now: datetime
) -> None:
    if legs_out_of(account.number, legs):
        _require_allowed(deal, legs, account, now)
        if obstacle := approval_obstacle(safeguards_of(account), now):
            raise NobodyCanApprove(obstacle)


def require_ready(deal: Deal, legs: Sequence[Leg], account: Account, now: datetime) -> None:
    """Of a party that has signed, under the stops and the safeguards of today."""
    if legs_out_of(account.number, legs):
        _require_allowed(deal, legs, account, now)
        if lacks_signature(deal, legs, account, now):
            raise ApprovalNeeded(
                f"The safeguards of {account.number} now ask for a second person's approval."
            )


def obstacle_for(deal: Deal, legs: Sequence[Leg], account: Account, now: datetime) -> str:
    """Why the legs of a party that has signed could not be submitted as things stand."""
    has_signed = deal.offered_at if account.number == deal.offerer_id else deal.accepted_at
    if has_signed and deal.status_at(now) in Deal.UNSUBMITTED:
        try:
            require_ready(deal, legs, account, now)
        except Refused as refusal:
            return str(refusal)
    return ""


def _require_allowed(deal: Deal, legs: Sequence[Leg], account: Account, now: datetime) -> None:
    own = legs_out_of(account.number, legs)
    when = max(now, start_of(deal.settles_on)) if deal.settles_on else now
    require_no_stop(account.number, controls_over([account.number]))
    other = own[0].transferee
    if found := defect(
        transferor=account, transferee=other, number=other.number, serials=[], submitted_at=when
    ):
        raise WouldBeRejected(found.reason)
    require_no_breach(safeguards_of(account).in_force(now), [leg.asked for leg in own], when)


def require_free(legs: Sequence[Leg], number: str, now: datetime) -> None:
    """Of legs that are about to reserve their serials."""
    for program in {leg.program_id: leg.program for leg in legs}.values():
        serials = merge(s for leg in legs if leg.program_id == program.id for s in leg.serials)
        require_held(number, serials, holdings(program, number))
        for waiting in unsettled_transfers(program).filter(transferor=number):
            if both := shared(serials, waiting.serials):
                raise SerialsPromised(
                    f"Transfer {waiting}, which is {waiting.status}, names {describe(both)}."
                )
    require_unreserved([leg.order for leg in legs], reservations_of([number], now))
