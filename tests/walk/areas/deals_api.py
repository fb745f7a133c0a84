from datetime import date

from accounts.people.services.people import Contact, find_or_add_person
from accounts.representation.services.permissions import set_right
from accounts.rights import Right
from tests import world
from tests.deals.steps import accept, leg, offer
from tests.hgats.api.calls import order
from tests.transfers.steps import choose
from tests.walk.areas.transfers import of
from tests.walk.scene import HOLDERS, REPRESENTATIVES, SCRIPT, SIGNED_IN, SIGNERS, TODAY, Call


def an_offer(scene):
    return {"legs": [order(scene.station, scene.desk, vintage=2013, quantity=1)], "certify": True}


def certified(scene):
    return {"certify": True}


ROUTES = [
    Call("api_deals", SIGNED_IN),
    Call("api_deals", SIGNERS, body=an_offer),
    Call("api_deal", HOLDERS, of("bid")),
    Call("api_deal_accept", SIGNERS, of("bid"), body=certified),
    Call("api_deal_decline", SIGNERS, of("bid"), body=lambda scene: {"reason": SCRIPT}),
    Call("api_deal_withdraw", SIGNERS, of("second_bid"), body=lambda scene: {"reason": SCRIPT}),
    Call("api_deal_approve", REPRESENTATIVES, of("unapproved_forward"), body=certified),
    Call("api_deal_payment", SIGNERS, of("unpaid_forward"), body=certified),
    Call("api_deal_cancel", SIGNERS, of("unpaid_forward"), body=certified),
]


def populate(scene):
    """None of them reserves a serial."""
    sale = [leg(scene.station, scene.desk, 1, 2013, memo=SCRIPT)]
    forward = {"at": TODAY, "settles_on": date(2013, 6, 3)}
    scene.bid = offer(scene.desk, sale, at=TODAY, own_reference=SCRIPT)
    scene.second_bid = offer(scene.desk, sale, at=TODAY)
    unpaid = offer(scene.station, sale, seller=scene.station, **forward)
    scene.unpaid_forward = accept(unpaid, at=TODAY)
    if scene.round == 1:
        people = {role: scene.people[role] for role in REPRESENTATIVES}
        seats = {role: Contact(each.name, each.email) for role, each in people.items()}
        guarded = world.general(417000, at=TODAY, **seats)
        trader = find_or_add_person(Contact("Trader", "trader@example.org"))
        set_right(person=trader, account=guarded, right=Right.SIGN)
        choose(guarded, approvers=[trader, *people.values()], at=TODAY)
        legs = [leg(guarded, scene.desk, 1, 2013)]
        scene.unapproved_forward = offer(guarded, legs, by=trader, **forward)
