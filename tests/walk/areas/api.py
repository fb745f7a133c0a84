from datetime import date

from accounts.models import Token
from accounts.people.services.people import Contact
from accounts.people.services.tokens import make_token
from accounts.representation.services.establishment import UnitFacts
from accounts.rights import OPERATOR
from compliance.figures import quantity_name
from hgats.registry import clock
from tests import world
from tests.hgats.api.calls import order, secret_for, signed
from tests.walk.areas import certification, emissions, webhooks
from tests.walk.areas.transfers import of
from tests.walk.scene import (
    EVERYONE,
    PREPARERS,
    READERS,
    SCRIPT,
    SIGNED_IN,
    SIGNERS,
    TODAY,
    Call,
    Route,
    of_station,
)

STATION, COMMENCED = "000010FACLTY", date(2011, 12, 1)
ONE = {"vintage": 2013, "quantity": 1}


def of_a_submission(scene):
    """One with no trade's terms, which an official could not download."""
    return [scene.first_delegation.submission_id]


def an_order(scene):
    return order(scene.station, scene.desk, **ONE)


def reports(scene):
    slot = {"account": STATION, "unit_id": "1", "year": 2011, "quarter": 3}
    return {"reports": [slot | {quantity_name(scene.program): "1.5", "heat_input_mmbtu": "30000"}]}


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
    Call("api_prices", EVERYONE),
    Call("api_transfers", SIGNED_IN),
    Call("api_transfers", SIGNERS, body=lambda scene: signed(scene.station, scene.desk, **ONE)),
    Call("api_batch", SIGNERS, body=lambda s: {"transfers": [an_order(s)], "certify": True}),
    Call("api_preview", PREPARERS, body=an_order),
    Call("api_transfer", READERS, of("pending_transfer")),
    Call("api_transfer_steps", READERS, of("pending_transfer")),
    Call("api_withdraw", SIGNERS, of("pending_transfer"), body=certified()),
    Call(
        "api_own_reference",
        PREPARERS,
        of("pending_transfer"),
        body=lambda scene: {"client_reference": SCRIPT},
    ),
    Call("api_proposals", SIGNED_IN),
    Call("api_proposals", PREPARERS, body=an_order),
    Call("api_proposal", READERS, of("proposal")),
    Call("api_proposal_preview", PREPARERS, of("proposal")),
    Call("api_sign", SIGNERS, of("proposal"), body=certified()),
    Call("api_decline", PREPARERS, of("proposal"), body=lambda scene: {"reason": SCRIPT}),
    Call("api_safeguards", READERS, of_station),
    Route("api_reference", EVERYONE),
    Call("api_schema", EVERYONE),
    Call("api_certifications", EVERYONE),
    Call("api_me", SIGNED_IN),
    Call("api_duties", SIGNED_IN),
    Call("api_calendar", SIGNED_IN),
    Call("api_notices", SIGNED_IN),
    Call("api_notice_read", {"representative"}, of("token_notice"), body=lambda scene: {}),
    Call("api_submissions", SIGNED_IN),
    Call("api_submissions", READERS, query=f"?account={STATION}"),
    Call("api_submission", READERS, of_a_submission),
    Call("api_record", READERS, of_a_submission),
    Call("api_accounts", SIGNED_IN),
    Call("api_account", READERS, of_station),
    Call("api_movements", READERS, of_station),
    Call("api_people", READERS, of_station),
    Call("api_permits", READERS, of_station),
    Call("api_allocations", READERS, of_station),
    Call("api_set_aside", READERS, of_station),
    Call("api_set_aside_requests", READERS, of_station),
    Call(
        "api_set_aside_requests",
        {"representative"},
        of("new_plant"),
        body=certified(unit_id="1", requested=5),
    ),
    Call(
        "api_monitor_dates",
        {"representative"},
        of("new_plant"),
        body=certified(unit_id="1", commenced=str(COMMENCED)),
    ),
    Call("api_monitors", READERS, of("monitored")),
    Call("api_monitoring_plans", READERS, of("monitored")),
    Call("api_monitoring_plans", SIGNERS, of("monitored"), body=certification.a_plan),
    Call("api_plan_draft", READERS, of("monitored"), body=certification.a_draft),
    Call("api_monitor_tests", READERS, of("monitored")),
    Call("api_monitor_tests", SIGNERS, of("monitored"), body=certification.a_test),
    Call("api_reports", SIGNED_IN),
    Call("api_reports", SIGNERS, body=lambda scene: reports(scene) | {"certify": True}),
    Call("api_reports_preview", PREPARERS, body=reports),
    Call("api_reports_due", SIGNED_IN),
    Call("api_positions", SIGNED_IN),
    Call("api_cover", SIGNED_IN),
    Call("api_identified_serials", READERS, lambda scene: [STATION, 2011]),
    Call("api_identified_serials", SIGNERS, lambda s: [STATION, 2011], body=certified(serials=[])),
    Call("api_deductions", READERS, of_station),
    Call("api_outcomes", READERS, of_station),
    Call("api_statement", READERS, lambda scene: [STATION, 2010]),
    *emissions.CALLS,
    *webhooks.CALLS,
]


def populate(scene):
    person = scene.people["representative"]
    if scene.round == 1:
        scene.new_plant = world.source(
            6100,
            state="VA",
            units=[UnitFacts("1", COMMENCED, COMMENCED)],
            representative=Contact(person.name, person.email),
            at=TODAY,
        )
        scene.secrets = {role: secret_for(each) for role, each in scene.people.items()}
    scene.token, _ = make_token(
        actor=OPERATOR,
        person=person,
        name=SCRIPT,
        extent=Token.Extent.READ,
        accounts=[scene.station.number],
        days=30,
        now=clock.now(),
    )
    scene.token_notice = person.notices.latest("pk")
