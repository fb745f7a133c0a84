"""Filling the sandbox, up to a day late in January: a year has ended, and is still to be closed."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date

from accounts.models import Account
from accounts.notices.services import silenced
from accounts.people.services.people import Contact
from allowance_tracking.demo import roles
from allowance_tracking.demo.monitored import Monitored
from allowance_tracking.demo.nation import Nation
from allowance_tracking.demo.unfinished import leave_work, seat_roles
from hgats.program.baselines import Unit
from hgats.program.parameters import Program
from hgats.registry.services import set_clock
from hgats.registry.transactions import atomic

_PLANTS_REPRESENTED = 3


def is_filled() -> bool:
    return Account.objects.exists()


def fill(
    program: Program, units: Sequence[Unit], *, is_made_up: bool, progress: Callable[[str], None]
) -> None:
    """Somebody's own fleet may be large, so it gets a shorter history, and no monitors."""
    nation = Nation(program, units)
    open_year = program.first_control_period + (2 if is_made_up else 1)
    state, plants = _own_plants(nation)
    monitored = None
    if is_made_up:
        monitored = Monitored(nation, reporting=plants[0], applying=plants[1], year=open_year)
    with atomic():
        with silenced():
            progress(f"Opening {len(nation.plants):,} plants' accounts, and allocating")
            seat_roles(state=state, now=nation.at(date(program.allocations.initial_due.year, 1, 2)))
            nation.establish(
                representatives=dict.fromkeys(plants, roles.REPRESENTATIVE.contact),
                brokers=[roles.BROKER.contact, Contact("Broker of desk 2", "desk-2@example.org")],
            )
            for year in range(program.first_control_period, open_year):
                progress(f"Reporting, trading and deducting for {year}")
                nation.live(year)
                nation.close(year)
            progress(f"Reporting and trading for {open_year}")
            by_hours = monitored.quarter_ended if monitored else None
            nation.live(open_year, unreported=plants[:1], idle=plants, by_hours=by_hours)
        today = nation.at(date(open_year + 1, 1, 23))
        set_clock(to=today)
        leave_work(nation, state=state, plants=plants, year=open_year, now=today)
        if monitored:
            monitored.leave_work(today)


def _own_plants(nation: Nation) -> tuple[str, list[int]]:
    """A State of modest size, and there the plant that is shortest and two that are longest."""
    sizes = Counter(units[0].state for units in nation.plants.values())
    state = min(sizes, key=lambda each: (abs(sizes[each] - 5), each))
    ranked = sorted(nation.first_margins(state).items(), key=lambda item: item[1])
    plants = [facility_id for facility_id, _ in ranked]
    return state, [plants[0], *plants[:0:-1]][:_PLANTS_REPRESENTED]
