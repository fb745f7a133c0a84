"""Which tokens work."""

from datetime import datetime

from django.db.models import QuerySet

from accounts.models import Token
from program.digests import digest


def live_tokens(now: datetime) -> QuerySet[Token]:
    return Token.objects.filter(revoked_at=None, expires_at__gt=now, person__is_active=True)


def token_with(secret: str, now: datetime) -> Token | None:
    """Its person acts through it: see `Person.acting_token`."""
    for token in live_tokens(now).filter(secret_hash=digest(secret)).select_related("person"):
        token.person.acting_token = token
        return token
    return None
