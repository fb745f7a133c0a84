"""What this app adds to the frame, the home page and an account's pages."""

from collections.abc import Iterator
from datetime import datetime

from django.http import HttpRequest
from django.urls import reverse

from accounts import hooks
from accounts.models import Account, Person
from accounts.overview import Duty, Panel, summarized
from accounts.topics import EMISSIONS_TAB, FILINGS
from allowance_tracking.certification.queries.standings import (
    sources_read_by,
    standings,
    standings_of,
)
from allowance_tracking.certification.standing import CertificationStatus
from hgats.pages.hooks import Link, navigation
from hgats.registry.clock import local_date
from hgats.registry.state import programs

MOST_ON_A_PANEL = 5


@navigation.connect
def link(request: HttpRequest) -> Iterator[Link]:
    if isinstance(request.user, Person) and request.user.is_authority:
        yield Link("Monitors", reverse("monitors"), order=20, under=FILINGS)


@hooks.account_tabs.connect
def tab(*, person: Person, account: Account) -> Iterator[Link]:
    if account.is_compliance:
        yield Link(
            "Monitoring", reverse("monitoring", args=[account.pk]), order=20, under=EMISSIONS_TAB
        )


@hooks.filing_panels.connect
def card(*, person: Person, now: datetime) -> Iterator[Panel]:
    if person.is_administrator:
        context = {"by_states": not _some_has_no_permits()}
        yield Panel(template="certification/card.html", context=context, order=25)


@hooks.duties.connect
def decisions_due(*, person: Person, now: datetime) -> list[Duty]:
    if not (person.is_authority or (person.is_administrator and _some_has_no_permits())):
        return []
    found = standings(sources_read_by(person), local_date(now), past=True)
    duties = [
        duty for each in found if each.is_reviewed_by(person) for duty in _decisions_due(each)
    ]
    return summarized(duties, title="Decide {} monitor certifications", url=reverse("monitors"))


def _some_has_no_permits() -> bool:
    return not all(each.has_permits for each in programs())


def _decisions_due(standing: CertificationStatus) -> Iterator[Duty]:
    system, plant = standing.system, standing.source.account.name
    unanswered = {
        each.application
        for each in standing.awaited
        if each.answer_by and each.answer_by < standing.today
    }
    for each in standing.open_applications:
        if each.review_ends or each in unanswered:
            yield Duty(
                title=f"Decide the {each.purpose} of the {system}",
                url=each.get_absolute_url(),
                due=each.review_ends,
                subject=plant,
                section=standing.program.cite("application_review"),
            )
    if standing.answered_question or None in unanswered:
        title, url = (
            f"Rule on the earlier certification of the {system}",
            standing.get_absolute_url(),
        )
        yield Duty(
            title=title, url=url, subject=plant, section=standing.program.cite("already_certified")
        )


def _not_counting(found: list[CertificationStatus]) -> Iterator[Panel]:
    if lacking := [each for each in found if each.evidence]:
        context = {
            "standings": lacking[:MOST_ON_A_PANEL],
            "count": len(lacking),
            "program": lacking[0].program,
        }
        yield Panel(template="certification/not_counting.html", context=context, order=35)


@hooks.home_panels.connect
def own_monitors(*, request: HttpRequest, person: Person, now: datetime) -> Iterator[Panel]:
    if not person.is_administrator:
        yield from _not_counting(standings(sources_read_by(person), local_date(now)))


@hooks.account_panels.connect
def accounts_monitors(
    *, request: HttpRequest, person: Person, account: Account, now: datetime
) -> Iterator[Panel]:
    if account.is_compliance:
        yield from _not_counting(standings_of(account.source, local_date(now)))
