"""Where allocations show in the frame, on an account and on the home page."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Sum
from django.http import HttpRequest
from django.urls import reverse

from accounts import hooks
from accounts.models import Account, Person
from accounts.overview import Panel
from accounts.rights import Right, accounts_with
from accounts.topics import HISTORY_TAB
from allocations.models import Draft, Pool
from allocations.queries.dates import pools_of, states_submit
from allocations.queries.drafts import drafts_seen_by
from allocations.queries.pools import Pools, waiting_shares
from allocations.queries.requests import all_requests
from allocations.views.states import standing
from hgats.pages.hooks import Link, navigation
from hgats.program.parameters import Program
from hgats.registry.clock import local_date
from hgats.registry.naming import titled
from hgats.registry.state import programs

_MOST_LINES = 5


@navigation.connect
def links(request: HttpRequest) -> Iterator[Link]:
    person = request.user
    if isinstance(person, Person) and person.office:
        yield Link("Allocations", reverse("allocations"), order=40)


@hooks.account_tabs.connect
def tabs(*, person: Person, account: Account) -> Iterator[Link]:
    if account.is_compliance:
        url = reverse("account_allocations", args=[account.number])
        yield Link("Allocations", url, order=20, under=HISTORY_TAB)


@hooks.home_panels.connect
def panels(*, request: HttpRequest, person: Person, now: datetime) -> Iterator[Panel]:
    for program in programs():
        for template, context in _panels(program, person, local_date(now)):
            code = program.code if len(programs()) > 1 else ""
            context |= {"program": program, "code": code, "title": titled(program, "Allocations")}
            yield Panel(template=f"allocations/{template}.html", context=context, order=40)


def _panels(
    program: Program, person: Person, today: date
) -> Iterator[tuple[str, dict[str, object]]]:
    year = max(today.year, program.first_control_period)
    if person.is_administrator:
        submitted = Draft.objects.of(program).filter(status=Draft.Status.SUBMITTED)
        statuses = Counter(draft.standing for draft in submitted)
        context: dict[str, object] = {
            "submitted": statuses["Submitted"],
            "defaults": statuses["Default assumed"],
            "waiting": waiting_shares(program).aggregate(total=Sum("allowances"))["total"] or 0,
        }
        yield "home_administrator", context
    elif person.is_authority:
        if person.state not in program.budgets:
            return
        state, pools = person.state, Pools(program, person.state)
        shown = [(year, pool) for pool in pools_of(program)]
        shown += [(y, Pool.MAIN) for y in pools.owed_main_pools(state, today) if y > year][:1]
        rows = [(f"{p.label} for {y}", standing(pools, state, y, p, today)) for y, p in shown]
        context = {"state": state, "rows": rows}
        if not states_submit(program, Pool.MAIN):  # No duty leads to these.
            drafts = drafts_seen_by(person).filter(program_id=program.id, status=Draft.Status.DRAFT)
            keys = {(state, *each) for each in drafts.values_list("year", "pool")}
            context["unsigned"] = sum(not pools.of(*key) for key in keys)
        yield "home_authority", context
    elif program.allocations.set_aside == "requests":
        own = all_requests(program).filter(
            year=today.year, unit__source__account__in=accounts_with(person, Right.READ)
        )
        if requests := list(own.order_by("unit")):
            context = {"requests": requests[:_MOST_LINES], "more": len(requests[_MOST_LINES:])}
            yield "home_requests", context
