"""Where a deal stands, in the same words for notices, pages and the API. None has a price."""

from collections.abc import Collection
from datetime import datetime, timedelta

from hgats.pages.formats import day
from hgats.program.serials import describe
from hgats.registry.clock import local_date
from transfers.models import Deal, Leg
from transfers.wording import allowances

_NOTHING_MOVED = "No allowance moved, and none is reserved."
_STANDING = {
    Deal.Status.HELD: "Its legs are submitted and held. They are recorded together once the last "
    "deductions that they wait for are done, or rejected together.",
    Deal.Status.PENDING: "Its legs are submitted, and wait for the Administrator, who records or "
    "rejects them together.",
    Deal.Status.SETTLED: "Every leg is recorded. This is final.",
    Deal.Status.DECLINED: f"It was declined. {_NOTHING_MOVED}",
    Deal.Status.WITHDRAWN: f"It was withdrawn. {_NOTHING_MOVED}",
    Deal.Status.FAILED: f"It failed whole. {_NOTHING_MOVED}",
    Deal.Status.REVERSED: "It was settled, and the Administrator has since reversed every leg.",
}


def last_day_of(deal: Deal) -> str:
    """For its next act."""
    return day(deal.expires_at and local_date(deal.expires_at - timedelta(seconds=1)))


def deal_standing(deal: Deal, now: datetime) -> str:
    match status := deal.status_at(now):
        case Deal.Status.UNAPPROVED:
            return (
                "It is not offered until a second person approves it, which they can do until "
                f"the end of {last_day_of(deal)}."
            )
        case Deal.Status.OFFERED:
            return f"{deal.counterparty} can accept it until the end of {last_day_of(deal)}."
        case Deal.Status.ACCEPTED:
            return _awaited(deal, now)
        case Deal.Status.EXPIRED:
            missed = "Payment was not confirmed" if deal.accepted_at else "It was not accepted"
            return f"{missed} by the end of {last_day_of(deal)}, so it expired. {_NOTHING_MOVED}"
    return _STANDING[status]


def _awaited(deal: Deal, now: datetime) -> str:
    sentences = ["Both parties have signed."]
    if deal.settles_on and local_date(now) < deal.settles_on:
        sentences.append(f"It is for {day(deal.settles_on)}, and reserves nothing until then.")
    if deal.awaits_payment:
        sentences.append(
            f"It is not submitted until {deal.seller} confirms payment, and expires at the end "
            f"of {last_day_of(deal)}."
        )
    else:
        sentences.append("It is submitted as its day begins, or fails whole.")
    if deal.is_disputed:
        sentences.append("A signature is in question, so the Administrator will then decide it.")
    return " ".join(sentences)


def reason_seen_by(deal: Deal, numbers: Collection[str]) -> str:
    own = deal.private_reason if deal.at_fault_id in numbers else ""
    return f"{deal.reason} {own}".strip()


def leg_in_words(leg: Leg, numbers: Collection[str] = ()) -> str:
    what = allowances(leg.program, leg.quantity) + f" of {leg.vintage}" * bool(leg.vintage)
    if serials := leg.serials_seen_by(numbers):
        what += f" ({describe(serials)})"
    return f"{what} from {leg.transferor} to {leg.transferee}"
