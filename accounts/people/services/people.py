"""Adding people, and giving them an office."""

from dataclasses import dataclass
from datetime import datetime

from django.contrib.auth.hashers import make_password

from accounts import hooks
from accounts.models import Person, PersonEvent
from accounts.notices.services import Message, notify
from accounts.people.queries.people import can_sign_in, has_confirmed_address
from accounts.people.services.invitations import invite
from accounts.queries.accounts import administrators
from accounts.reasons import require_reason
from accounts.rights import Actor, person_of, require_administrator
from hgats.errors import BadInput, Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.program.parameters import Program
from hgats.registry.locks import lock
from hgats.registry.state import programs, state_names
from hgats.registry.transactions import atomic


class LastAdministrator(Refused):
    pass


class NoOffice(Refused):
    pass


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
    if person.has_usable_password() and not has_confirmed_address(person):
        # Whoever signed up under this address never proved it, and may be a stranger.
        person.name = contact.name
        person.set_unusable_password()
        person.save(update_fields=["name", "password"])
    return person


def check_state(state: str, program: Program | None = None) -> None:
    """It has a budget in the program, or with none, in any that the registry runs."""
    if state not in (program.budgets if program else state_names()):
        which = program.code if program else "any program here"
        raise BadInput(
            f"{state!r} is not a State of {which if len(programs()) > 1 else 'this program'}"
        )


def record_event(
    *, actor: Actor, person: Person, kind: PersonEvent.Kind, note: str = "", now: datetime
) -> None:
    """Put an act into the person's history and the journal, which makes only its kind public."""
    by = person_of(actor)
    PersonEvent.objects.create(person=person, kind=kind, note=note, by=by, at=now)
    private = {"name": person.name, "email": person.email, "note": note}
    enter(act=Act(kind=kind.value, at=now, actor=actor, private=private))


def hold_still(person: Person) -> None:
    """Wait for whatever is being signed, keep new signatures out, and read the person again."""
    lock(whole_registry=True)
    person.refresh_from_db()


@atomic()
def appoint(
    *, actor: Actor, contact: Contact, office: Person.Office, state: str = "", now: datetime
) -> Person:
    """Make a person an Administrator, or a permitting authority of one State."""
    require_administrator(actor)
    state = state if office == Person.Office.AUTHORITY else ""
    if office == Person.Office.AUTHORITY:
        check_state(state)
    person = find_or_add_person(contact)
    hold_still(person)
    if (person.office, person.state) == (office, state):
        return person
    _keep_an_administrator(besides=person)
    person.office, person.state = office, state
    person.save(update_fields=["office", "state"])
    kind = PersonEvent.Kind.APPOINTMENT
    record_event(actor=actor, person=person, kind=kind, note=person.office_title, now=now)
    hooks.person_appointed(person=person, now=now)
    return person


@atomic()
def invite_to_office(
    *, actor: Actor, contact: Contact, office: Person.Office, state: str = "", now: datetime
) -> Person:
    """Appoint a person, and tell them, with a way in if they have none."""
    person = appoint(actor=actor, contact=contact, office=office, state=state, now=now)
    news = f"You have a new office in the registry: {person.office_title}."
    if can_sign_in(person):
        notify(messages=[Message(to=[person], subject="Your new office", body=news)], now=now)
    invite(person=person, by=actor, reason=news, now=now)
    return person


@atomic()
def end_office(*, actor: Actor, person: Person, reason: str, now: datetime) -> None:
    require_administrator(actor)
    require_reason(reason)
    hold_still(person)
    if not person.office:
        raise NoOffice(f"{person} holds no office.")
    _keep_an_administrator(besides=person)
    note = f"{person.office_title}: {reason}"
    person.office = person.state = ""
    person.save(update_fields=["office", "state"])
    record_event(actor=actor, person=person, kind=PersonEvent.Kind.OFFICE_ENDED, note=note, now=now)
    notify(messages=[Message(to=[person], subject="Your office has ended", body=note)], now=now)


def _keep_an_administrator(*, besides: Person) -> None:
    others = administrators().exclude(pk=besides.pk)
    if besides.is_administrator and not any(map(can_sign_in, others)):
        raise LastAdministrator(
            f"No Administrator but {besides} can sign in. Invite another first, and wait until "
            "they have set a password."
        )
