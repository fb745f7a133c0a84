from accounts.models.accounts import Account, AccountPermission, Representation
from accounts.models.certificates import Certificate, Objection, OwnerShares, Ownership
from accounts.models.credentials import Agreement, IdentityProof, Invitation, Recovery
from accounts.models.delegations import Delegation
from accounts.models.notices import Notice
from accounts.models.people import Person, PersonEvent
from accounts.models.permits import Permit, PermitApplication
from accounts.models.petitions import Appeal, Petition
from accounts.models.sources import Participation, Retirement, Source, Unit, UnitStatement
from accounts.models.submissions import Submission, SubmissionFlag
from accounts.models.tokens import Token

__all__ = [
    "Account",
    "AccountPermission",
    "Agreement",
    "Appeal",
    "Certificate",
    "Delegation",
    "IdentityProof",
    "Invitation",
    "Notice",
    "Objection",
    "OwnerShares",
    "Ownership",
    "Participation",
    "Permit",
    "PermitApplication",
    "Person",
    "PersonEvent",
    "Petition",
    "Recovery",
    "Representation",
    "Retirement",
    "Source",
    "Submission",
    "SubmissionFlag",
    "Token",
    "Unit",
    "UnitStatement",
]
