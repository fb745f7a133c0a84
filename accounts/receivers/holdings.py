from collections.abc import Iterator, Sequence

from django.http import HttpRequest
from django.urls import reverse

from accounts import hooks
from accounts.holdings.queries import programs_among
from accounts.models import Account, Person
from accounts.rights import Right, accounts_with
from accounts.topics import ACCOUNTS
from hgats.pages.hooks import Link, navigation, visitors_programs
from hgats.program.parameters import Program

_OF_AN_ACCOUNT = (
    "/account-corrections/",
    "/allocations/",
    "/assessments/",
    "/hours/",
    "/monitors/",
    "/submissions/",
    "/units/",
)


@navigation.connect
def links(request: HttpRequest) -> Iterator[Link]:
    if request.user.is_authenticated:
        yield Link("Accounts", reverse("accounts"), order=0, under=ACCOUNTS, also=_OF_AN_ACCOUNT)


@visitors_programs.connect
def programs_of_own_accounts(request: HttpRequest) -> Sequence[Program]:
    if isinstance(person := request.user, Person) and not person.office:
        return programs_among(accounts_with(person, Right.READ))
    return ()


@hooks.account_tabs.connect
def tabs(*, person: Person, account: Account) -> Iterator[Link]:
    yield Link("Overview", account.get_absolute_url(), order=0)
