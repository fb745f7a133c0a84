"""Submitting a deal's legs, with the last act that it needs."""

from collections.abc import Sequence
from datetime import datetime
from secrets import token_hex

from accounts.queries.accounts import get_account
from accounts.rights import OPERATOR, Actor
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from transfers.deal_terms import check_legs
from transfers.models import Deal, Leg, Transfer
from transfers.orders import Arrival, Order, Signed, account_numbers
from transfers.queries.deal_deadlines import submission_time
from transfers.services.deal_legs import save_together
from transfers.services.deal_records import close, journal, tell
from transfers.services.stays import stay_together
from transfers.services.submitting import ReferenceUsed, submit


def submit_legs(deal: Deal, legs: Sequence[Leg], *, actor: Actor, now: datetime) -> None:
    """The caller has found both parties ready."""
    last = {number: deal.signatures_of(number)[-1] for number in deal.parties}
    submitted_at = min(submission_time(deal, now), now)
    transfers = submit(
        [leg.order for leg in legs],
        signature=[Signed(last[leg.transferor_id].signer, last[leg.transferor_id]) for leg in legs],
        arrival=Arrival(submitted_at=submitted_at, is_pending=deal.is_disputed),
        deal=deal,
        now=now,
    )
    _submitted(deal, legs, transfers, actor, now)
    if deal.is_disputed:
        stay_together(transfers, cause=Transfer.Stay.DISPUTE, actor=OPERATOR, now=now)
        save_together(transfers, now=now)


@atomic()
def load_deal(
    *, reference: str, orders: Sequence[Order], arrivals: Sequence[Arrival], now: datetime
) -> Deal:
    """From a history, which has only what was submitted."""
    check_legs(orders)
    lock(*account_numbers(orders), f"deal {reference}")
    if Deal.objects.filter(reference=reference).exists():
        raise ReferenceUsed(f"The reference {reference} is already used.")
    accounts = {number: get_account(number) for number in sorted(account_numbers(orders))}
    since = arrivals[0].submitted_at or now
    deal = Deal.objects.create(
        reference=reference,
        key=token_hex(16),
        status=Deal.Status.ACCEPTED,
        offerer=accounts[orders[0].transferor_number],
        counterparty=accounts[orders[0].transferee_number],
        created_at=since,
        offered_at=since,
        accepted_at=since,
    )
    legs = [
        Leg(
            deal=deal,
            program_id=order.program.id,
            transferor=accounts[order.transferor_number],
            transferee=accounts[order.transferee_number],
            quantity=order.quantity,
            serials=list(order.serials),
            is_reserved=True,
            price=order.trade.price,
            trade_date=order.trade.trade_date,
            memo=order.trade.memo,
        )
        for order in orders
    ]
    signature = Signed(OPERATOR, None)
    transfers = submit(orders, signature=signature, arrival=arrivals, deal=deal, now=now)
    _submitted(deal, legs, transfers, OPERATOR, now)
    return deal


def _submitted(
    deal: Deal, legs: Sequence[Leg], transfers: Sequence[Transfer], actor: Actor, now: datetime
) -> None:
    first = transfers[0]
    for leg, transfer in zip(legs, transfers, strict=True):
        leg.transfer = transfer
        leg.save()
    deal.submitted_at, deal.expires_at = first.submitted_at, None
    event: dict[str, object] = {"legs": [_as_in_a_history(each) for each in transfers]}
    if first.submitted_at != now:
        event["submitted_at"] = first.submitted_at.isoformat()
    if first.status == Transfer.Status.PENDING:
        event["pending"] = True
    journal(deal, "deal", actor=actor, private=event, now=now)
    if first.is_settled:
        close(deal, legs, Deal.Status.SETTLED, actor=actor, now=now)
    else:
        deal.status = Deal.status_with(first)
        deal.save()
        tell(deal, legs, f"is {deal.status}", now=now)


def _as_in_a_history(transfer: Transfer) -> dict[str, object]:
    return {
        **({"program": transfer.program.prefix} if transfer.program.prefix else {}),
        "reference": transfer.reference,
        "from": transfer.transferor_id,
        "to": transfer.transferee_number,
        "serials": [str(each) for each in transfer.serials],
        **transfer.trade.as_json(),
    }
