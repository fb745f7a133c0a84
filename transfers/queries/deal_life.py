"""A deal's life, as one of its parties may know it."""

from collections.abc import Collection, Iterator

from accounts.models import Submission
from hgats.ledger.models import Entry
from transfers.models import Deal
from transfers.queries.life import Moment

_STEPS = {
    "deal_signed": "Signed for {}",
    "deal_signature_lapsed": "The first signature for {} lapsed",
    "deal_offered": "Offered by {}",
    "deal_accepted": "Accepted by {}",
    "deal_paid": "Payment confirmed by {}",
    "deal_reserved": "Serials reserved",
    "deal": "Legs submitted",
    "deal_disputed": "A signature was put in question",
    "deal_withdrawal_asked": "{} asked to cancel it",
    "deal_withdrawal_agreed": "{} agreed to cancel it",
    "deal_withdrawal_dropped": "{} kept it from being cancelled",
    "deal_declined": "Declined by {}",
    "deal_withdrawn": "Withdrawn",
    "deal_expired": "Expired",
    "deal_failed": "Failed",
    "deal_settled": "Settled",
    "deal_reversed": "Reversed by the Administrator",
}
_PRIVATE = ("deal_signed", "deal_signature_lapsed")
"""How a party comes to its signature is its own business."""


def life_of_deal(deal: Deal, sides: Collection[str]) -> Iterator[Moment]:
    entries = Entry.objects.filter(
        account__in=deal.parties, kind__in=_STEPS, details__reference=deal.reference
    )
    for entry in entries.select_related("submission__signer").order_by("pk"):
        is_own = entry.account_id in sides
        if is_own or entry.kind not in _PRIVATE:
            what = _STEPS[entry.kind].format(deal.party(entry.account_id or "").name)
            # The schedule writes an expiry down some time after it.
            at = deal.expires_at if entry.kind == "deal_expired" else None
            yield Moment(at or entry.at, what, entry.submission if is_own else None)


def deal_signed_in(submission: Submission) -> Deal | None:
    entry = submission.entries.filter(kind__in=_STEPS).first()
    return Deal.objects.get(reference=entry.details["reference"]) if entry else None
