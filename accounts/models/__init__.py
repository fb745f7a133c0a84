from accounts.models.accounts import Account, AccountPermission, Representation
from accounts.models.credentials import Invitation
from accounts.models.notices import Notice
from accounts.models.people import Person
from accounts.models.sources import Retirement, Source, Unit
from accounts.models.submissions import Submission, SubmissionFlag

__all__ = [
    "Account",
    "AccountPermission",
    "Invitation",
    "Notice",
    "Person",
    "Representation",
    "Retirement",
    "Source",
    "Submission",
    "SubmissionFlag",
    "Unit",
]
