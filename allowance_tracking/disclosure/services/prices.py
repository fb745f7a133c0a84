"""Each closed month's prices are decided once."""

from datetime import datetime

from allowance_tracking.disclosure.averaging import average_of
from allowance_tracking.disclosure.models import PriceMonth, PublishedPrice
from allowance_tracking.disclosure.queries.prices import month_to_decide, sales_in
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic


def publish_prices(*, now: datetime) -> None:
    while month_to_decide(now):
        _decide_next(now)


@atomic()
def _decide_next(now: datetime) -> None:
    lock("price report")
    if not (first_day := month_to_decide(now)):
        return
    month = PriceMonth.objects.create(first_day=first_day, decided_at=now)
    for (program_id, vintage), sales in sorted(sales_in(first_day).items()):
        if average := average_of(sales):
            figures = {"vintage": vintage, **average._asdict()}
            row = PublishedPrice.objects.create(program_id=program_id, month=month, **figures)
            details = figures | {"month": row.year_and_month, "price": f"{row.price:f}"}
            enter(act=Act(kind="price_published", at=now, program=row.program, details=details))
