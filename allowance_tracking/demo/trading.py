"""Deals of the sample people, and enough priced trades for a public figure."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from accounts.signing.documents import FROM_HISTORY
from allowance_tracking.demo import roles
from allowance_tracking.disclosure.averaging import LEAST_TRADES
from compliance.services.deals import accept_deal, offer_deal
from hgats.ledger.queries import balances, lowest_serials
from hgats.program.parameters import Program
from transfers.deal_terms import Offer
from transfers.models import Deal
from transfers.orders import Order, QuantityOrder, Trade
from transfers.services.submitting import submit

_LOT = 5


def _price(program: Program, step: int) -> Decimal:
    return Decimal(1800 + 25 * step) if program.is_mercury else Decimal(180 + 5 * step)


def trade_in_a_ring(program: Program, plants: Sequence[str], now: datetime) -> None:
    """Each sells a lot of the newest vintage to the next, so that no position changes."""
    held = balances(program, plants)
    vintage = max((each for own in held.values() for each in own), default=0)
    ring = [each for each in plants if held[each].get(vintage, 0) >= _LOT][:LEAST_TRADES]
    if len(ring) < LEAST_TRADES:
        return
    for step, (seller, buyer) in enumerate(zip(ring, [*ring[1:], ring[0]], strict=True)):
        serials = lowest_serials(program, seller, vintage=vintage, quantity=_LOT)
        order = Order(program, seller, buyer, serials, Trade(price=_price(program, step)))
        submit(order, signature=FROM_HISTORY, now=now)


def leave_deals(program: Program, *, plant: str, desk: str, now: datetime) -> None:
    """A swap that is settled, and an offer for the broker to answer."""
    held = balances(program, [plant, desk])
    own, theirs = ([v for v, n in held[each].items() if n >= 2 * _LOT] for each in (plant, desk))
    if not own:
        return

    def offer(*legs: QuantityOrder) -> Deal:
        signature = roles.REPRESENTATIVE.signature()
        return offer_deal(signature=signature, offer=Offer(legs=legs, offerer=plant), now=now)

    sale = QuantityOrder(program, plant, desk, own[-1], _LOT)
    if theirs:
        swap = offer(sale, QuantityOrder(program, desk, plant, theirs[0], _LOT))
        accept_deal(signature=roles.BROKER.signature(), deal=swap, now=now)
    offer(replace(sale, trade=Trade(price=_price(program, 2))))
