from collections.abc import Iterator

from django.http import HttpRequest
from django.urls import reverse

from accounts.topics import COMPLIANCE, PUBLIC_DATA
from hgats.pages.hooks import Link, Topic, navigation

_ALLOWANCES = Topic("Allowances", 20)
_TRADING = Topic("Trading", 30)
_DATA = Topic("Data", 60)

_PAGES = (
    ("Overview", "public", None),
    ("Plants", "public_accounts", None),
    ("Owners", "public_owners", None),
    ("Budgets", "public_budgets", _ALLOWANCES),
    ("Allocations", "public_allocations", _ALLOWANCES),
    ("Holdings", "public_holdings", _ALLOWANCES),
    ("Serials", "public_serials", _ALLOWANCES),
    ("Transactions", "public_transactions", _TRADING),
    ("Prices", "public_prices", _TRADING),
    ("Emissions", "public_emissions", Topic("Emissions", 40)),
    ("Compliance", "public_compliance", COMPLIANCE),
    ("Downloads", "public_data", _DATA),
    ("Journal", "public_journal", _DATA),
)


@navigation.connect
def links(request: HttpRequest) -> Iterator[Link]:
    """They are a visitor's whole menu, and one entry of anybody else's."""
    for order, (label, route, topic) in enumerate(_PAGES):
        under = PUBLIC_DATA if request.user.is_authenticated else topic
        yield Link(label, reverse(route), order=order, under=under)
