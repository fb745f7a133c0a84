"""A person's reports and deadlines: for the home page, and for their own calendar."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import chain

from django.urls import reverse

from accounts.models import Account, Person
from accounts.overview import Duty
from accounts.queries.duties import duties_of
from accounts.rights import Right, accounts_with
from compliance.hooks import uncertified_hours
from compliance.queries.obligations import obliged_units, units_of
from compliance.queries.positions import positions_in, trading_year
from compliance.queries.reports import DueReport, all_due_reports
from hgats.pages.programs import url_in
from hgats.program.calendar import DAY, QUARTERS, report_due, transfer_deadline_day
from hgats.program.obligations import Period
from hgats.program.parameters import Program
from hgats.registry.clock import local_date
from hgats.registry.naming import tag_of
from hgats.registry.state import programs
from hgats.wording import counted

MOST_PLANTS_LISTED = 3
"""More than this make one line together."""


def report_duties(person: Person, now: datetime) -> Iterator[Duty]:
    """One for each quarter that is due, whatever its programs: one form reports them all.

    It leads to the quarter's hours, if they are computed.
    """
    accounts = accounts_with(person, Right.SIGN)
    all_due = all_due_reports(accounts, local_date(now))
    by_period: dict[Period, dict[str, list[DueReport]]] = defaultdict(dict)
    for each in all_due:
        by_period[each.period].setdefault(each.account.number, []).append(each)
    hours: dict[tuple[str, Period], str] = {}
    for program in _programs_of(all_due):
        years = {each.period.year for each in all_due}
        found = uncertified_hours(program=program, accounts=accounts, years=years)
        hours |= {(each.account, each.period): each.url for each in chain.from_iterable(found)}
    for period, plants in by_period.items():
        if len(plants) > MOST_PLANTS_LISTED:
            due = list(chain.from_iterable(plants.values()))
            yield _report_duty(due, counted(len(plants), "plant"), reverse("reports_due"))
            continue
        for number, due in plants.items():
            form = url_in(due[0].program, "report_quarter", number, *period)
            duty, url = _report_duty(due, due[0].account.name, form), hours.get((number, period))
            title = f"Certify the hours of {period}{_codes(due)}"
            yield replace(duty, title=title, url=url) if url else duty


def monitor_duties(person: Person, now: datetime) -> Iterator[Duty]:
    """While a new unit's operating days may have run out, and its calendar days have not."""
    today = local_date(now)
    for program in programs():
        if not (days := program.monitoring.operating_days):
            continue
        for unit in obliged_units(program, units_of(accounts_with(person, Right.SIGN))):
            for spell in unit.obligation.spells[-1:]:
                if not (spell.commenced and spell.is_later_unit) or spell.retired_on:
                    continue
                is_open = spell.commenced + days * DAY <= today < spell.monitor_deadline
                if is_open and not spell.monitors.last_operating_day:
                    yield Duty(
                        title=f"If unit {unit.key.unit_id} has run on {days} days, "
                        f"state the {tag_of(program)}date",
                        url=url_in(program, "monitor_dates", unit.pk),
                        due=spell.monitor_deadline,
                        subject=f"Account {unit.account}",
                        section=program.cite("new_unit_deadline"),
                    )


def shortfall_duties(person: Person, now: datetime) -> Iterator[Duty]:
    for program in programs():
        year = trading_year(program, now)
        found = positions_in(program, year, accounts_with(person, Right.SIGN), now)
        short = [each for each in found if each.is_short]
        all_plants = url_in(program, "positions", year=year)
        for group in [short] if len(short) > MOST_PLANTS_LISTED else [[each] for each in short]:
            shortfall = sum(each.standing.shortfall for each in group)
            lacking = counted(shortfall, f"{tag_of(program)}allowance")
            kind = "" if all(each.is_complete for each in group) else "projected "
            is_one = len(group) == 1
            yield Duty(
                title=f"Cover a {kind}shortfall of {lacking} for {year}",
                url=group[0].get_absolute_url() if is_one else all_plants,
                due=group[0].deadline,
                subject=group[0].account.name if is_one else counted(len(group), "plant"),
                section=program.cite("emissions_limit"),
            )


def calendar_dates(person: Person, now: datetime) -> list[Duty]:
    """Every dated duty, and the coming dates."""
    dated = [each for each in chain(duties_of(person, now), coming_dates(person, now)) if each.due]
    return sorted(dated, key=lambda each: each.due or date.max)


def coming_dates(person: Person, now: datetime) -> list[Duty]:
    """Each program's next year of reports and next transfer deadline, soonest first."""
    coming = (each for program in programs() for each in _coming(program, person, now))
    return sorted(coming, key=lambda each: each.due or date.max)


def _coming(program: Program, person: Person, now: datetime) -> Iterator[Duty]:
    readable, tag = accounts_with(person, Right.READ), tag_of(program)
    if not (person.office or readable.exists()):
        return
    units = obliged_units(program, units_of(readable))
    # A general account may trade in any program.
    if tag and not (units or person.office or readable.filter(kind=Account.Kind.GENERAL).exists()):
        return
    year = trading_year(program, now)
    yield Duty(
        title=f"Last day to transfer {tag}allowances or identify serials for {year}",
        url=url_in(program, "positions"),
        due=transfer_deadline_day(program, year),
        section=program.cite("availability"),
    )
    period = Period.of(local_date(now))
    for _ in QUARTERS:
        if owing := [each for each in units if each.obligation.owed(*period).has_report]:
            yield Duty(
                title=f"{tag or 'Emissions '}reports for {period} are due",
                url=reverse("reports_due"),
                due=min(report_due(program, *period, state) for state in {u.state for u in owing}),
                subject=counted(len({each.account for each in owing}), "plant"),
                section=program.cite("quarterly_reports"),
            )
        period = period.following


def _report_duty(due: Sequence[DueReport], subject: str, url: str) -> Duty:
    return Duty(
        title=f"Report emissions for {due[0].period}{_codes(due)}",
        url=url,
        due=min(each.due for each in due),
        subject=subject,
        section=due[0].program.cite("quarterly_reports"),
    )


def _programs_of(due: Sequence[DueReport]) -> list[Program]:
    ids = {each.program.id for each in due}
    return [program for program in programs() if program.id in ids]


def _codes(due: Sequence[DueReport]) -> str:
    codes = ", ".join(program.code for program in _programs_of(due))
    return f" ({codes})" if len(programs()) > 1 else ""
