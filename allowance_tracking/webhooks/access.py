"""Whose webhook it is, and what they may still be told."""

from django.db.models import Q, QuerySet

from accounts.models import Person
from accounts.rights import NotPermitted, Right, accounts_with, require
from allowance_tracking.webhooks.models import Delivery, Webhook


def webhooks_of(person: Person) -> QuerySet[Webhook]:
    """With the secret one can forge events, so only a token that may sign reaches another's."""
    webhooks, token = person.webhooks.all(), person.acting_token
    if token and not token.allows(Right.SIGN):
        webhooks = webhooks.filter(token=token)
    if token and token.accounts is not None:
        webhooks = webhooks.filter(account__in=token.accounts)
    return webhooks


def require_owner(person: Person, webhook: Webhook) -> None:
    if not webhooks_of(person).filter(pk=webhook.pk).exists():
        raise NotPermitted("This is somebody else's webhook.")


def require_reader(person: Person, webhook: Webhook) -> None:
    require_owner(person, webhook)
    if webhook.account:
        require(person, webhook.account, Right.READ)


def log_of(person: Person, webhook: Webhook) -> QuerySet[Delivery]:
    """Without what was said of an account that they may no longer read."""
    readable = accounts_with(person, Right.READ)
    return webhook.deliveries.filter(Q(account=None) | Q(account__in=readable))
