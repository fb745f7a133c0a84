from collections.abc import Iterator, Sequence
from datetime import datetime

from django.http import HttpRequest
from django.urls import reverse

from accounts import hooks
from accounts.holdings.queries import programs_among
from accounts.holdings.views.holdings import OWN_ACCOUNTS, accounts_table
from accounts.holdings.views.programs import code_among_several
from accounts.models import Account, Person
from accounts.overview import Panel
from accounts.rights import Right, accounts_with
from accounts.topics import ACCOUNTS
from hgats.ledger.queries import totals_by_vintage
from hgats.pages.charts import BarChart, Series
from hgats.pages.hooks import Link, navigation, visitors_programs
from hgats.program.parameters import Program
from hgats.registry.state import programs

_OF_AN_ACCOUNT = (
    "/account-corrections/",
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


@hooks.home_panels.connect
def holdings(*, request: HttpRequest, person: Person, now: datetime) -> Iterator[Panel]:
    if not person.office:
        context = {"accounts": accounts_table(request, OWN_ACCOUNTS)}
        yield Panel(template="ledger/own_accounts.html", context=context, order=80)
    elif person.is_administrator and (charts := list(_issued())):
        yield Panel(template="ledger/issued.html", context={"charts": charts}, order=80)


def _issued() -> Iterator[BarChart]:
    for program in programs():
        if totals := totals_by_vintage(program):
            held, deducted = ([each[column] for each in totals.values()] for column in (0, 1))
            series, code = (
                [Series("Held", held), Series("Deducted", deducted)],
                code_among_several(program),
            )
            title = f"{code} allowances issued" if code else "Allowances issued"
            yield BarChart(title, list(totals), series, axis="Vintage")
