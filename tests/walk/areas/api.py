from accounts.models import Token
from accounts.rights import OPERATOR
from accounts.services.tokens import make_token
from registry import clock
from tests.api.calls import order, secret_for, signed
from tests.walk.areas.transfers import of
from tests.walk.scene import (
    EVERYONE,
    PREPARERS,
    READERS,
    SCRIPT,
    SIGNED_IN,
    SIGNERS,
    Call,
    Route,
    of_station,
)

ONE = {"vintage": 2013, "quantity": 1}


def an_order(scene):
    return order(scene.station, scene.desk, **ONE)


def certified(**members):
    return lambda scene: {"certify": True, **members}


ROUTES = [
    Route("tokens", SIGNED_IN),
    Route("new_token", SIGNED_IN),
    Route("revoke_token", {"representative"}, of("token")),
    Call("api_no_such_call", set()),
    Call("api_holdings", EVERYONE, of_station),
    Call("api_holdings", EVERYONE, of_station, "?on=2011-01-01"),
    Call("api_directory", EVERYONE),
    Call("api_journal", EVERYONE),
    Call("api_transfers", SIGNED_IN),
    Call("api_transfers", SIGNERS, body=lambda scene: signed(scene.station, scene.desk, **ONE)),
    Call("api_batch", SIGNERS, body=lambda s: {"transfers": [an_order(s)], "certify": True}),
    Call("api_preview", PREPARERS, body=an_order),
    Call("api_transfer", READERS, of("pending_transfer")),
    Call("api_transfer_steps", READERS, of("pending_transfer")),
    Call("api_withdraw", SIGNERS, of("pending_transfer"), body=certified()),
    Call("api_proposals", SIGNED_IN),
    Call("api_proposals", PREPARERS, body=an_order),
    Call("api_proposal", READERS, of("proposal")),
    Call("api_proposal_preview", PREPARERS, of("proposal")),
    Call("api_sign", SIGNERS, of("proposal"), body=certified()),
    Call("api_decline", PREPARERS, of("proposal"), body=lambda scene: {"reason": SCRIPT}),
    Call("api_safeguards", READERS, of_station),
]


def populate(scene):
    if scene.round == 1:
        scene.secrets = {role: secret_for(person) for role, person in scene.people.items()}
    scene.token, _ = make_token(
        actor=OPERATOR,
        person=scene.people["representative"],
        name=SCRIPT,
        extent=Token.Extent.READ,
        accounts=[scene.station.number],
        days=30,
        now=clock.now(),
    )
