"""A State's allocations, year by year."""

from dataclasses import dataclass
from datetime import date

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import reverse

from accounts.views.access import in_order
from allocations import hooks
from allocations.models import Draft, Pool, Upload
from allocations.queries.dates import (
    due_day,
    last_year_in_view,
    pools_of,
    states_submit,
    years_text,
)
from allocations.queries.drafts import drafts_seen_by
from allocations.queries.pools import Pools, still_open, waiting_shares
from allocations.queries.to_come import recording_url
from allocations.views.access import person_for, program_for
from allocations.views.listings import DRAFTS, WAITING_SHARES
from hgats.pages.formats import day, state_name
from hgats.pages.listing import Column, Listing
from hgats.program.parameters import Program
from hgats.registry import clock
from hgats.wording import counted

UPLOADS = Listing(
    "Uploads",
    [
        Column("Uploaded", "uploaded_at", link="get_absolute_url"),
        Column("Files", lambda upload: ", ".join(file.name for file in upload.files.all())),
        Column("For", lambda upload: years_text(upload.years)),
        Column(
            "Status",
            "get_status_display",
            tag={"Has faults": "danger", "Needs coal ranks": "warning"},
        ),
    ],
    per_page=5,
)


@dataclass(frozen=True)
class PoolCell:
    """How one pool stands, as a table's cell."""

    label: str
    tone: str = "neutral"
    note: str = ""
    draft: Draft | None = None
    url: str = ""
    """Where the Administrator records it."""

    def html(self) -> str:
        return render_to_string("allocations/standing.html", {"standing": self})


def standing(
    pools: Pools, state: str, year: int, pool: Pool, today: date, *, may_record: bool = False
) -> PoolCell:
    program, found = pools.program, pools.of(state, year, pool)
    if isinstance(found, Draft):
        note = counted(found.allowances, "allowance")
        return PoolCell(found.standing, found.tone, note, found)
    if found and found.is_elsewhere:
        return PoolCell("Recorded elsewhere", "success")
    if found:
        return PoolCell("Recorded", "success", counted(found.allowances, "allowance"))
    if not pools.is_owed(state, year, pool):
        return PoolCell("No budget" if pools.plans.trades(state, year) else "Not trading")
    due, url = due_day(program, state, year, pool), ""
    ahead, late = "To submit", "Not submitted"
    if not states_submit(program, pool):
        ahead, late = "To come", "Not recorded"
        if may_record and (pool == Pool.MAIN or program.last_day(year) < today):
            url = recording_url(program, state, year, pool)
    if clock.is_before_the_start(due):
        return PoolCell(ahead, url=url)
    if due < today:
        return PoolCell(late, "danger", f"Was due {day(due)}", url=url)
    return PoolCell(ahead, "neutral", f"By {day(due)}", url=url)


def standings(
    pools: Pools, state: str, year: int, today: date, *, may_record: bool
) -> dict[str, PoolCell]:
    """A row's cells, for `pool_columns`."""
    return {
        pool.value: standing(pools, state, year, pool, today, may_record=may_record)
        for pool in pools_of(pools.program)
    }


def pool_columns(program: Program) -> list[Column]:
    return [Column(p.label, f"{p.value}.html", hint=f"{p.value}.note") for p in pools_of(program)]


def _years(program: Program) -> Listing:
    columns = [Column("Year", "year"), Column("Budget", "budget", numeric=True)]
    columns += pool_columns(program)
    if states_submit(program, Pool.SET_ASIDE):
        columns.append(
            Column("New units", lambda row: row["requests"] and "Requests", link="requests")
        )
    return Listing("Years", columns)


def state_page(request: HttpRequest, state: str) -> HttpResponse:
    person = person_for(request, state, or_administrator=True)
    program = program_for(request, state)
    pools, today = Pools(program, state), clock.local_date(clock.now())
    first = program.first_control_period
    last = max([last_year_in_view(program, today), *(year for _, year, _ in pools.drafts)])
    years = [
        {
            "year": year,
            "budget": program.budget(state, year),
            **standings(pools, state, year, today, may_record=person.is_administrator),
            "requests": reverse("set_aside", args=[state, year]) if year <= today.year else None,
        }
        for year in range(first, last + 1)
    ]
    drafts = own = (
        drafts_seen_by(person).filter(program_id=program.id, state=state).defer("working")
    )
    if not request.GET.get("drafts-status"):
        drafts = drafts.exclude(status=Draft.Status.DISCARDED)
    uploads = Upload.objects.of(program).filter(state=state, is_administrators=False)
    panels = in_order(hooks.state_panels(request=request, program=program, states=[state]))
    context = {
        "state": state,
        "name": state_name(state),
        "is_authority": person.is_authority,
        "plans": pools.plans.by_state[state],
        "has_drafts": still_open(own).exists(),
        "years": _years(program).of(request, years),
        "drafts": DRAFTS.of(request, drafts.order_by("-created_at", "year", "pk")),
        "uploads": UPLOADS.of(
            request,
            uploads.defer("units", "program_text").prefetch_related("files").order_by("-pk"),
        ),
        "waiting": WAITING_SHARES.of(
            request, waiting_shares(program).filter(recordation__state=state)
        ),
        "panels": [panel.html(request) for panel in panels],
    }
    return render(request, "allocations/state.html", context)
