from datetime import date
from decimal import Decimal

from accounts.models import Unit
from accounts.people.services.people import Contact
from accounts.rights import OPERATOR
from accounts.sources.services.listing import UnitFacts
from compliance.figures import Figures
from compliance.services.calendars import open_feed
from compliance.services.covering import cover_shortfalls
from compliance.services.determinations import determine_emissions
from compliance.services.imported_totals import import_emissions
from hgats.registry import clock
from tests import world
from tests.walk.scene import (
    ADMINISTRATOR,
    EVERYONE,
    FORMULA,
    READERS,
    SCRIPT,
    SIGNED_IN,
    SIGNERS,
    Route,
    of_station,
)

GIVER, STATE = 74000, "MT"
OWNER = {"representative"}
PLANT_SIGNERS = SIGNERS | {"stranger"}


def unit(facility_id, identifier="1"):
    return Unit.objects.get(source=facility_id, identifier=identifier)


def of_unit(scene):
    return [unit(10).pk]


def of_year(scene):
    return [scene.station.number, 2011]


ROUTES = [
    Route("reports_due", SIGNED_IN),
    Route("upload_reports", PLANT_SIGNERS),
    Route("reports_received", OWNER, lambda scene: [scene.signed_report.submission_id]),
    Route("account_reports", READERS, of_station),
    Route("report_quarter", SIGNERS, lambda scene: [*of_year(scene), 3]),
    Route("unit_reports", READERS, of_unit, query="?year=2010"),
    Route("determine_value", ADMINISTRATOR, lambda scene: [*of_unit(scene), 2010, 3]),
    Route("uphold_report", ADMINISTRATOR, lambda scene: [scene.signed_report.pk]),
    Route("restate_total", ADMINISTRATOR, lambda scene: [scene.imported.number, 2011]),
    Route("monitor_dates", OWNER, lambda scene: [unit(GIVER + 1, "new").pk]),
    Route("positions", SIGNED_IN),
    Route("cover_shortfalls", PLANT_SIGNERS),
    Route("shortfalls_covered", OWNER, lambda scene: [scene.covering.submission_id]),
    Route("account_position", READERS, of_station),
    Route("deduction_preview", READERS, of_year),
    Route("identify_serials", SIGNERS, of_year),
    Route("calendar", SIGNED_IN),
    Route("calendar_new", SIGNED_IN),
    Route("calendar_revoke", SIGNED_IN),
    Route("calendar_feed", EVERYONE, lambda scene: [scene.calendar_secret]),
]


def populate(scene):
    """The representative gets one more plant, which is covered and then falls short again."""
    person, now = scene.people["representative"], clock.now()
    contact = Contact(person.name, person.email)
    if scene.round == 1:
        scene.giver = world.source(GIVER, state=STATE, name=FORMULA, representative=contact)
        world.allocate(2011, {GIVER: 900}, state=STATE)
        world.report_year(GIVER, 2011, 100)
        scene.calendar_secret = open_feed(person=person, now=now)
        scene.imported = world.source(GIVER - 1, state=STATE, name=SCRIPT)
        import_emissions(
            program=scene.program,
            actor=OPERATOR,
            year=2011,
            totals={GIVER - 1: 0},
            reason=SCRIPT,
            now=now,
        )
    plant = GIVER + scene.round
    new = UnitFacts("new", commenced_commercial_operation=date(2011, 9, 1))
    world.source(plant, state=STATE, name=SCRIPT, units=["1", new], representative=contact)

    def report(quarter):
        return world.report_quarter(
            signature=world.signature_of(person),
            unit=unit(plant),
            year=2011,
            quarter=quarter,
            quantity=Decimal(quarter),
            heat_input_mmbtu=Decimal(20_000),
            now=now,
        )

    report(2)
    scene.covering = cover_shortfalls(
        program=scene.program,
        signature=world.signature_of(person),
        givers=[scene.giver.number],
        now=now,
    )[0]
    scene.signed_report = report(3)
    # The same emissions as were run, so that the closed year stays as it is.
    determine_emissions(
        actor=OPERATOR,
        figures=Figures(
            program=scene.program, unit=unit(10), year=2010, quarter=2, quantity=Decimal(0)
        ),
        reason=SCRIPT,
        now=now,
    )
