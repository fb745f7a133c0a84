"""What the long fault test does in the registry's own process."""

from decimal import Decimal

from accounts.models import Person
from accounts.people.services.tokens import make_token
from accounts.queries.accounts import get_unit
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from allowance_tracking.checks import verify
from compliance.services import run
from compliance.services.closing import ask_to_close_year
from hgats.jobs.delivery import has_mail_to_send
from hgats.program.identifiers import UnitKey
from hgats.registry import clock
from tests import test_faults, world
from tests.signing import enrolled

# So that a small run has many commits to be killed between.
run.SOURCES_PER_BATCH = 1


def set_up(events):
    world.travel_to("2010-06-01")
    assert world.load(events) == []
    world.administrator()


def pass_the_deadline(year, reports):
    """Gives a token that signs for every plant."""
    world.travel_to(f"{year + 1}-03-10")
    now = clock.now()
    for each in reports:
        world.report_quarter(
            signature=FROM_HISTORY,
            unit=get_unit(UnitKey(each["facility_id"], "1")),
            year=year,
            quarter=each["quarter"],
            quantity=Decimal(each["ounces"]),
            now=now,
        )
    broker = enrolled(Person.objects.get(email="broker@example.org"))
    return make_token(actor=OPERATOR, person=broker, name="A", extent="sign", days=1, now=now)[1]


def ask_to_close(year):
    actor = Person.objects.get(office=Person.Office.ADMINISTRATOR)
    return ask_to_close_year(
        program=world.first_program(), actor=actor, year=year, now=clock.now()
    ).pk


def letters_due():
    return has_mail_to_send()


def look_back():
    return test_faults.look_back() | {"tables": world.tables(), "findings": verify().findings}
