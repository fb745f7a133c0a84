"""Letting in a person whom somebody else named."""

from datetime import datetime, timedelta
from secrets import token_urlsafe

from django.urls import reverse

from accounts.models import Invitation, Person
from accounts.notices.services import absolute_url, is_silenced
from accounts.people.queries.people import can_sign_in
from accounts.rights import Actor
from hgats.jobs.outbox import Letter, queue_mail
from hgats.pages.formats import instant
from hgats.program.digests import digest
from hgats.registry.state import registry_title
from hgats.registry.transactions import atomic

LIFETIME = timedelta(days=7)


@atomic()
def invite(*, person: Person, by: Actor, reason: str, now: datetime) -> None:
    """Mail a one-time link, unless the person can already sign in. Callers have checked `by`.

    `reason` is a sentence, such as "You are named as the alternate of Station 10."
    """
    if is_silenced() or not person.is_active or can_sign_in(person):
        return
    body = (
        f"{reason}\n\nSet your password here:\n{new_link(person=person, now=now)}\n\n"
        f"The link works once, until {instant(now + LIFETIME)}. After that, choose “Forgot your "
        f"password?” on the sign-in page.\n\nInvited by: {by}"
    )
    subject = f"Your invitation to the {registry_title()}"
    queue_mail(letters=[Letter(person.email, subject, body, is_confidential=True)], now=now)


def new_link(*, person: Person, now: datetime) -> str:
    token = token_urlsafe(32)
    Invitation.objects.create(
        person=person, token_hash=digest(token), sent_at=now, expires_at=now + LIFETIME
    )
    return absolute_url(reverse("invitation", args=[token]))


def end_invitations(*, person: Person, now: datetime) -> None:
    person.invitations.filter(ended_at=None).update(ended_at=now)
