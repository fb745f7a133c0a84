"""Plants of one representative, and their reports."""

from decimal import Decimal

from accounts.people.disowning_links import receipt_seal
from accounts.people.services.credentials import disown_submission
from accounts.people.services.people import Contact
from accounts.queries.accounts import get_unit
from accounts.signing.documents import FROM_HISTORY
from hgats.program.identifiers import UnitKey
from hgats.program.obligations import Period
from tests import world
from tests.signing import with_password

FLEET = Contact("Representative of the fleet", "fleet@example.org")


def plant(facility_id, **more):
    return world.source(facility_id, representative=FLEET, **more)


def owner(account):
    return with_password(world.representative(account))


def unit(facility_id, identifier="1"):
    return get_unit(UnitKey(facility_id, identifier))


def report(facility_id, year, quarter, quantity, *, of="1", by=None, at=None, **more):
    day = Period(year, quarter).last_day
    return world.report_quarter(
        signature=world.signature_of(by) if by else FROM_HISTORY,
        unit=unit(facility_id, of),
        year=year,
        quarter=quarter,
        quantity=Decimal(quantity),
        now=world.eastern(at or f"{day}T23:59"),
        **more,
    )


def disown(submission, *, at):
    disown_submission(submission=submission, seal=receipt_seal(submission), now=world.eastern(at))
