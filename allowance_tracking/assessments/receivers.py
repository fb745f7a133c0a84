"""What this app does when a lower one calls a hook."""

from collections.abc import Iterator

from django.urls import reverse

from accounts import hooks
from accounts.models import Account, Person
from accounts.topics import EMISSIONS_TAB
from hgats.pages.hooks import Link


@hooks.account_tabs.connect
def tabs(*, person: Person, account: Account) -> Iterator[Link]:
    if account.is_compliance:
        yield Link(
            "Assessments", reverse("assessments", args=[account.pk]), order=30, under=EMISSIONS_TAB
        )
