"""The trades of a month, and the prices that have been published."""

from collections import defaultdict
from datetime import date, datetime, time, timedelta

from django.db.models import Max, Min, Q, QuerySet

from accounts.models import Representation
from allowance_tracking.disclosure.averaging import Sale, Side
from allowance_tracking.disclosure.models import PriceMonth, PublishedPrice
from hgats.ledger.queries import CHUNK
from hgats.program.parameters import Program
from hgats.registry.clock import local_date
from hgats.registry.state import time_zone
from transfers.models import Transfer

CLOSES_AFTER = timedelta(hours=1)
"""A transfer that was on its way in at midnight has committed by then."""


def published_prices(program: Program) -> QuerySet[PublishedPrice]:
    return PublishedPrice.objects.of(program).select_related("month")


def month_to_decide(now: datetime) -> date | None:
    """The first day of the earliest closed month that has a price, after the last one decided."""
    rows = _priced().filter(settled_at__lt=_start(local_date(now - CLOSES_AFTER).replace(day=1)))
    if last := PriceMonth.objects.aggregate(last=Max("first_day"))["last"]:
        rows = rows.filter(settled_at__gte=_end(last))
    earliest = rows.aggregate(at=Min("settled_at"))["at"]
    return local_date(earliest).replace(day=1) if earliest else None


def sales_in(month: date) -> dict[tuple[int, int], list[Sale]]:
    """By program and vintage, as things stood at its end, however late that is asked.

    Figures that were made at different times, as in a replayed history, could otherwise differ
    by one trade, and so give its price.
    """
    start, end = _start(month), _end(month)
    rows = _priced().filter(settled_at__gte=start, settled_at__lt=end)
    rows = rows.filter(Q(reversal=None) | Q(reversal__entry__at__gte=end))
    terms = defaultdict(list)
    theirs = Q(account__in=rows.values("transferor")) | Q(account__in=rows.values("transferee"))
    for term in Representation.objects.filter(theirs):
        terms[term.account_id].append(term)

    def side(number: str, *instants: datetime) -> Side:
        seated = {
            term.person_id
            for term in terms[number]
            for at in instants
            if term.began_at <= at and (term.ended_at is None or at < term.ended_at)
        }
        return frozenset({number, *seated} if seated else ())

    sales = defaultdict(list)
    for each in rows.iterator(CHUNK):
        instants = each.submitted_at, each.settled_at or end
        seller, buyer = side(each.transferor_id, *instants), side(each.transferee_number, *instants)
        vintage, *others = {serials.vintage for serials in each.serials}
        # One price for several vintages is the price of none, and would link their figures.
        if each.price and seller and buyer and not others:
            sales[each.program_id, vintage].append(Sale(seller, buyer, each.quantity, each.price))
    return sales


def _priced() -> QuerySet[Transfer]:
    recorded = [Transfer.Status.RECORDED, Transfer.Status.REVERSED]
    return Transfer.all_programs.filter(price__isnull=False, status__in=recorded)


def _start(month: date) -> datetime:
    return datetime.combine(month, time(), time_zone())


def _end(month: date) -> datetime:
    return _start((month + timedelta(days=31)).replace(day=1))
