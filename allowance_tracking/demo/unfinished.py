"""The sample people, and the work that is left for each of them."""

from collections.abc import Sequence
from datetime import datetime

from django.contrib.auth.hashers import make_password

from accounts.models import Person
from accounts.rights import OPERATOR
from accounts.services.enrolment import vouch_for
from accounts.services.people import appoint, find_or_add_person
from accounts.sign_in.addresses import confirm_address
from allowance_tracking.demo import roles
from allowance_tracking.demo.nation import Nation


def seat_roles(*, state: str, now: datetime) -> None:
    password = make_password(roles.make_sandbox_password())
    for role in roles.ROLES:
        person = find_or_add_person(role.contact)
        person.password = password
        person.save()
        confirm_address(person)
        vouch_for(actor=OPERATOR, person=person, method="A sample person of the demo.", now=now)
    for role, office in [
        (roles.ADMINISTRATOR, Person.Office.ADMINISTRATOR),
        (roles.AUTHORITY, Person.Office.AUTHORITY),
    ]:
        appoint(actor=OPERATOR, contact=role.contact, office=office, state=state, now=now)


def leave_work(
    nation: Nation, *, state: str, plants: Sequence[int], year: int, now: datetime
) -> None:
    pass
