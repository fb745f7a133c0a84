"""How a deal comes to nothing though neither party said no."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet

from accounts.models import Account, AccountPermission, Delegation, Person, SubmissionFlag
from accounts.rights import Right
from hgats.ledger.posting import posting_of
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange, describe, shared
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from transfers.models import Deal, Leg, Transfer
from transfers.queries.deal_reservations import reservations_of
from transfers.queries.deals import (
    SIGNATURES,
    legs_out_of,
    live_deals,
    read_again,
    signed_in_any,
    unsubmitted_deals,
)
from transfers.queries.transfers import Defect, legs_of
from transfers.services.deal_legs import acts_on
from transfers.services.deal_records import close, journal, locked, tell
from transfers.services.recording import reject_transfer, save_and_tell


def fail_deal(
    deal: Deal | int, reason: str, *, at_fault: str | None = None, why: str = "", now: datetime
) -> None:
    """`why` is for the party at fault alone. The caller holds at least one account's lock."""
    key = deal if isinstance(deal, int) else deal.pk
    if not _lock_if_open(key):
        return
    found, legs = read_again(key)
    if found.submitted_at:
        # An event, since a replay makes a run's deductions only at the run's end.
        journal(found, "fail_deal", private={"reason": reason}, now=now)
        transfers, defect = list(legs_of(key)), Defect(Transfer.Fault.DEAL, reason)
        with posting_of([]) as posting:
            for transfer, act in acts_on(transfers, "transfer_released", actor=None, now=now):
                reject_transfer(transfer=transfer, why=defect, act=act, posting=posting)
        save_and_tell(transfers=transfers, now=now)
    found.at_fault_id, found.private_reason = at_fault, why
    close(found, legs, Deal.Status.FAILED, reason=reason, now=now)


def _lock_if_open(key: int) -> bool:
    """With one party's lock, the row stands in for the other's, which would be out of order.

    That is enough where nothing moves, since a step that moves allowances holds both.
    """
    return bool(Deal.objects.select_for_update(no_key=True).filter(pk=key, closed_at=None).first())


def fail_where_taken(
    *, program: Program, taken: Mapping[str, Sequence[SerialRange]], now: datetime
) -> None:
    """A reservation never stands in the way of a deduction or a correction."""
    for each in sorted(reservations_of(taken, now)):
        if each.program_id == program.id and (lost := shared(each.serials, taken[each.account])):
            reason = f"Account {each.account} no longer holds serials that it was to deliver."
            why = f"A deduction or a correction took {describe(lost)}."
            fail_deal(each.deal, reason, at_fault=each.account, why=why, now=now)


def fail_overridden(*, deals: Collection[int], now: datetime) -> None:
    for key in sorted(deals):
        fail_deal(key, "A transfer on paper named serials that it had reserved.", now=now)


def fail_with_closed_account(*, number: str, now: datetime) -> None:
    for deal in live_deals(now).filter(Q(offerer=number) | Q(counterparty=number)):
        fail_deal(deal, f"Account {number} is closed.", now=now)


def expire_deals(*, now: datetime) -> None:
    """They ended when their time ran out. This only writes it down, and tells the parties."""
    for found in unsubmitted_deals().filter(expires_at__lte=now):
        with atomic():
            deal, legs = locked(found)
            if deal.has_expired(now):
                close(deal, legs, Deal.Status.EXPIRED, now=now)


def _signer_has_gone(signature: str, party: str) -> Q:
    granted = AccountPermission.objects.filter(
        user=OuterRef(f"{signature}__signer"),
        user__is_active=True,
        content_object=OuterRef(party),
        permission__codename=Right.SIGN.value,
    )
    return Q(~Exists(granted), **{f"{signature}__isnull": False})


def drop_orphaned_signatures(*, account: Account | None = None, now: datetime) -> None:
    """Until a deal is accepted, a signature lapses with its signer's right to sign.

    After that it binds the account, as a former representative's acts do (§60.4112(a)).
    """
    deals = live_deals(now).filter(accepted_at=None)
    if account:
        deals = deals.filter(Q(offerer=account) | Q(counterparty=account))
    _drop_signatures(
        deals,
        offers=_signer_has_gone("offer", "offerer") | _signer_has_gone("offer_approval", "offerer"),
        acceptances=_signer_has_gone("acceptance", "counterparty"),
        party=account.number if account else None,
        now=now,
    )


def _drop_signatures(
    deals: QuerySet[Deal], *, offers: Q, acceptances: Q, party: str | None = None, now: datetime
) -> None:
    """`party` is an account of every deal, whose lock the caller holds."""
    for found in deals.filter(offers | acceptances):
        with atomic():
            lock(party or found.offerer_id)
            if not _lock_if_open(found.pk):
                continue
            deal, legs = read_again(found)
            if deals.filter(offers, pk=deal.pk).exists():
                reason = "A signature on the offer no longer stands."
                close(deal, legs, Deal.Status.WITHDRAWN, reason=reason, now=now)
            elif deals.filter(acceptances, pk=deal.pk).exists():
                _drop_acceptance(deal, legs, now)


def _drop_acceptance(deal: Deal, legs: Sequence[Leg], now: datetime) -> None:
    """It had only the first of two signatures, so the offer is as it was."""
    number = deal.counterparty_id
    deal.set_signatures(number, [])
    deal.counterparty_reference = ""
    deal.save()
    for leg in legs_out_of(number, legs):
        leg.is_reserved, leg.serials = False, [] if leg.vintage else leg.serials
        leg.save()
    journal(deal, "deal_signature_lapsed", account=number, now=now)
    lead = "The first signature on its acceptance no longer stands."
    tell(deal, legs, "needs signing again", lead=lead, only=[number], now=now)


def dispute_deals_of(*, person: Person, now: datetime) -> None:
    """Somebody else may have their credentials. The caller holds the whole registry.

    A deal fails if one of its own signatures is disowned. Any other that is accepted goes on,
    since the other party relies on it, but only the Administrator's decision can record it.
    """
    offers = _in_doubt(person, "offer") | _in_doubt(person, "offer_approval")
    unaccepted = live_deals(now).filter(accepted_at=None)
    _drop_signatures(
        unaccepted, offers=offers, acceptances=_in_doubt(person, "acceptance"), now=now
    )
    flags = SubmissionFlag.objects.filter(kind=SubmissionFlag.Kind.REPUDIATED).values("submission")
    for deal in live_deals(now).filter(signed_in_any(flags)):
        fail_deal(deal, "One of its signatures was disowned.", now=now)
    for found in live_deals(now).filter(signed_in_doubt(person), is_disputed=False):
        deal, legs = read_again(found)
        deal.is_disputed = True
        deal.save()
        journal(deal, "deal_disputed", now=now)
        tell(deal, legs, "is in question", now=now)


def signed_in_doubt(person: Person) -> Q:
    return Q(*(_in_doubt(person, name) for name in SIGNATURES), _connector=Q.OR)


def _in_doubt(person: Person, signature: str) -> Q:
    # A thief can appoint an agent, sign as that agent, and revoke the delegation again.
    signed_at = OuterRef(f"{signature}__signed_at")
    appointed = Delegation.objects.filter(
        Q(ended_at=None) | Q(ended_at__gte=signed_at),
        given_by=person,
        account=OuterRef(f"{signature}__account"),
        agent=OuterRef(f"{signature}__signer"),
        began_at__lte=signed_at,
    )
    return Q(**{f"{signature}__signer": person}) | Q(Exists(appointed))
