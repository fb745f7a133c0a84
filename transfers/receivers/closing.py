from collections.abc import Iterator
from datetime import datetime

from django.http import HttpRequest
from django.urls import reverse

from accounts import hooks
from accounts.models import Account, Person
from accounts.overview import Duty, Panel, summarized
from accounts.rights import Right, accounts_with, has_right
from hgats.registry.state import programs
from transfers.models import Closing
from transfers.queries.closing import open_closings


@hooks.duties.connect
def closing_duties(*, person: Person, now: datetime) -> Iterator[Duty]:
    section = programs()[0].cite("idle_accounts")
    notices = open_closings().exclude(last_day=None).select_related("account")
    if person.is_administrator:
        rulings = [
            Duty(
                title="Decide whether an idle account has good cause to stay open",
                url=reverse("good_cause_ruling", args=[each.account_id]),
                subject=each.account.name,
                section=section,
            )
            for each in notices.filter(cause=Closing.Cause.STATED)
        ]
        title = "Decide {} statements of good cause"
        yield from summarized(rulings, title=title, url=reverse("idle_accounts"))
    own = notices.filter(account__in=accounts_with(person, Right.SIGN))
    for each in own.exclude(cause=Closing.Cause.STATED):
        yield Duty(
            title="Answer the notice, or this idle account will be closed",
            url=each.get_absolute_url(),
            due=each.last_day,
            subject=each.account.name,
            section=section,
        )


@hooks.account_panels.connect
def closing_panel(
    *, request: HttpRequest, person: Person, account: Account, now: datetime
) -> Iterator[Panel]:
    if not account.is_general or account.closed_at:
        return
    closing = open_closings().filter(account=account).first()
    if closing or has_right(person, account, Right.REPRESENT):
        context = {"account": account, "closing": closing}
        yield Panel(
            template="transfers/closing_panel.html",
            context=context,
            order=0 if closing else hooks.AFTER_HOLDINGS,
        )


@hooks.filing_panels.connect
def idle_card(*, person: Person, now: datetime) -> Iterator[Panel]:
    if person.is_administrator:
        yield Panel(template="transfers/closing_card.html", context={}, order=10)
