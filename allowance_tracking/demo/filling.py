"""Filling the sandbox, and leaving work for each role."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date, datetime

from accounts.models import Account
from accounts.notices.services import silenced
from accounts.people.services.people import Contact
from accounts.rights import OPERATOR
from allowance_tracking.demo import roles
from allowance_tracking.demo.fleet import made_up_fleet
from allowance_tracking.demo.gas_and_coal import FIRST_YEAR, GasAndCoal
from allowance_tracking.demo.monitored import Monitored
from allowance_tracking.demo.nation import Nation
from allowance_tracking.demo.owners import state_owners
from allowance_tracking.demo.season import VINTAGES_RECORDED, Season
from allowance_tracking.demo.unfinished import (
    draft_a_table,
    draft_by_formula,
    leave_work,
    seat_roles,
)
from allowance_tracking.program_changes import add_program
from hgats.program.allocation_dates import main_pool_due
from hgats.program.baselines import Unit
from hgats.program.parameters import Program
from hgats.registry.services import set_clock
from hgats.registry.state import program_text
from hgats.registry.transactions import atomic

_PLANTS_WITH_WORK = 3
_PLANTS_REPRESENTED = 12
_BROKERS = (roles.BROKER.contact, Contact("Broker of desk 2", "desk-2@example.org"))


def is_filled() -> bool:
    return Account.objects.exists()


def fill(
    program: Program, units: Sequence[Unit] | None, *, progress: Callable[[str], None]
) -> None:
    """With no units, it makes them up."""
    if program.is_mercury:
        _fill_years(program, units, progress)
    else:
        _fill_a_season(program, progress)


def _fill_years(
    program: Program, units: Sequence[Unit] | None, progress: Callable[[str], None]
) -> None:
    """Mercury, up to a day late in January: a year has ended, and is still to be closed.

    Somebody's own fleet may be large, so it gets a shorter history, and no monitors.
    """
    is_made_up = units is None
    nation = Nation(program, made_up_fleet(program) if units is None else units)
    open_year = program.first_control_period + (2 if is_made_up else 1)
    state, plants = _own_plants(nation)
    company = _company(nation, plants)
    monitored = None
    if is_made_up:
        monitored = Monitored(nation, reporting=plants[0], applying=plants[1], year=open_year)
    with atomic():
        with silenced():
            progress(f"Opening {len(nation.plants):,} plants' accounts, and allocating")
            first_due = main_pool_due(program, program.first_control_period)
            seat_roles(program, state=state, now=nation.at(date(first_due.year, 1, 2)))
            nation.establish(
                representatives=dict.fromkeys(company, roles.REPRESENTATIVE.contact),
                brokers=_BROKERS,
            )
            for year in range(program.first_control_period, open_year):
                progress(f"Reporting, trading and deducting for {year}")
                nation.live(year)
                nation.close(year)
            progress(f"Reporting and trading for {open_year}")
            by_hours = monitored.quarter_ended if monitored else None
            nation.live(open_year, unreported=plants[:1], company=company, by_hours=by_hours)
        today = nation.at(date(open_year + 1, 1, 23))
        set_clock(to=today)
        leave_work(nation, state=state, plants=plants, now=today)
        state_owners(nation, plants=company, now=today)
        draft_by_formula(
            nation, state=state, year=open_year + program.allocations.years_ahead, now=today
        )
        if monitored:
            monitored.leave_work(today)


def _fill_a_season(shipped: Program, progress: Callable[[str], None]) -> None:
    """A NOₓ or SO₂ program, up to a day in July: a year is closed, and the next is under way."""
    fleet = GasAndCoal(shipped)
    state, start = (
        fleet.units[0].state,
        datetime(FIRST_YEAR - 1, 1, 4, 10, tzinfo=shipped.time_zone),
    )
    with atomic():
        with silenced():
            text = fleet.program_text(program_text(shipped))
            program = add_program(actor=OPERATOR, text=text, from_year=FIRST_YEAR, now=start)
            season = Season(program, fleet)
            plants = list(season.plants)[:_PLANTS_WITH_WORK]
            progress(f"Opening {len(season.plants):,} plants' accounts, and allocating")
            seat_roles(program, state=state, now=start)
            representatives = dict.fromkeys(plants, roles.REPRESENTATIVE.contact)
            season.establish(representatives=representatives, brokers=_BROKERS)
            progress(f"Reporting, trading and deducting for {FIRST_YEAR}")
            season.live(idle=plants)
        today = season.at(season.today)
        set_clock(to=today)
        leave_work(season, state=state, plants=plants, now=today)
        state_owners(season, plants=plants, now=today)
        if not program.table_rule:
            draft_a_table(
                program, fleet, state=state, year=FIRST_YEAR + VINTAGES_RECORDED, now=today
            )


def _own_plants(nation: Nation) -> tuple[str, list[int]]:
    """A State of modest size, and there the plant that is shortest and two that are longest."""
    sizes = Counter(units[0].state for units in nation.plants.values())
    state = min(sizes, key=lambda each: (abs(sizes[each] - 5), each))
    ranked = sorted(nation.first_margins(state).items(), key=lambda item: item[1])
    plants = [facility_id for facility_id, _ in ranked]
    return state, [plants[0], *plants[:0:-1]][:_PLANTS_WITH_WORK]


def _company(nation: Nation, plants: Sequence[int]) -> list[int]:
    """Those plants, and at most every second of the others, so that there is still a market."""
    others = [each for each in nation.plants if each not in plants]
    return [*plants, *others[1::2]][:_PLANTS_REPRESENTED]
