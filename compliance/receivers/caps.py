"""The emissions of States that do not trade, on the pages of their allocations."""

from collections.abc import Collection, Iterator

from django.http import HttpRequest

from accounts.overview import Panel
from allocations import hooks
from allocations.models import Pool
from allocations.queries.dates import states_submit
from compliance.queries.caps import capped_years
from hgats.pages.formats import state_name
from hgats.pages.listing import Column, Listing
from hgats.program.parameters import Program
from hgats.registry import clock


def _listing(program: Program) -> Listing:
    return Listing(
        "Emissions against the cap",
        [
            Column("State", lambda capped: state_name(capped.state)),
            Column("Year", "year"),
            Column(f"Cap ({program.symbol})", "budget", numeric=True),
            Column(f"Reported ({program.symbol})", "emitted", numeric=True),
            Column(f"Over by ({program.symbol})", "over", numeric=True),
            Column("Quarterly reports", "reports", numeric=True),
            Column(
                "So far", "standing", tag={"Over the cap": "danger", "Within the cap": "success"}
            ),
        ],
        per_page=15,
        download=True,
    )


@hooks.state_panels.connect
def emissions_against_the_cap(
    *, request: HttpRequest, program: Program, states: Collection[str]
) -> Iterator[Panel]:
    if not states_submit(program, Pool.MAIN):
        return
    first, latest = program.first_control_period, clock.local_date(clock.now()).year
    capped = capped_years(program, states, range(latest, first - 1, -1))
    context = {"capped": _listing(program).of(request, capped), "is_one_state": len(states) == 1}
    yield Panel(template="compliance/caps_panel.html", context=context, order=0)
