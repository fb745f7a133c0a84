"""The demo's sample people, who go by their roles."""

from pathlib import Path
from secrets import randbelow
from typing import NamedTuple

from django.conf import settings

from accounts.models import Submission
from accounts.people.services.people import Contact, find_or_add_person
from accounts.signing.documents import Signature
from hgats.program.parameters import Program
from hgats.registry.state import current_registry, programs


class Role(NamedTuple):
    name: str
    title: str
    invitation: str

    @property
    def email(self) -> str:
        return f"{self.name}@demo.example.org"

    @property
    def contact(self) -> Contact:
        return Contact(self.title, self.email)

    def signature(self) -> Signature:
        return signed_by(self.contact)


def signed_by(contact: Contact) -> Signature:
    return Signature(signer=find_or_add_person(contact), method=Submission.Method.PASSWORD)


REPRESENTATIVE = Role(
    "representative",
    "Designated representative",
    "Certify a report, cover the plants that are short, close a month, and plan for 2018.",
)
AGENT = Role(
    "agent",
    "Agent",
    "A plant that you work for is short. Prepare a transfer for its representative to sign.",
)
BROKER = Role(
    "broker",
    "Broker",
    "You trade from a general account. A sale and an offer wait for your signature.",
)
AUTHORITY = Role(
    "authority",
    "Permitting authority",
    "Two years of allocations are drafted. Check a unit's working, and sign them.",
)
ADMINISTRATOR = Role(
    "administrator",
    "Administrator",
    "Confirm a certificate, move the clock past the deadline, and close the year.",
)
ROLES = (REPRESENTATIVE, AGENT, BROKER, AUTHORITY, ADMINISTRATOR)
_IN_A_SEASON = {
    REPRESENTATIVE: "One of your plants paid a penalty last year. It is heading short again, its "
    "report is due, and your agent has prepared a transfer.",
    AGENT: "A plant that you work for is heading short. Prepare a transfer for its representative "
    "to sign.",
    AUTHORITY: "Two years of allocations are drafted from your State's table. Check and sign them.",
    ADMINISTRATOR: "Confirm a certificate, and see how last year was closed with one plant short.",
}
_BY_THE_RULE = {AUTHORITY: "The rule itself allocates here. See how your State's plants stand."}


def offered_roles() -> tuple[Role, ...]:
    """None, unless this is a sandbox that `hgats demo` has filled."""
    if not (current_registry().is_sandbox and _password_file().exists()):
        return ()
    program = programs()[0]
    own = {} if program.is_mercury else _IN_A_SEASON | (_BY_THE_RULE if program.table_rule else {})
    return tuple(role._replace(invitation=own.get(role, role.invitation)) for role in ROLES)


def sandbox_password() -> str:
    return _password_file().read_text()


def make_sandbox_password(program: Program) -> str:
    word = "mercury" if program.is_mercury else "allowance"
    _password_file().write_text(f"{word}-{randbelow(10**6):06d}")
    return sandbox_password()


def _password_file() -> Path:
    return Path(settings.HGATS_HOME) / "demo-password"
