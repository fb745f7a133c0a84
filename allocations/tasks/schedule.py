"""The rule's dates. Each is one job for all the States, which waits for the last one's holidays."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime

from allocations.models import Pool
from allocations.queries.dates import (
    added_at,
    default_section,
    due_section,
    has_default,
    last_year_in_view,
    named_day,
    pools_of,
    recordation_rule,
    states_submit,
    years_due_with,
    years_text,
)
from allocations.services import reminders, schedule
from hgats.jobs.declarations import Occurrence, Run, dated, job
from hgats.pages.formats import citation
from hgats.program.allocation_dates import requests_due
from hgats.program.calendar import DAY, end_of_day, extend_to_business_day, start_of_day
from hgats.program.parameters import Program
from hgats.registry.naming import titled
from hgats.registry.state import program_named, programs

REMINDER_DAYS = (30, 7)
# More than a reminder is early, or holidays make anything late.
_MARGIN = 40 * DAY


@job(
    "allocations.remind_states",
    title="Remind States of their allocations",
    result_label="States reminded",
)
def remind_states(run: Run, *, pools: list[tuple[int, str]], program: str = "") -> int:
    return reminders.remind_states(
        program=program_named(program), pools=[(y, Pool(pool)) for y, pool in pools], now=run.now
    )


@job(
    "allocations.remind_new_units",
    title="Remind new units of the set-aside",
    result_label="People reminded",
)
def remind_new_units(run: Run, *, year: int, program: str = "") -> int:
    return reminders.remind_new_units(program=program_named(program), year=year, now=run.now)


@job(
    "allocations.remind_administrator",
    title="Remind the Administrator of a pool",
    result_label="Reminder sent",
)
def remind_administrator(run: Run, *, year: int, pool: str, program: str = "") -> bool:
    return reminders.remind_administrator(
        program=program_named(program), year=year, pool=Pool(pool), now=run.now
    )


@job(
    "allocations.close_requests",
    title="Work out the set-asides",
    one_transaction=False,
    result_label="Set-asides worked out",
)
def close_requests(run: Run, *, year: int, program: str = "") -> int:
    return len(
        schedule.close_requests(
            program=program_named(program), year=year, now=run.now, progress=run.progress
        )
    )


@job(
    "allocations.assume_defaults",
    title="Assume default allocations",
    one_transaction=False,
    result_label="Defaults assumed",
)
def assume_defaults(run: Run, *, year: int, pool: str, program: str = "") -> int:
    return len(
        schedule.assume_defaults(
            program=program_named(program),
            year=year,
            pool=Pool(pool),
            now=run.now,
            progress=run.progress,
        )
    )


@job(
    "allocations.record",
    title="Record allocations",
    one_transaction=False,
    result_label="Pools recorded",
)
def record(run: Run, *, years: list[int], pool: str, program: str = "") -> int:
    return len(
        schedule.record_pools(
            program=program_named(program),
            years=years,
            pool=Pool(pool),
            now=run.now,
            progress=run.progress,
        )
    )


@dated
def allocation_dates(*, start: datetime, end: datetime) -> Iterator[Occurrence]:
    """The first program's keys have no code, as when it was the only one."""
    for program in programs():
        dates = (_request_dates, _submission_dates, _recordation_dates, _administrators_dates)
        listed = [each for of in dates for each in of(program, start, end)]
        added = added_at(program) if listed else None
        for each in listed:
            if added is None or each.at >= added:
                key, title = each.key, titled(program, each.title)
                if program.prefix:
                    key = f"{key}:{program.prefix}"
                    each.work.arguments["program"] = program.prefix
                yield replace(each, key=key, title=title)


def _request_dates(program: Program, start: datetime, end: datetime) -> Iterator[Occurrence]:
    if program.allocations.set_aside != "requests":
        return
    for year in range(max(start.year - 1, program.first_control_period), end.year + 2):
        due = requests_due(program, year)
        if not _is_near(due, due, start, end):
            continue
        yield Occurrence(
            key=f"allocations.remind_new_units:{year}",
            at=_start_of(program, due - REMINDER_DAYS[0] * DAY),
            title=f"Remind new units to ask for the set-aside of {year}",
            section=program.section("set_aside_requests"),
            work=remind_new_units.of(year=year),
        )
        yield Occurrence(
            key=f"allocations.close_requests:{year}",
            at=_past_for_all(program, due),
            title=f"Grant the set-asides of {year}, and return the rest",
            section=program.section("set_aside_review"),
            work=close_requests.of(year=year),
        )


