"""Letting in a person whom somebody else named."""

from datetime import datetime, timedelta
from secrets import token_urlsafe

from accounts.models import Invitation, Person
from accounts.rights import Actor
from accounts.services.notices import absolute_url, is_silenced
from jobs.outbox import Letter, queue_mail
from program.digests import digest
from registry.transactions import atomic

LIFETIME = timedelta(days=7)


@atomic()
def invite(*, person: Person, by: Actor, reason: str, now: datetime) -> None:
    """Mail a one-time link, unless the person can already sign in. Callers have checked `by`.

    `reason` is a sentence, such as "You are named as the alternate of Station 10."
    """
    if is_silenced() or person.has_usable_password() or not person.is_active:
        return
    token = token_urlsafe(32)
    Invitation.objects.create(
        person=person, token_hash=digest(token), sent_at=now, expires_at=now + LIFETIME
    )
    body = f"{reason}\n\nInvited by: {by}\n\n{absolute_url(f'/invitations/{token}/')}"
    letter = Letter(person.email, "Your invitation", body, is_confidential=True)
    queue_mail(letters=[letter], now=now)
