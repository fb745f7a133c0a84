from accounts.signing.documents import FROM_HISTORY
from compliance.queries.choosing import orders_for
from hgats.registry import clock
from tests import world
from tests.transfers.steps import suspend_transfers
from tests.walk.scene import (
    ADMINISTRATOR,
    FORMULA,
    PREPARERS,
    READERS,
    REPRESENTATIVES,
    SCRIPT,
    SIGNED_IN,
    SIGNERS,
    Route,
    of_desk,
    of_station,
)
from transfers.models import Transfer
from transfers.orders import Arrival, QuantityOrder
from transfers.services.preparing import prepare_transfer
from transfers.services.safeguards import choose_safeguards
from transfers.services.settling import stay_transfer
from transfers.services.submitting import submit
from transfers.terms import Terms


def of(name):
    return lambda scene: [getattr(scene, name).pk]


ROUTES = [
    Route("transfers", SIGNED_IN),
    Route("proposals", SIGNED_IN),
    Route("transfer_start", SIGNED_IN),
    Route("account_transfers", READERS, of_station),
    Route("transfer_new", PREPARERS, of_station),
    Route("transfer", READERS, of("pending_transfer")),
    Route("transfer_reference", PREPARERS, of("pending_transfer")),
    Route("transfer_withdraw", SIGNERS, of("pending_transfer")),
    Route("transfer_record", ADMINISTRATOR, of("pending_transfer")),
    Route("transfer_reject", ADMINISTRATOR, of("pending_transfer")),
    Route("transfer_resume", ADMINISTRATOR, of("stopped_transfer")),
    Route("proposal", READERS, of("proposal")),
    Route("proposal_sign", SIGNERS, of("proposal")),
    Route("proposals_sign", SIGNERS | {"stranger"}),
    Route("proposal_decline", PREPARERS, of("proposal")),
    Route("transfer_queue", ADMINISTRATOR),
    Route("transfer_paper", ADMINISTRATOR),
    Route("transfer_controls", ADMINISTRATOR),
    Route("transfers_pause", ADMINISTRATOR),
    Route("transfers_review", ADMINISTRATOR),
    Route("transfers_suspend", ADMINISTRATOR, of_station),
    Route("transfer_control_end", ADMINISTRATOR, of("suspension")),
    Route("safeguards", READERS, of_station),
    Route("safeguards_change", REPRESENTATIVES, of_station),
    Route("safeguards_keep", REPRESENTATIVES, of_desk),
]


def populate(scene):
    now, administrator = clock.now(), scene.people["administrator"]

    def order():
        return orders_for(
            [QuantityOrder(scene.program, scene.station.number, scene.desk.number, 2013, 2)],
            now,
        )[0]

    def sent(**arrival):
        return submit(order(), signature=FROM_HISTORY, arrival=Arrival(**arrival), now=now)

    sent()
    scene.pending_transfer = sent(is_pending=True)
    scene.stopped_transfer = stay_transfer(
        actor=administrator, transfer=sent(is_pending=True), cause=Transfer.Stay.DISPUTE, now=now
    )
    scene.proposal = prepare_transfer(
        actor=scene.people["preparing_agent"], order=order(), note=SCRIPT, now=now
    )
    robbed = world.general(416000 + scene.round, name=f"{FORMULA} {SCRIPT}")
    scene.suspension = suspend_transfers(
        actor=administrator, account=robbed, reason=SCRIPT, now=now
    )
    # So high that they stop nobody else's transfers. The second is a loosening.
    signature = world.signature_of
    for account in (scene.station, scene.desk):
        for limit in (900_000 - scene.round, 990_000):
            choose_safeguards(
                signature=signature(scene.people["representative"]),
                account=account,
                terms=Terms(limit=limit),
                now=now,
            )
