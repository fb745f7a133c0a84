"""Make a person an Administrator, and print a link with which they set their password."""

import sys
from argparse import ArgumentParser, Namespace

from django.core.exceptions import ValidationError
from django.forms import EmailField, Field
from django.urls import reverse

from accounts.models import Person
from accounts.notices.services import absolute_url, silenced
from accounts.people.queries.people import can_sign_in
from accounts.people.services.credentials import reinstate_person, renew_credentials
from accounts.people.services.enrolment import record_identity
from accounts.people.services.invitations import LIFETIME, end_invitations, new_link
from accounts.people.services.people import Contact, appoint
from accounts.rights import OPERATOR
from hgats.errors import BadInput, Refused
from hgats.pages.fields import LineField
from hgats.registry import clock

_BY_COMMAND = "The operator vouched for them, with hgats administrator."


class ShutOut(Refused):
    pass


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("email", metavar="EMAIL")
    parser.add_argument("--name", default="Administrator", help="a new person's full name")
    parser.add_argument(
        "--reset",
        action="store_true",
        help="end any lock or suspension, and void the password and the second factor",
    )


def run(options: Namespace) -> int:
    email = cleaned("EMAIL", EmailField(max_length=254), options.email)
    contact, now = Contact(cleaned("--name", LineField(), options.name), email), clock.now()
    with silenced():
        office = Person.Office.ADMINISTRATOR
        person = appoint(actor=OPERATOR, contact=contact, office=office, now=now)
        if options.reset:
            if person.suspended_at:
                reinstate_person(actor=OPERATOR, person=person, reason=_BY_COMMAND, now=now)
            renew_credentials(actor=OPERATOR, person=person, reason=_BY_COMMAND, now=now)
        if not person.is_active:
            raise ShutOut(f"{email} is locked or suspended. Add --reset to let them in afresh.")
        if not person.identity_proofs.exists():
            record_identity(actor=OPERATOR, person=person, method=_BY_COMMAND, now=now)
        if can_sign_in(person):
            advice, link = "They sign in as before:", absolute_url(reverse("account_login"))
        else:
            end_invitations(person=person, now=now)
            advice = f"This link sets their password. It works once, for {LIFETIME.days} days:"
            link = new_link(person=person, now=now)
    print(f"{person.email} is an Administrator. {advice}", file=sys.stderr)
    print(link)
    return 0


def cleaned(name: str, field: Field, text: str) -> str:
    try:
        return str(field.clean(text))
    except ValidationError as error:
        raise BadInput(f"{name}: {error.messages[0]}") from None
