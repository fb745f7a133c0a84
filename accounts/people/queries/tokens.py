"""Which tokens work."""

from datetime import datetime

from django.db.models import QuerySet

from accounts.models import Person, Token
from hgats.program.digests import digest
from hgats.registry.sql import Statement
from hgats.registry.tables import Table

_TOKENS, _PEOPLE = Table(Token), Table(Person)
_live_with = Statement(f"""
    SELECT {_TOKENS.columns("token")}, {_PEOPLE.columns("person")}
    FROM accounts_token token JOIN accounts_person person ON person.id = token.person_id
    WHERE secret_hash = :secret_hash AND revoked_at IS NULL AND expires_at > :now AND is_active
""")


def live_tokens(now: datetime) -> QuerySet[Token]:
    return Token.objects.filter(revoked_at=None, expires_at__gt=now, person__is_active=True)


def token_with(secret: str, now: datetime) -> Token | None:
    """Its person acts through it: see `Person.acting_token`."""
    for row in _live_with(secret_hash=digest(secret), now=now):
        token = _TOKENS.read(*row[: _TOKENS.width])
        token.person = _PEOPLE.read(*row[_TOKENS.width :])
        token.person.acting_token = token
        return token
    return None
