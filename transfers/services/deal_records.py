"""What every step of a deal does: take its locks, enter it in the journal, and tell the parties."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from secrets import token_hex

from accounts.models import Person, Submission
from accounts.notices.services import Message, notify
from accounts.queries.accounts import representatives_of
from accounts.rights import OPERATOR, Actor
from hgats.ledger.acts import Act
from hgats.ledger.row_changes import require_as_journalled
from hgats.ledger.services import enter
from hgats.registry.locks import lock
from transfers.deal_wording import deal_standing, leg_in_words, reason_seen_by
from transfers.models import Deal, Leg
from transfers.queries.deal_deadlines import timings
from transfers.queries.deals import approvers_for, read_again
from transfers.queries.safeguards import signers_of


def new_reference() -> str:
    return "-".join(["D", *(token_hex(2).upper() for _ in range(3))])


def locked(deal: Deal) -> tuple[Deal, list[Leg]]:
    """As it stands under the locks of both accounts."""
    lock(*deal.parties)
    return read_again(deal)


def lock_as_signed(deal: Deal) -> None:
    """For a step that leads towards a transfer: terms that were changed by hand stop it."""
    lock(*deal.parties)
    require_as_journalled(Deal.objects.filter(pk=deal.pk), Leg.objects.filter(deal=deal))


def journal(
    deal: Deal,
    kind: str,
    *,
    actor: Actor = OPERATOR,
    account: str | None = None,
    submission: Submission | None = None,
    private: Mapping[str, object] | None = None,
    now: datetime,
) -> None:
    """Until allowances move, a deal is its parties' own business."""
    enter(
        act=Act(
            kind=kind,
            at=now,
            actor=actor,
            account=account or deal.offerer_id,
            details={"reference": deal.reference},
            private=private or {},
            submission=submission,
            is_sealed=True,
        )
    )


def tell(
    deal: Deal,
    legs: Sequence[Leg],
    news: str,
    *,
    lead: str = "",
    only: Collection[str] | None = None,
    now: datetime,
) -> None:
    """Each party's representatives, approvers and signers. Mail is no place for a price."""
    sides = only or (deal.parties if deal.offered_at else [deal.offerer_id])
    outlook = [deal_standing(deal, now), *(each.words for each in timings(deal, legs, now))]
    messages = []
    told: set[Person] = set()
    for number in sorted(sides, key=lambda each: each != deal.at_fault_id):
        concerned = {each.signer_id for each in deal.signatures_of(number)}
        concerned |= approvers_for(deal.party(number), legs, now) or set()
        people = {*representatives_of([number]), *signers_of(number).filter(pk__in=concerned)}
        paragraphs = [
            lead,
            " ".join(outlook),
            reason_seen_by(deal, [number]),
            "\n".join(f"- {leg_in_words(leg, [number])}" for leg in legs),
        ]
        message = Message(
            to=sorted(people - told, key=lambda person: person.pk),
            subject=f"Deal {deal} {news}",
            body="\n\n".join(filter(None, paragraphs)),
            path=deal.get_absolute_url(),
        )
        messages.append(message)
        told |= people
    notify(messages=messages, now=now)


def close(
    deal: Deal,
    legs: Sequence[Leg],
    status: Deal.Status,
    *,
    actor: Actor = OPERATOR,
    account: str | None = None,
    reason: str = "",
    now: datetime,
) -> None:
    """Give it its last status, and free its serials."""
    deal.status, deal.closed_at, deal.reason, deal.withdrawing = status, now, reason, None
    deal.save()
    Leg.objects.filter(deal=deal, is_reserved=True).update(is_reserved=False)
    for leg in legs:
        leg.is_reserved = False
    journal(deal, f"deal_{status}", actor=actor, account=account, now=now)
    has = status in (Deal.Status.FAILED, Deal.Status.EXPIRED)
    tell(deal, legs, f"{'has' if has else 'is'} {status}", now=now)
