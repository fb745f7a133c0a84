"""Short ways to act on deals. A representative signs, unless it is somebody else `by`."""

from compliance.services.deals import accept_deal, approve_deal, confirm_payment, offer_deal
from compliance.tasks.deals import do_what_is_due
from tests import world
from transfers.deal_terms import Offer
from transfers.orders import Order, QuantityOrder, Trade
from transfers.queries.deal_reservations import reservations_of
from transfers.services.deal_withdrawing import cancel_deal

TUESDAY = "2010-06-01T12:00"
LATE = "2011-03-02T12:00"
"""The day after the transfer deadline for 2010."""


def first(quantity, vintage):
    return f"{vintage}-00000001..{vintage}-{quantity:08d}"


def leg(transferor, transferee, *what, program=None, **trade):
    """`what` is a quantity and its vintage, or else serials."""
    head = world.program_named(program), transferor.number, transferee.number
    if isinstance(what[0], int):
        return QuantityOrder(*head, what[1], what[0], Trade(**trade))
    return Order(*head, world.ranges(*what), Trade(**trade))


def swap(station, desk):
    return [leg(station, desk, 10, 2010), leg(desk, station, 12, 2012)]


def alternate(account):
    return account.representations.get(role="alternate", ended_at=None).person


def _signed(account, by, at):
    person = by or world.representative(account)
    return {"signature": world.signature_of(person), "now": world.eastern(at)}


def offer(offerer, legs, *, at=TUESDAY, by=None, seller=None, **terms):
    terms = Offer(legs=legs, offerer=offerer.number, seller=seller and seller.number, **terms)
    return offer_deal(offer=terms, **_signed(offerer, by, at))


def accept(deal, *, at=TUESDAY, by=None, **more):
    return accept_deal(deal=deal, **_signed(deal.counterparty, by, at), **more)


def agreed(offerer, legs, *, at=TUESDAY, **terms):
    return accept(offer(offerer, legs, at=at, **terms), at=at)


def approve(deal, by, *, at=TUESDAY):
    return approve_deal(deal=deal, **_signed(None, by, at))


def pay(deal, *, at=TUESDAY, by=None):
    return confirm_payment(deal=deal, **_signed(deal.seller, by, at))


def cancel(deal, account, *, at=TUESDAY):
    return cancel_deal(deal=deal, **_signed(account, None, at))


def tick(at):
    do_what_is_due(now=world.eastern(at))


def reserved(account, at=TUESDAY):
    found = reservations_of([account.number], world.eastern(at))
    return sorted(str(serials) for each in found for serials in each.serials)


def state(deal):
    """Its status, and then that of each of its transfers."""
    deal.refresh_from_db()
    return [deal.status, *deal.transfers.order_by("pk").values_list("status", flat=True)]
