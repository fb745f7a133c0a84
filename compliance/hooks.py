from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime

from django.db.models import QuerySet
from django.http import HttpRequest

from accounts.models import Account, Unit
from accounts.overview import Panel
from compliance.uncertified import UncertifiedHours
from hgats.program.obligations import Period
from hgats.program.parameters import Program
from hgats.registry.hooks import Hook


@Hook
def quarter_panels(*, account: Account, period: Period) -> Iterable[Panel]:
    """Other ways to report the quarter, shown above its form."""
    return ()


@Hook
def value_panels(*, program: Program, unit: Unit, period: Period) -> Iterable[Panel]:
    """What else is known of the quarter, beside the Administrator's value for it."""
    return ()


@Hook
def quarter_links(*, account: Account, year: int) -> Mapping[Period, tuple[str, str]]:
    """A label and a URL, beside each quarter of the account's reports."""
    return {}


@Hook
def hours_behind(*, submissions: Collection[int]) -> Mapping[int, str]:
    """For each of these submissions that certified hours, their URL."""
    return {}


@Hook
def uncertified_hours(
    *, program: Program, accounts: QuerySet[Account], years: Collection[int]
) -> Iterable[UncertifiedHours]:
    """The flags, and the computed drafts. One query."""
    return ()


@Hook
def run_panels(*, program: Program, year: int) -> Iterable[Panel]:
    """What else the Administrator should know before running the year."""
    return ()


@Hook
def position_panels(
    *,
    request: HttpRequest,
    program: Program,
    year: int,
    accounts: Sequence[Account],
    is_brief: bool,
    now: datetime,
) -> Iterable[Panel]:
    """More about these plants in an open year. Brief ones go on the home page and the overview."""
    return ()


@Hook
def year_settled(*, program: Program, year: int, account: str | None, now: datetime) -> None:
    """The run is complete, or that account was corrected. It is locked, or else the registry."""
