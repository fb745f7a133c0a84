from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime

from django.http import HttpRequest

from accounts.models import Account, Person, Source, Submission
from accounts.overview import Duty, Panel
from hgats.pages.hooks import Link
from hgats.program.parameters import Program
from hgats.registry.hooks import Hook


@Hook
def sources_certified(*, sources: Sequence[Source], now: datetime) -> None:
    """Their accounts are open, and their lists of units are up to date. An import has hundreds."""


@Hook
def unit_changed(*, source: Source, now: datetime) -> None:
    """The applicability or the dates of one of its units have changed. Its account is locked."""


@Hook
def duties(*, person: Person, now: datetime) -> Iterable[Duty]:
    """What the person has to do, and by when. A receiver's count of queries is fixed."""
    return ()


@Hook
def home_panels(*, request: HttpRequest, person: Person, now: datetime) -> Iterable[Panel]:
    """Sections of the person's home page."""
    return ()


AFTER_HOLDINGS = 95
"""An account's panels of this order or later stand beneath its holdings."""


@Hook
def account_panels(
    *, request: HttpRequest, person: Person, account: Account, now: datetime
) -> Iterable[Panel]:
    """Sections of an account's overview, for a person who may read it."""
    return ()


@Hook
def forward_balances(
    *, program: Program, person: Person, numbers: Collection[str], now: datetime
) -> Iterable[tuple[str, Mapping[str, object]]]:
    """What these accounts are to deliver or receive later, as far as the person may know."""
    return ()


@Hook
def filing_panels(*, person: Person, now: datetime) -> Iterable[Panel]:
    """Cards on the Filings page."""
    return ()


@Hook
def account_tabs(*, person: Person, account: Account) -> Iterable[Link]:
    """The pages of an account, for a person who may read it."""
    return ()


@Hook
def people_panels(
    *, request: HttpRequest, person: Person, account: Account, now: datetime
) -> Iterable[Panel]:
    """Sections of an account's People tab, after its representatives."""
    return ()


@Hook
def person_appointed(*, person: Person, now: datetime) -> None:
    """The person has become an Administrator or a permitting authority."""


@Hook
def person_locked(*, person: Person, now: datetime) -> None:
    """Somebody else may have the person's credentials. Stop what they began, and their tokens."""


@Hook
def rights_reduced(*, person: Person, account: Account | None, now: datetime) -> None:
    """The person may now do less for the account. With none, they can act for no account."""


@Hook
def person_cleared(*, person: Person, now: datetime) -> None:
    """The Administrator has checked with the person, and let them in afresh."""


@Hook
def submission_panels(*, submission: Submission, person: Person) -> Iterable[Panel]:
    """What became of a submission, for its copy of record. Its signer may have lost the account."""
    return ()
