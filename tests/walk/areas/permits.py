from datetime import date

from accounts.models import Unit
from accounts.permits.services.appeals import record_appeal
from accounts.permits.services.permits import Terms, apply_for_permit, issue_permit
from accounts.permits.services.petitions import submit_petition
from accounts.rights import OPERATOR
from accounts.sources.services.unit_statements import decide_statement, state_applicability
from tests import world
from tests.hgats.program.test_applicability import cogenerator
from tests.walk.scene import (
    ADMINISTRATOR,
    AUTHORITY,
    FORMULA,
    READERS,
    SCRIPT,
    SIGNED_IN,
    SIGNERS,
    TODAY,
    Route,
    of_station,
)


def of(name):
    return lambda scene: [scene.permitting[name].pk]


ROUTES = [
    Route("units", READERS, of_station),
    Route("unit_applicability", SIGNERS, of("unit")),
    Route("unit_retire", SIGNERS, of("unit")),
    Route("unit_resume", SIGNERS, of("unit")),
    Route("unit_statement", READERS, of("statement")),
    Route("unit_statements", SIGNED_IN),
    Route("permits", SIGNED_IN),
    Route("permit", READERS, of("permit")),
    Route("permit_apply", SIGNERS, of_station),
    Route("permit_issue", AUTHORITY, of_station),
    Route("permit_return", AUTHORITY, of_station),
    Route("permit_duty", AUTHORITY, of_station),
    Route("petition_new", SIGNERS, of_station),
    Route("petitions", SIGNED_IN),
    Route("petition", READERS, of("petition")),
    Route("appeal_new", ADMINISTRATOR),
    Route("appeal", READERS, of("appeal")),
]


def populate(scene):
    now, source = world.eastern(TODAY), scene.station.source
    unit = Unit.objects.get(source=source, identifier="2")

    def signed():
        return {"signature": world.signature_of(scene.people["representative"]), "now": now}

    rows = {"unit": unit}
    if scene.program.applicability_rule:
        if scene.round > 1:
            earlier = scene.permitting["statement"]
            decide_statement(
                actor=OPERATOR, statement=earlier, is_confirmed=False, reason=SCRIPT, now=now
            )
        facts = cogenerator((2009, 1000))
        rows["statement"] = state_applicability(unit=unit, facts=facts, **signed())
    if scene.program.has_permits:
        apply_for_permit(source=source, **signed())
        term = {"begins_on": date(2010, 1, 1), "ends_on": date(2014, 12, 31)}
        terms = Terms(**term, renewal_due=date(2014, 6, 30), conditions=SCRIPT)
        authority = scene.people["authority"]
        rows["permit"] = issue_permit(actor=authority, source=source, terms=terms, now=now)
    texts = {"requirement": FORMULA, "alternative": SCRIPT, "grounds": "The stack is shared."}
    scene.permitting = rows | {
        "petition": submit_petition(account=scene.station, units=["1"], **texts, **signed()),
        "appeal": record_appeal(
            actor=OPERATOR,
            docket=f"12-{scene.round:02}",
            appellant=SCRIPT,
            decision="60.4154",
            matter=FORMULA,
            filed_on=date(2011, 4, 20),
            number=scene.station.number,
            now=now,
        ),
    }
