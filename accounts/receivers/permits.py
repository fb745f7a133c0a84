from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta

from django.db.models import Q
from django.http import HttpRequest
from django.urls import reverse

from accounts import hooks
from accounts.models import Account, Person, Petition, Source, UnitStatement
from accounts.overview import Duty, Panel, summarized
from accounts.permits.queries import PermitStatus, sources_permitted_by, standings, with_permits
from accounts.queries.participation import programs_by_account, programs_of
from accounts.rights import Right, accounts_with
from accounts.topics import FILINGS, SETTINGS_TAB
from hgats.pages.hooks import Link, navigation
from hgats.pages.programs import url_in
from hgats.program.parameters import Program
from hgats.registry.clock import local_date
from hgats.registry.naming import with_code
from hgats.registry.state import programs

HORIZON = timedelta(days=366)
"""An application that is due later than this is not yet on the home page."""


def _sees_permits(person: Person) -> bool:
    ids = [program.id for program in with_permits(programs())]
    if person.office or not ids:
        return bool(ids)
    # Every page asks, so it spares the join where every plant has permits.
    plants = Q(source__units__participations__program_id__in=ids)
    if len(ids) == len(programs()):
        plants = Q(kind=Account.Kind.COMPLIANCE)
    return accounts_with(person, Right.READ).filter(plants).exists()


@navigation.connect
def link(request: HttpRequest) -> Iterator[Link]:
    if isinstance(person := request.user, Person):
        also = ("/permits/", "/units/statements/")
        if _sees_permits(person):
            yield Link("Permits", reverse("permits"), order=10, under=FILINGS, also=also)
        elif person.office:
            yield Link("Units", reverse("unit_statements"), order=10, under=FILINGS, also=also)


@hooks.account_tabs.connect
def tab(*, person: Person, account: Account) -> Iterator[Link]:
    if account.is_compliance:
        label = "Units and permit" if with_permits(programs_of(account)) else "Units"
        yield Link(label, reverse("units", args=[account.pk]), order=20, under=SETTINGS_TAB)


@hooks.filing_panels.connect
def petitions_card(*, person: Person, now: datetime) -> Iterator[Panel]:
    if person.is_administrator:
        yield Panel(template="accounts/filings/petitions_card.html", context={}, order=20)


def _duty(
    standing: PermitStatus, title: str, page: str, section: str, due: date | None = None
) -> Duty:
    account, program = standing.source.account, standing.program
    return Duty(
        title=with_code(program, title),
        url=url_in(program, page, account.number),
        due=due,
        subject=account.name,
        section=program.cite(section),
    )


def _first_programs(numbers: Sequence[str]) -> dict[str, Program]:
    if len(programs()) == 1:
        return dict.fromkeys(numbers, programs()[0])
    return {number: own[0] for number, own in programs_by_account(set(numbers)).items()}


@hooks.duties.connect
def applications_due(*, person: Person, now: datetime) -> list[Duty]:
    sources = Source.objects.filter(account__in=accounts_with(person, Right.SIGN))
    duties = [
        _duty(
            each,
            "Apply to renew the permit"
            if each.permit and not each.uncovered
            else "Apply for a permit",
            "permit_apply",
            "permit_applications",
            due,
        )
        for each in standings(sources)
        if (due := each.due) and due <= local_date(now) + HORIZON
    ]
    return summarized(duties, title="Apply for the permits of {} plants", url=reverse("permits"))


@hooks.duties.connect
def decisions_due(*, person: Person, now: datetime) -> Iterator[Duty]:
    if not person.office:
        return
    permits, own = reverse("permits"), standings(sources_permitted_by(person))
    applied = [
        _duty(each, "Decide the permit application", "permit_issue", "permits")
        for each in own
        if each.application
    ]
    yield from summarized(applied, title="Decide {} permit applications", url=permits)
    stale = [
        _duty(each, "Amend the permit for a retired unit", "permit_issue", "retirement_permit")
        for each in own
        if each.lacks_exemption and not each.application
    ]
    yield from summarized(stale, title="Amend {} permits for retired units", url=permits)


@hooks.duties.connect
def statements_to_decide(*, person: Person, now: datetime) -> list[Duty]:
    if not person.office:
        return []
    statements = UnitStatement.objects.filter(status=UnitStatement.Status.WAITING)
    if person.is_authority:
        statements = statements.filter(unit__source__state=person.state)
    rows = list(statements.select_related("unit__source__account"))
    first = _first_programs([each.unit.source.account_id for each in rows])
    waiting = [
        Duty(
            title=f"Confirm or reject unit {each.unit.identifier}'s statement of {each.kind}",
            url=each.get_absolute_url(),
            subject=each.unit.source.account.name,
            section=first[each.unit.source.account_id].cite(
                "applicability" if each.kind == UnitStatement.Kind.APPLICABILITY else "retirement"
            ),
        )
        for each in rows
    ]
    url = reverse("permits" if with_permits(programs()) else "unit_statements")
    return summarized(waiting, title="Confirm or reject {} statements about units", url=url)


@hooks.duties.connect
def petitions_to_decide(*, person: Person, now: datetime) -> list[Duty]:
    if not person.is_administrator:
        return []
    rows = list(Petition.objects.filter(status=Petition.Status.PENDING).select_related("account"))
    first = _first_programs([each.account_id for each in rows])
    petitions = [
        Duty(
            title="Decide the petition",
            url=each.get_absolute_url(),
            subject=each.account.name,
            section=first[each.account_id].cite("petitions"),
        )
        for each in rows
    ]
    return summarized(petitions, title="Decide {} petitions", url=reverse("petitions"))
