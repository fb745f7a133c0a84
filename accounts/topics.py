"""The main menu's entries and an account's tabs. Each app puts its own pages under them."""

from accounts.models import Person
from hgats.pages.hooks import Topic

ACCOUNTS = Topic("Accounts", 10)
DESK = Topic("Desk", 20)
TRANSFERS = Topic("Transfers", 30)
COMPLIANCE = Topic("Compliance", 50)
FILINGS = Topic("Filings", 60)
ADMINISTRATION = Topic("Administration", 80)
PUBLIC_DATA = Topic("Public data", 90)

POSITION_TAB = Topic("Position", 10)
HISTORY_TAB = Topic("History", 20)
EMISSIONS_TAB = Topic("Emissions", 30)
SETTINGS_TAB = Topic("Settings", 40)


def desk_of(person: Person) -> Topic:
    """An office holds no allowances, so it reads the holders' figures beside their accounts."""
    return ACCOUNTS if person.office else DESK
