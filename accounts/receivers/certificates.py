from collections.abc import Iterable, Iterator
from datetime import datetime

from django.http import HttpRequest
from django.urls import reverse

from accounts import hooks
from accounts.models import Account, Certificate, Person
from accounts.overview import Duty, Panel, summarized
from accounts.representation.queries import certificate_in_force, open_certificates
from accounts.representation.services.confirmation import return_filings_of
from accounts.representation.views.certifying import superseding_url
from accounts.rights import Right, accounts_with, has_right
from accounts.topics import FILINGS
from hgats.pages.hooks import Link, navigation
from hgats.registry.state import programs

Status = Certificate.Status
LATEST_SHOWN = 10


@navigation.connect
def link(request: HttpRequest) -> Iterator[Link]:
    if isinstance(request.user, Person) and not request.user.is_authority:
        yield Link(
            "Filings", reverse("filings"), order=0, under=FILINGS, also=("/appeals/", "/petitions/")
        )


hooks.person_locked.connect(return_filings_of)


def _section_of(certificate: Certificate) -> str:
    program = (certificate.particulars.programs if len(programs()) > 1 else programs())[0]
    is_source = certificate.kind == Account.Kind.COMPLIANCE
    return program.cite("certificate" if is_source else "general_accounts")


@hooks.duties.connect
def certificate_duties(*, person: Person, now: datetime) -> Iterator[Duty]:
    filings = reverse("filings")

    def each(rows: Iterable[Certificate], title: str, summary: str, page: str) -> list[Duty]:
        duties = [
            Duty(
                title=title.format(row.noun.lower()),
                url=reverse(page, args=[row.pk]),
                subject=row.name,
                section=_section_of(row),
            )
            for row in rows
        ]
        return summarized(duties, title=summary, url=filings)

    waiting = open_certificates().order_by("pk")
    if len(programs()) == 1:
        waiting = waiting.defer("content")
    if person.is_administrator:
        yield from each(
            waiting.filter(status=Status.RECEIVED),
            "Confirm or return the {}",
            "Confirm or return {} certificates and applications",
            "certificate_confirm",
        )
    yield from each(
        waiting.filter(status=Status.UNSIGNED, alternate=person),
        "Sign the {} that names you as alternate",
        "Sign {} filings that name you as alternate",
        "certificate",
    )
    represented = accounts_with(person, Right.REPRESENT).values("number")
    yield from each(
        waiting.filter(number__in=represented)
        .exclude(representative=person)
        .exclude(alternate=person),
        "Check the {} that would replace you",
        "Check {} filings that would replace you",
        "certificate",
    )


@hooks.people_panels.connect
def representation_panel(
    *, request: HttpRequest, person: Person, account: Account, now: datetime
) -> Iterator[Panel]:
    context = {
        "account": account,
        "in_force": certificate_in_force(account.number),
        "waiting": open_certificates()
        .filter(number=account.number)
        .select_related("representative"),
        "objections": account.objections.select_related("submission").order_by("-pk")[
            :LATEST_SHOWN
        ],
        "may_file": not account.closed_at and has_right(person, account, Right.REPRESENT),
        "supersede": superseding_url(account),
    }
    yield Panel(template="accounts/filings/people_panel.html", context=context, order=50)
