"""An account's People tab."""

from django.http import HttpRequest, HttpResponse

from accounts import hooks
from accounts.queries.accounts import delegations_in_force
from accounts.rights import Right, has_right
from accounts.views.access import account_for, account_page, in_order, signed_in
from accounts.views.submissions_table import submissions_table
from hgats.pages.listing import Column, Listing
from hgats.registry import clock

FORMER_REPRESENTATIVES = Listing(
    "Former representatives",
    [
        Column("Name", "person.name"),
        Column("Role", "get_role_display"),
        Column("From", "began_at"),
        Column("Until", "ended_at", sort=True),
    ],
    per_page=10,
)
FORMER_AGENTS = Listing(
    "Former agents",
    [
        Column("Name", "agent.name", hint="get_extent_display"),
        Column("From", "began_at"),
        Column("Until", "ended_at", sort=True),
        Column("Why it ended", "why_ended"),
    ],
    per_page=10,
)


def account_people(request: HttpRequest, number: str) -> HttpResponse:
    account, person = account_for(request, number), signed_in(request)
    terms = account.representations.select_related("person")
    ended = account.delegations.exclude(ended_at=None).select_related("agent")
    panels = hooks.people_panels(request=request, person=person, account=account, now=clock.now())
    context = {
        "terms": terms.filter(ended_at=None).order_by("-role"),
        "former_terms": FORMER_REPRESENTATIVES.of(
            request, terms.exclude(ended_at=None).order_by("-pk")
        ),
        "delegations": delegations_in_force().filter(account=account).order_by("pk"),
        "former_agents": FORMER_AGENTS.of(request, ended.order_by("-ended_at")),
        "submissions": submissions_table(request, account.submissions.all()),
        "represents": has_right(person, account, Right.REPRESENT),
        "panels": [panel.html(request) for panel in in_order(panels)],
    }
    return account_page(request, account, "accounts/people/account_people.html", context)
