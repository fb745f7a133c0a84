"""Finding an account from what a person typed."""

import re

from django.db.models import Q

from accounts.models import Account

MOST_MATCHES = 20
_NUMBER_AT_THE_END = re.compile(r"(?:^|\()(\w{12})\)?$")


def find_accounts(text: str) -> list[Account]:
    """The account with that number, as in "Name (number)", or else the open ones that match."""
    accounts = Account.objects.select_related("source")
    text = text.strip()
    number = _NUMBER_AT_THE_END.search(text)
    if number and (exact := list(accounts.filter(pk=number[1].upper()))):
        return exact
    for word in text.split()[:8]:
        accounts = accounts.filter(Q(name__icontains=word) | Q(number__icontains=word))
    return list(accounts.filter(closed_at=None).order_by("name", "pk")[: MOST_MATCHES + 1])
