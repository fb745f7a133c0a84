from accounts.models import Delegation, Recovery
from accounts.people.disowning_links import receipt_seal, recovery_seal
from accounts.people.services.credentials import reinstate_person, suspend_person
from accounts.people.services.invitations import new_link
from accounts.people.services.people import Contact
from accounts.people.services.recovery import ask_for_recovery
from accounts.representation.services.delegations import delegate, revoke_delegation
from accounts.rights import OPERATOR
from hgats.registry import clock
from tests import world
from tests.walk.scene import (
    ADMINISTRATOR,
    EVERYONE,
    FORMULA,
    READERS,
    REPRESENTATIVES,
    SCRIPT,
    SIGNED_IN,
    Route,
    of_station,
)


def of_agent(scene):
    return [scene.first_delegation.agent_id]


def of_submission(scene):
    return [scene.first_delegation.submission_id]


ROUTES = [
    Route("profile", SIGNED_IN),
    Route("signature_agreement", SIGNED_IN),
    Route("own_submissions", SIGNED_IN),
    Route("submission", READERS, of_submission),
    Route("submission_download", READERS, of_submission),
    Route("inbox", SIGNED_IN),
    Route("mark_all_read", SIGNED_IN, is_post_only=True),
    Route("notice", {"representative"}, lambda scene: [scene.first_receipt.pk]),
    Route("account_people", READERS, of_station),
    Route("new_delegation", REPRESENTATIVES, of_station),
    Route(
        "revoke_delegation",
        REPRESENTATIVES,
        lambda scene: [scene.station.number, scene.first_delegation.pk],
    ),
    Route("agents", SIGNED_IN),
    Route("delegate_for_many", REPRESENTATIVES | {"stranger"}),
    Route("revoke_for_many", REPRESENTATIVES, of_agent),
    Route("people", ADMINISTRATOR),
    Route("invite_officer", ADMINISTRATOR),
    Route("person", ADMINISTRATOR, of_agent),
    Route("invite_again", ADMINISTRATOR, of_agent, is_post_only=True),
    *(
        Route(name, ADMINISTRATOR, of_agent)
        for name in (
            "record_identity",
            "end_office",
            "suspend_person",
            "reinstate_person",
            "unlock_person",
        )
    ),
    Route("recoveries", ADMINISTRATOR),
    Route("recovery", ADMINISTRATOR, lambda scene: [scene.first_recovery.pk]),
    Route("ask_for_recovery", EVERYONE),
    Route("recovery_asked", EVERYONE),
    Route("invitation", EVERYONE, lambda scene: [scene.invitation_token]),
    Route(
        "disown_submission",
        EVERYONE,
        lambda scene: [*of_submission(scene), receipt_seal(scene.first_delegation.submission)],
    ),
    Route(
        "disown_recovery",
        EVERYONE,
        lambda scene: [scene.first_recovery.pk, recovery_seal(scene.first_recovery)],
    ),
]


def populate(scene):
    representative, now = scene.people["representative"], clock.now()
    kept, revoked = (
        delegate(
            signature=world.signature_of(representative),
            account=scene.station,
            agent=Contact(f"{FORMULA} {SCRIPT}", f"{name}{scene.round}@example.org"),
            extent=Delegation.Extent.PREPARE,
            now=now,
        )
        for name in ("broker", "former-broker")
    )
    revoke_delegation(actor=representative, delegation=revoked, now=now)
    if scene.round == 1:
        scene.first_delegation = kept
        scene.first_receipt = representative.notices.filter(subject__startswith="Receipt").last()
        scene.invitation_token = new_link(person=kept.agent, now=now).split("/")[-2]
    agent = scene.first_delegation.agent
    for measure in (suspend_person, reinstate_person):
        measure(actor=OPERATOR, person=agent, reason=SCRIPT, now=now)
    ask_for_recovery(
        email=agent.email,
        kind=Recovery.Kind.ADDRESS,
        new_email="moved@example.org",
        explanation=SCRIPT,
        now=now,
    )
    scene.first_recovery = agent.recoveries.earliest("pk")