def _submission_dates(program: Program, start: datetime, end: datetime) -> Iterator[Occurrence]:
    by_day: dict[date, list[tuple[int, str]]] = defaultdict(list)
    for year, pool in _pools(program, end):
        if states_submit(program, pool):
            by_day[named_day(program, year, pool)].append((year, pool.value))
    for due, pools in by_day.items():
        if not _is_near(due, due, start, end):
            continue
        for days in REMINDER_DAYS:
            yield Occurrence(
                key=f"allocations.remind_states:{pools[0][1]}:{pools[0][0]}:{days}",
                at=_start_of(program, due - days * DAY),
                title=f"Remind States of the allocations due in {due.year}, {days} days ahead",
                section=program.section("allocation_timing"),
                work=remind_states.of(pools=pools),
            )
        # One job sees to all the years of a pool that are due together.
        for name, year in {name: year for year, name in reversed(pools)}.items():
            years = years_text(years_due_with(program, year, name))
            which = f"the {Pool(name).label.lower()} of {years}"
            title = f"Say which States did not submit {which}"
            section = due_section(program, year, name)
            if has_default(program, year, name):
                title = f"Assume defaults for {which}"
                section = default_section(program, name)
            yield Occurrence(
                key=f"allocations.assume_defaults:{name}:{year}",
                at=_past_for_all(program, due),
                title=title,
                section=citation(section),
                work=assume_defaults.of(year=year, pool=name),
            )


def _recordation_dates(program: Program, start: datetime, end: datetime) -> Iterator[Occurrence]:
    """As the last day begins. Main pools that wait for deductions have no date."""
    together: dict[tuple[date, date, Pool, str], list[int]] = defaultdict(list)
    for year, pool in _pools(program, end):
        rule = recordation_rule(program, year, pool)
        if rule.by and pool != Pool.SUPPLEMENTAL:
            together[named_day(program, year, pool), rule.by, pool, rule.section].append(year)
    for (due, by, pool, section), years in together.items():
        if _is_near(due, by, start, end):
            at, title = (
                _start_of(program, by),
                f"Record the {pool.label.lower()} of {years_text(years)}",
            )
            if states_submit(program, pool):
                at = max(at, _past_for_all(program, due))
            else:
                title += ", where a State has submitted its own"
            yield Occurrence(
                key=f"allocations.record:{pool.value}:{years[0]}",
                at=at,
                title=title,
                section=citation(section),
                work=record.of(years=years, pool=pool.value),
            )


def _administrators_dates(program: Program, start: datetime, end: datetime) -> Iterator[Occurrence]:
    for year, pool in _pools(program, end):
        due = named_day(program, year, pool)
        if states_submit(program, pool) or not _is_near(due, due, start, end):
            continue
        yield Occurrence(
            key=f"allocations.remind_administrator:{pool.value}:{year}",
            at=_start_of(program, due - REMINDER_DAYS[-1] * DAY),
            title=f"Remind the Administrator of the {pool.label.lower()} of {year}",
            section=citation(recordation_rule(program, year, pool).section),
            work=remind_administrator.of(year=year, pool=pool.value),
        )


def _pools(program: Program, end: datetime) -> Iterator[tuple[int, Pool]]:
    for year in range(program.first_control_period, last_year_in_view(program, end.date()) + 1):
        for pool in pools_of(program):
            yield year, pool


def _is_near(first: date, last: date, start: datetime, end: datetime) -> bool:
    return first - _MARGIN <= end.date() and start.date() <= last + _MARGIN


def _start_of(program: Program, day: date) -> datetime:
    return start_of_day(program, day)


def _past_for_all(program: Program, due: date) -> datetime:
    states = {program.holidays_of(state) for state in program.budgets}
    return end_of_day(program, max(extend_to_business_day(due, state) for state in states))
