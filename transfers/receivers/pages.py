"""Where transfers show in the navigation, in banners and on an account's pages."""

from collections.abc import Iterator

from django.db.models import Q
from django.http import HttpRequest
from django.urls import reverse

from accounts import hooks
from accounts.models import Account, Person
from accounts.parties import own_accounts
from accounts.rights import Right, accounts_with
from accounts.topics import HISTORY_TAB, SETTINGS_TAB, TRANSFERS, desk_of
from hgats.pages.hooks import Banner, Link, banners, navigation
from hgats.registry import clock
from transfers.models import Control
from transfers.queries.controls import controls_in_force
from transfers.queries.proposals import left_to_sign
from transfers.queries.transfers import awaiting_decision

_MOST_BANNERS = 3


@navigation.connect
def links(request: HttpRequest) -> Iterator[Link]:
    person = request.user
    if not isinstance(person, Person):
        return
    has_own = own_accounts(person).exists()
    if not (has_own or person.office):
        return
    yield Link("Holdings", reverse("holdings_grid"), order=10, under=desk_of(person))
    yield Link("Roll-forward", reverse("roll_forward"), order=40, under=desk_of(person))
    to_sign = len(left_to_sign(person, clock.now())) if has_own else 0
    yield Link("All transfers", reverse("transfers"), order=0, under=TRANSFERS)
    yield Link("Prepared", reverse("proposals"), order=10, count=to_sign, under=TRANSFERS)
    if has_own:
        yield Link("Deals", reverse("deals"), order=20, under=TRANSFERS)
    if person.is_administrator:
        to_decide = awaiting_decision().count()
        yield Link("Queue", reverse("transfer_queue"), order=30, count=to_decide, under=TRANSFERS)
        yield Link("Stops and review", reverse("transfer_controls"), order=40, under=TRANSFERS)


@banners.connect
def stops(request: HttpRequest) -> Iterator[Banner]:
    person = request.user
    if not isinstance(person, Person):
        return
    theirs = Q(kind=Control.Kind.PAUSE)
    if not person.office:
        theirs |= Q(account__in=accounts_with(person, Right.READ))
    found = list(controls_in_force().filter(theirs).select_related("account").order_by("kind"))
    for stop in found[:_MOST_BANNERS]:
        text = "All transfers are paused. Allocations and deductions go on."
        if stop.account:
            text = f"Transfers out of {stop.account} are suspended."
        yield Banner(text, "danger", Link("Read why", stop.get_absolute_url()))


@hooks.account_tabs.connect
def tabs(*, person: Person, account: Account) -> Iterator[Link]:
    url = reverse("account_history", args=[account.number])
    yield Link("History", url, order=0, under=HISTORY_TAB)
    yield Link(
        "Safeguards", reverse("safeguards", args=[account.number]), order=30, under=SETTINGS_TAB
    )
