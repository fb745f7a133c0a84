"""That no deal is half settled. Its rows are held to the journal like any others."""

from collections.abc import Iterator

from transfers.models import Deal, Leg, Transfer
from transfers.queries.deals import with_terms


def check_deals() -> Iterator[str]:
    deals = with_terms(Deal.objects.order_by("pk")).prefetch_related("transfers")
    for deal in deals.iterator(500):
        yield from (f"deal {deal}: {each}" for each in _findings(deal, list(deal.legs.all())))


def _findings(deal: Deal, legs: list[Leg]) -> Iterator[str]:
    transfers = sorted(deal.transfers.all(), key=lambda each: each.pk)
    if deal.closed_at and any(leg.is_reserved for leg in legs):
        yield f"it is {deal.status}, and still reserves serials"
    if not deal.submitted_at:
        if transfers or deal.status == Deal.Status.SETTLED:
            yield "it was never submitted, but has transfers or is settled"
    elif [leg.transfer for leg in legs] != transfers or not all(map(_is_as_signed, legs)):
        yield "its transfers are not its legs"
    elif {Deal.status_with(each) for each in transfers} != {deal.status}:
        yield f"it is {deal.status}, but its legs are {', '.join(t.status for t in transfers)}"


def _is_as_signed(leg: Leg) -> bool:
    def terms(row: Leg | Transfer) -> tuple[object, ...]:
        parties = row.transferor_id, row.transferee_id
        return row.program_id, *parties, row.serials, row.quantity, row.price

    return leg.transfer is not None and terms(leg) == terms(leg.transfer)
