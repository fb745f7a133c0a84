from accounts.models.accounts import Account, AccountPermission, Representation
from accounts.models.certificates import Certificate, Objection, Ownership
from accounts.models.credentials import Invitation
from accounts.models.notices import Notice
from accounts.models.people import Person
from accounts.models.sources import Retirement, Source, Unit
from accounts.models.submissions import Submission, SubmissionFlag

__all__ = [
    "Account",
    "AccountPermission",
    "Certificate",
    "Invitation",
    "Notice",
    "Objection",
    "Ownership",
    "Person",
    "Representation",
    "Retirement",
    "Source",
    "Submission",
    "SubmissionFlag",
    "Unit",
]
