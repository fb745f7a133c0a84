"""Finding deals, and whose signature each one lacks."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

from django.db.models import Prefetch, Q, QuerySet

from accounts.models import Account, Person, Submission
from accounts.parties import own_accounts
from accounts.rights import NotPermitted, Right, has_right
from hgats.errors import BadInput, Fault, Refused
from hgats.registry.clock import local_date
from transfers.models import Deal, Leg
from transfers.queries.proposals import Step, next_step
from transfers.queries.safeguards import safeguards_of

SIGNATURES = ("offer", "offer_approval", "acceptance", "acceptance_approval", "payment")


class UnknownDeal(Refused):
    pass


class DealClosed(Refused):
    pass


class WrongStage(Refused):
    pass


def with_terms(deals: QuerySet[Deal]) -> QuerySet[Deal]:
    """With all that `deal.legs.all()` and the wording read, in two queries."""
    legs = Leg.all_programs.select_related("transferor", "transferee", "transfer")
    related = deals.select_related("offerer__safeguards", "counterparty__safeguards", "seller")
    return related.prefetch_related(Prefetch("legs", legs))


def get_deal(reference: str) -> Deal:
    try:
        return Deal.objects.get(reference=reference)
    except Deal.DoesNotExist:
        raise UnknownDeal(f"There is no deal {reference}.") from None


def deals_of(accounts: Collection[str] | QuerySet[Account]) -> QuerySet[Deal]:
    """An offer that was never approved is the offerer's alone."""
    received = Q(counterparty__in=accounts, offered_at__isnull=False)
    return Deal.objects.filter(Q(offerer__in=accounts) | received)


def deals_seen_by(person: Person) -> QuerySet[Deal]:
    """No office gives sight of a deal. The Administrator sees its legs once they are submitted."""
    return deals_of(own_accounts(person))


def read_again(deal: Deal | int) -> tuple[Deal, list[Leg]]:
    found = with_terms(Deal.objects.all()).get(pk=deal if isinstance(deal, int) else deal.pk)
    return found, list(found.legs.all())


def sides_of(person: Person, deal: Deal) -> set[str]:
    """Those of its accounts that are the person's own. It refuses anybody else."""
    told = deal.parties if deal.offered_at else [deal.offerer_id]
    sides = set(own_accounts(person).filter(pk__in=told).values_list("pk", flat=True))
    if not sides:
        raise NotPermitted("Only its two parties may see a deal.")
    return sides


def unsubmitted_deals() -> QuerySet[Deal]:
    """With any that have expired, and that the schedule has yet to close."""
    return Deal.objects.filter(closed_at=None, submitted_at=None).order_by("pk")


def live_deals(now: datetime) -> QuerySet[Deal]:
    return unsubmitted_deals().exclude(expires_at__lte=now)


def having_status(status: str, now: datetime) -> Q:
    """As `Deal.status_at` has it."""
    overdue = Q(closed_at=None, expires_at__lte=now)
    return (
        Q(status=status) | overdue if status == Deal.Status.EXPIRED else Q(status=status) & ~overdue
    )


def having_own_reference(reference: str, person: Person) -> Q:
    """Only on the person's own side, so that no search can tell the other party's."""
    own = own_accounts(person)
    offered = Q(offerer__in=own, offerer_reference=reference)
    return offered | Q(counterparty__in=own, counterparty_reference=reference)


def binding_deals(number: str, now: datetime) -> QuerySet[Deal]:
    """The account's that are accepted, and wait for payment or for their day."""
    either = Q(offerer=number) | Q(counterparty=number)
    return live_deals(now).filter(either, status=Deal.Status.ACCEPTED)


def due_forwards(now: datetime) -> QuerySet[Deal]:
    """Their day has come, and the schedule has yet to take them up."""
    due = live_deals(now).filter(status=Deal.Status.ACCEPTED, settles_on__lte=local_date(now))
    return due.filter(legs__is_reserved=False).distinct()


def forward_legs(now: datetime) -> QuerySet[Leg]:
    """Of all programs: those of accepted forwards that are not submitted."""
    accepted = live_deals(now).filter(status=Deal.Status.ACCEPTED).exclude(settles_on=None)
    return Leg.all_programs.filter(deal__in=accepted)


def signed_in_any(submissions: QuerySet[Any] | Collection[int]) -> Q:
    return Q(*((f"{name}__in", submissions) for name in SIGNATURES), _connector=Q.OR)


def party_for(person: Person, deal: Deal, number: str | None, preferred: Sequence[str]) -> Account:
    """The party for which the person signs: that one, or else a preferred one if they can."""
    sides = sides_of(person, deal)
    if number and number not in deal.parties:
        raise BadInput([Fault("That is not one of the deal's two accounts.", column="account")])
    candidates = (
        [number] if number else [each for each in (*preferred, *sorted(sides)) if each in sides]
    )
    for each in candidates:
        if has_right(person, deal.party(each), Right.SIGN):
            return deal.party(each)
    raise NotPermitted(f"You have no right to sign for account {candidates[0]}.")


def require_open(deal: Deal, now: datetime) -> None:
    if deal.closed_at or deal.has_expired(now):
        raise DealClosed(f"Deal {deal} is {deal.status_at(now)}, which is final.")


def legs_out_of(number: str, legs: Sequence[Leg]) -> list[Leg]:
    return [leg for leg in legs if leg.transferor_id == number]


def approvers_for(account: Account, legs: Sequence[Leg], now: datetime) -> frozenset[int] | None:
    """Safeguards are about what leaves, so a party that only receives needs one signature."""
    if not legs_out_of(account.number, legs):
        return None
    return safeguards_of(account).in_force(now).approvers


def signatures_that_count(
    deal: Deal, legs: Sequence[Leg], account: Account, now: datetime
) -> list[Submission]:
    """Towards the two that the account's safeguards ask for, if they do."""
    approvers = approvers_for(account, legs, now) or ()
    named = (each for each in deal.signatures_of(account.number) if each.signer_id in approvers)
    return [each for each in named if has_right(each.signer, account, Right.SIGN)]


def lacks_signature(deal: Deal, legs: Sequence[Leg], account: Account, now: datetime) -> bool:
    """A second approver that was chosen after the account signed is needed too.

    Two who signed a deal that was then accepted bind the account, whoever follows (§60.4112(a)).
    """
    is_offerer = account.number == deal.offerer_id
    if deal.status not in Deal.UNSUBMITTED or not (is_offerer or deal.offered_at):
        return False
    if not (deal.offered_at if is_offerer else deal.accepted_at):
        return True
    if approvers_for(account, legs, now) is None:
        return False
    if deal.accepted_at and len(deal.signatures_of(account.number)) == 2:
        return False
    return len(signatures_that_count(deal, legs, account, now)) < 2


def awaiting_approval(
    deal: Deal, legs: Sequence[Leg], numbers: Collection[str], now: datetime
) -> list[str]:
    """Those of the parties that have signed once, and need a second person to."""
    signed = deal.parties if deal.acceptance_id else deal.parties[:1]
    own = (each for each in signed if each in numbers and not deal.has_expired(now))
    return [each for each in own if lacks_signature(deal, legs, deal.party(each), now)]


def step_in(
    deal: Deal, legs: Sequence[Leg], *, person: Person, account: Account, now: datetime
) -> Step:
    """What the person's signature would do for a party that lacks one."""
    if not legs_out_of(account.number, legs):
        return Step.SUBMIT if has_right(person, account, Right.SIGN) else Step.WAIT
    first = next((each.signer for each in signatures_that_count(deal, legs, account, now)), None)
    return next_step(person=person, account=account, first_signer=first, now=now)
