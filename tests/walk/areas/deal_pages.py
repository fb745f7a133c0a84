from datetime import date

from tests.deals.steps import accept, cancel, leg, offer
from tests.walk.areas.transfers import of
from tests.walk.scene import (
    HOLDERS,
    REPRESENTATIVES,
    SCRIPT,
    SIGNED_IN,
    SIGNERS,
    TODAY,
    Route,
    of_station,
)


def of_the_guarded(scene):
    return [scene.unapproved_forward.pk, scene.unapproved_forward.offerer_id]


ROUTES = [
    Route("deals", SIGNED_IN),
    Route("deal_start", SIGNED_IN),
    Route("deal_new", SIGNERS, of_station),
    Route("deal", HOLDERS, of("bid")),
    Route("deal", HOLDERS, of("regretted_forward"), query="?asked"),
    Route("deal_accept", SIGNERS, of("bid")),
    Route("deal_decline", SIGNERS, of("bid")),
    Route("deal_withdraw", SIGNERS, of("bid")),
    Route("deal_approve", REPRESENTATIVES, of_the_guarded),
    Route("deal_payment", SIGNERS, of("unpaid_forward")),
    Route("deal_cancel", SIGNERS, of("unpaid_forward")),
    Route("deal_keep", SIGNERS, of("regretted_forward")),
]


def populate(scene):
    """It is in time for 2011, so the station's position has it. It reserves no serial."""
    purchase = [leg(scene.desk, scene.station, 1, 2011, memo=SCRIPT)]
    offered = offer(scene.station, purchase, at=TODAY, settles_on=date(2012, 2, 28))
    scene.regretted_forward = cancel(accept(offered, at=TODAY), scene.station, at=TODAY)
