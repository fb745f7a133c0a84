"""Where transfers show in the navigation, on the home page and on an account's pages."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Count, Min, Q
from django.http import HttpRequest
from django.urls import reverse

from accounts import hooks
from accounts.models import Account, Person
from accounts.overview import Duty, Tab
from accounts.rights import Right, accounts_with
from pages.formats import counted
from pages.hooks import Banner, Link, banners, navigation
from registry.clock import local_date
from transfers.models import Control, Safeguards
from transfers.queries.controls import controls_in_force
from transfers.queries.proposals import awaiting
from transfers.queries.transfers import awaiting_decision

MOST_DUTIES = 3


@navigation.connect
def link(request: HttpRequest) -> Iterator[Link]:
    person = request.user
    if not isinstance(person, Person):
        return
    if person.is_administrator:
        waiting = awaiting_decision().count()
    elif person.is_authority:
        waiting = 0
    elif accounts_with(person, Right.READ).exists():
        waiting = awaiting(person).count()
    else:
        return
    yield Link("Transfers", reverse("transfers"), order=30, count=waiting)


@banners.connect
def stops(request: HttpRequest) -> Iterator[Banner]:
    person = request.user
    if not isinstance(person, Person):
        return
    theirs = Q(kind=Control.Kind.PAUSE)
    if not person.office:
        theirs |= Q(account__in=accounts_with(person, Right.READ))
    found = list(controls_in_force().filter(theirs).select_related("account").order_by("kind"))
    for stop in found[:MOST_DUTIES]:
        text = "All transfers are paused. Allocations and deductions go on."
        if stop.account:
            text = f"Transfers out of {stop.account} are suspended."
        yield Banner(text, "danger", Link("Read why", stop.get_absolute_url()))


@hooks.account_tabs.connect
def tabs(*, person: Person, account: Account) -> Iterator[Tab]:
    yield Tab(label="Transfers", url=reverse("account_transfers", args=[account.number]), order=30)
    yield Tab(label="Safeguards", url=reverse("safeguards", args=[account.number]), order=80)


@hooks.duties.connect
def to_decide(*, person: Person, now: datetime) -> Iterator[Duty]:
    if not person.is_administrator:
        return
    queue = awaiting_decision().aggregate(
        pending=Count("pk", filter=Q(stay="")),
        due=Min("record_by", filter=Q(stay="")),
        stopped=Count("pk", filter=~Q(stay="")),
    )
    url = reverse("transfer_queue")
    if queue["pending"]:
        title = f"Review {counted(queue['pending'], 'transfer')}"
        yield Duty(title=title, url=url, due=queue["due"], section="60.4161(a)")
    if queue["stopped"]:
        yield Duty(title=f"Decide {counted(queue['stopped'], 'stopped transfer')}", url=url)


@hooks.duties.connect
def to_sign(*, person: Person, now: datetime) -> Iterator[Duty]:
    proposals = list(awaiting(person).select_related("transferor", "transferee"))
    if len(proposals) > MOST_DUTIES:
        title = f"Sign or decline {len(proposals):,} prepared transfers"
        yield Duty(title=title, url=reverse("proposals"), section="60.4160")
        return
    for each in proposals:
        verb = "Approve" if each.first_signature_id else "Sign"
        what = counted(each.quantity, "allowance")
        yield Duty(
            title=f"{verb} or decline the transfer of {what} to {each.transferee.name}",
            url=each.get_absolute_url(),
            subject=each.transferor.name,
            section="60.4160",
        )


@hooks.duties.connect
def to_check(*, person: Person, now: datetime) -> Iterator[Duty]:
    loosening = Safeguards.objects.filter(
        account__in=accounts_with(person, Right.REPRESENT), loosens_at__gt=now
    )
    for each in loosening.select_related("account").order_by("loosens_at")[:MOST_DUTIES]:
        yield Duty(
            title="Check the loosening of the safeguards, and cancel it if it is not yours",
            url=reverse("safeguards", args=[each.account_id]),
            due=each.loosens_at and local_date(each.loosens_at),
            subject=each.account.name,
        )
