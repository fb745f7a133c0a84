from collections.abc import Iterator

from accounts import hooks
from accounts.acts import Act
from accounts.models import Account, Person
from accounts.overview import Tab
from ledger.services import enter


@hooks.journal.connect
def enter_in_journal(*, act: Act) -> None:
    enter(act=act)


@hooks.account_tabs.connect
def tabs(*, person: Person, account: Account) -> Iterator[Tab]:
    yield Tab(label="Overview", url=account.get_absolute_url(), order=0)
