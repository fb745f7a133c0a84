from datetime import date

from accounts.particulars import Interest, NamedPart, NamedUnit
from accounts.representation.services.ownership import note_objection, revise_owners
from tests import filings, owners, world
from tests.walk.scene import (
    ADMINISTRATOR,
    FORMULA,
    READERS,
    REPRESENTATIVES,
    SCRIPT,
    SIGNED_IN,
    TODAY,
    Route,
    of_desk,
    of_station,
)


def unsigned(scene):
    return [scene.unsigned_certificate.pk]


def received(scene):
    return [scene.received_certificate.pk]


def shares(scene):
    return [scene.station.number, scene.owner_shares.pk]


ROUTES = [
    Route("filings", SIGNED_IN),
    Route("certificate_new", SIGNED_IN),
    Route("certificate_file", SIGNED_IN, lambda scene: [10]),
    Route("general_account_new", SIGNED_IN),
    Route("general_account_change", SIGNED_IN, of_desk),
    Route("succession_new", SIGNED_IN),
    Route("objection_choose", SIGNED_IN),
    Route("objection_new", SIGNED_IN, of_station),
    Route("certificate", READERS, received),
    Route("certificate_sign", {"alternate"}, unsigned),
    Route("certificate_confirm", ADMINISTRATOR, received),
    Route("certificate_return", ADMINISTRATOR, received),
    Route("certificate_withdraw", REPRESENTATIVES, unsigned),
    Route("owners_revise", REPRESENTATIVES, of_station),
    Route("account_owners", READERS, of_station),
    Route("shares_state", REPRESENTATIVES, of_station),
    Route("shares_correct", REPRESENTATIVES, shares),
    Route("shares_withdraw", REPRESENTATIVES, shares),
    Route("owner_statements", SIGNED_IN),
    Route("owner_statement", SIGNED_IN, lambda scene: ["unassigned"]),
]


def populate(scene):
    representative, now = scene.people["representative"], world.eastern(TODAY)
    scene.unsigned_certificate = filings.file(
        representative, alternate=scene.people["alternate"], name=FORMULA, at=TODAY
    )
    claimant = filings.person(f"Claimant{scene.round}")
    parts = () if scene.program.is_first else [NamedPart(program=scene.program.code)]
    units = [NamedUnit(unit_id=each, programs=parts) for each in "12"]
    scene.received_certificate = filings.file(claimant, 10, units=units, name=SCRIPT, at=TODAY)
    note_objection(
        signature=world.signature_of(representative),
        account=scene.station,
        objector=FORMULA,
        grounds=SCRIPT,
        now=now,
    )
    revise_owners(
        signature=world.signature_of(representative),
        account=scene.station,
        interests=[Interest(owners=[SCRIPT, FORMULA], operators=["Operating company"])],
        changed_on=date(2012, 1, 3),
        now=now,
    )
    scene.owner_shares = owners.state(
        scene.station,
        f"2011-{scene.round:02d}-01",
        {"1": {SCRIPT: "61.2345", FORMULA: "38.7655"}, "2": {SCRIPT: "50"}},
        by=representative,
        at=TODAY,
    )
