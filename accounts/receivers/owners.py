from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from accounts import hooks
from accounts.models import Account, OwnerShares, Person
from accounts.overview import Duty, summarized
from accounts.representation.shares import owned, shared_units
from accounts.rights import Right, accounts_with
from accounts.topics import SETTINGS_TAB
from hgats.pages.hooks import Link
from hgats.registry.clock import local_date


@hooks.account_tabs.connect
def tab(*, person: Person, account: Account) -> Iterator[Link]:
    if not account.is_assurance:
        url = reverse("account_owners", args=[account.pk])
        yield Link("Owners", url, order=10, under=SETTINGS_TAB)


@hooks.duties.connect
def outdated_shares(*, person: Person, now: datetime) -> Iterator[Duty]:
    """Shares are optional. Only those that a later list or unit has overtaken are a duty."""
    stated = OwnerShares.objects.filter(ended_at=None).values("account")
    accounts = list(accounts_with(person, Right.REPRESENT).filter(pk__in=stated, closed_at=None))
    numbers, today = [each.number for each in accounts], local_date(now)
    on_file, units = owned(numbers), shared_units(numbers)
    duties = [
        Duty(
            title="Bring the owners' shares up to date",
            url=reverse("account_owners", args=[each.number]),
            subject=each.name,
        )
        for each in accounts
        if on_file[each.number].is_overtaken(units[each.number], today)
    ]
    title = "Bring the owners' shares up to date for {} accounts"
    yield from summarized(duties, title=title, url=reverse("owner_statements"))
