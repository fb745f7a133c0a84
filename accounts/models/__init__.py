from accounts.models.accounts import Account, AccountPermission, Representation
from accounts.models.notices import Notice
from accounts.models.people import Person
from accounts.models.sources import Retirement, Source, Unit
from accounts.models.submissions import Submission

__all__ = [
    "Account",
    "AccountPermission",
    "Notice",
    "Person",
    "Representation",
    "Retirement",
    "Source",
    "Submission",
    "Unit",
]
