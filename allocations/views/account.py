"""A plant's allocations, and its requests for the set-aside."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse

from accounts.rights import Right, has_right
from accounts.views.access import account_for, account_page, signed_in
from allocations.models import AllocatedElsewhere, Pool
from allocations.queries.dates import pools_of, states_submit
from allocations.queries.plans import Plans
from allocations.queries.plants import Allocated, allocated_to
from allocations.queries.requests import all_requests
from allocations.queries.set_aside import Eligibility
from allocations.views.listings import ALLOCATED, REQUEST_TONES
from hgats.pages.formats import day, state_name
from hgats.pages.listing import Column, Filter, Listing
from hgats.pages.programs import program_of
from hgats.program.parameters import Program
from hgats.registry import clock


def _allocations(program: Program) -> Listing:
    return Listing(
        "Allocations",
        [
            Column("Vintage", "vintage", sort=True),
            Column("Unit", "unit", sort=True),
            Column("Pool", "pool"),
            Column("Allowances", "allowances", numeric=True, sort=True),
            Column("Serials", "serials", serials=True),
            Column("Status", "status", tag="tone", hint="note"),
            Column("Working", lambda row: row["url"] and "Working", link="url"),
        ],
        filters=[Filter("Pool", "pool", [pool.label for pool in pools_of(program)])],
        empty="Nothing has been allocated to this plant's units yet.",
        download=True,
    )


ELSEWHERE = Listing(
    "Recorded elsewhere",
    [Column("Vintage", "vintage"), Column("Allowances", "allowances", numeric=True)],
)
REQUESTS = Listing(
    "Requests",
    [
        Column("Year", "year"),
        Column("Unit", "unit.identifier"),
        Column("Asked for", "requested", numeric=True),
        Column("Accepted", "accepted", numeric=True),
        ALLOCATED,
        Column("Status", "standing", tag=REQUEST_TONES, hint="reason"),
        Column("Signed", "submission.reference", link="submission.get_absolute_url"),
    ],
    empty="No unit has asked for the set-aside.",
)


def _row(allocated: Allocated) -> dict[str, Any]:
    share, line = allocated.share, allocated.line
    row = {
        "vintage": allocated.vintage,
        "unit": allocated.unit_id,
        "pool": Pool(allocated.pool).label,
        "allowances": allocated.allowances,
        "serials": share and share.serials and str(share.serials),
        "url": line and line.get_absolute_url(),
    }
    if share and share.recorded_at:
        return row | {"status": "Recorded", "tone": "success", "note": day(share.recorded_at)}
    if line and not share:
        note = "Not yet in the account"
        return row | {"status": line.draft.standing, "tone": line.draft.tone, "note": note}
    note = "Until a certificate names this unit"
    return row | {"status": "Waiting", "tone": "warning", "note": note}


def tab(request: HttpRequest, number: str) -> HttpResponse:
    account = account_for(request, number)
    if not account.is_compliance:
        raise Http404
    source, program = account.source, program_of(request)
    now, eligibility = clock.now(), None
    if states_submit(program, Pool.SET_ASIDE) and source.state in program.budgets:
        eligibility = Eligibility(program, source.state, now)
    requests = all_requests(program).filter(unit__source=source).order_by("-year", "unit")
    rows = [_row(each) for each in allocated_to(program, source)]
    year = clock.local_date(now).year
    elsewhere = AllocatedElsewhere.objects.of(program).filter(source=source)
    context = {
        "name": state_name(source.state),
        "trades": Plans(program).trades(source.state, year),
        "year": year,
        "elsewhere": ELSEWHERE.of(request, elsewhere.order_by("vintage")),
        "eligibility": eligibility,
        "may_ask": [
            unit for unit in source.units.all() if eligibility and not eligibility.obstacle(unit)
        ],
        "may_sign": has_right(signed_in(request), account, Right.SIGN),
        "allocations": _allocations(program).of(request, rows),
        "requests": REQUESTS.of(request, requests.select_related("submission")),
    }
    return account_page(request, account, "allocations/account.html", context)
