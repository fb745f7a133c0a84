"""Adding people, and giving them an office."""

from dataclasses import dataclass
from datetime import datetime

from django.contrib.auth.hashers import make_password

from accounts import hooks
from accounts.acts import Act
from accounts.models import Person
from accounts.rights import Actor, require_administrator
from registry.state import current_program
from registry.transactions import atomic
from tabular.faults import BadInput


@dataclass(frozen=True)
class Contact:
    name: str
    email: str


def find_or_add_person(contact: Contact) -> Person:
    """A new person has no password, and gets in by proving the address."""
    person, _ = Person.objects.get_or_create(
        email=contact.email.lower(),
        defaults={"name": contact.name, "password": make_password(None)},
    )
    return person


def check_state(state: str) -> None:
    if state not in current_program().budgets:
        raise BadInput(f"{state!r} is not a State of this program")


@atomic()
def appoint(
    *, actor: Actor, contact: Contact, office: Person.Office, state: str = "", now: datetime
) -> Person:
    """Make a person an Administrator, or a permitting authority of one State."""
    require_administrator(actor)
    if office == Person.Office.AUTHORITY:
        check_state(state)
    person = find_or_add_person(contact)
    person.office, person.state = office, state if office == Person.Office.AUTHORITY else ""
    person.save(update_fields=["office", "state"])
    details = {"office": office.value, "state": person.state}
    private = {"name": person.name, "email": person.email}
    hooks.journal(
        act=Act(kind="appointment", at=now, actor=actor, details=details, private=private)
    )
    return person
