"""Putting the pages about people within reach."""

from collections.abc import Iterator
from datetime import datetime

from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import urlencode

from accounts import hooks
from accounts.models import Account, AccountPermission, Person, Recovery
from accounts.overview import Duty
from accounts.people.queries.people import PersonStatus, count_by_standing, enrolment_of
from accounts.rights import Right
from accounts.sign_in.second_factor import lacks_second_factor
from accounts.signing.views.review import leads_to_signing
from accounts.topics import ADMINISTRATION, SETTINGS_TAB
from hgats.pages.hooks import MOST_COUNTED, Banner, Link, banners, navigation
from hgats.wording import counted


@navigation.connect
def links(request: HttpRequest) -> Iterator[Link]:
    if isinstance(person := request.user, Person):
        # Somebody who trades by API may never read a notice, and this runs on every page.
        unread = person.notices.filter(read_at=None)[: MOST_COUNTED + 1].count()
        yield Link("Inbox", reverse("inbox"), order=10, count=unread, personal=True)
        if person.is_administrator:
            yield Link("People", reverse("people"), order=0, under=ADMINISTRATION)


@banners.connect
def warn_before_a_long_form(request: HttpRequest) -> Iterator[Banner]:
    person = request.user
    if not isinstance(person, Person):
        return
    if person.office and lacks_second_factor(person):
        link = Link("Set one up", reverse("mfa_activate_totp"))
        yield Banner("You can read, but change nothing, until you have a second factor.", link=link)
        return
    # The Administrator's forms are mostly papers, which others signed.
    if person.is_administrator:
        return
    if leads_to_signing(request) and (step := enrolment_of(person).next_step):
        link = Link("See what is left to do", reverse("signature_agreement"))
        yield Banner(f"You can't sign yet. {step}", link=link)


@hooks.account_tabs.connect
def tabs(*, person: Person, account: Account) -> Iterator[Link]:
    yield Link(
        "People", reverse("account_people", args=[account.number]), order=0, under=SETTINGS_TAB
    )


@hooks.duties.connect
def get_ready_to_sign(*, person: Person, now: datetime) -> Iterator[Duty]:
    enrolment = enrolment_of(person)
    if enrolment.is_complete or _is_agent_who_never_signs(person):
        return
    if enrolment.missing_record:
        title = (
            "Prove your identity to the Administrator, so that you can sign"
            if enrolment.agreement
            else "Accept the signature agreement, so that you can sign"
        )
        yield Duty(title=title, url=reverse("signature_agreement"), section="3.2000(b)(5)")
    if enrolment.lacks_second_factor:
        title = "Set up a second factor, so that you can sign"
        yield Duty(title=title, url=reverse("mfa_activate_totp"), section="3.2000(b)(5)")


@hooks.duties.connect
def look_after_people(*, person: Person, now: datetime) -> Iterator[Duty]:
    if not person.is_administrator:
        return
    counts = count_by_standing(besides=person)
    titles = {
        PersonStatus.LOCKED: "Look into a possible theft: {} locked",
        PersonStatus.NO_IDENTITY: "Record the identity of {}",
    }
    for standing, title in titles.items():
        if count := counts.get(standing):
            yield Duty(
                title=title.format(counted(count, "person,people")),
                url=f"{reverse('people')}?{urlencode({'people-standing': standing})}",
            )
    if waiting := Recovery.objects.filter(status=Recovery.Status.WAITING).count():
        title = f"Review {counted(waiting, 'request')} for a new second factor or address"
        yield Duty(title=title, url=reverse("recoveries"))


def _is_agent_who_never_signs(person: Person) -> bool:
    granted = AccountPermission.objects.filter(user=person)
    rights = set(granted.values_list("permission__codename", flat=True).distinct())
    return bool(rights) and Right.SIGN not in rights
