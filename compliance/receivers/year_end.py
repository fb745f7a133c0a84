"""Where the year's end shows: navigation, the banner, the account's tab, and duties."""

from collections.abc import Iterator
from datetime import datetime

from django.http import HttpRequest
from django.urls import reverse

from accounts import hooks
from accounts.models import Account, Person
from accounts.overview import Duty, Panel
from accounts.rights import Right, accounts_with
from accounts.topics import COMPLIANCE, POSITION_TAB
from allocations.queries.to_come import pools_to_come
from compliance.hooks import run_panels
from compliance.position_wording import allowances_of, year_name
from compliance.queries.corrections import all_differences
from compliance.queries.dates import MOST_PLANTS_LISTED
from compliance.queries.deductions import final_outcomes
from compliance.queries.readiness import next_year_to_close
from compliance.views.outcome_parts import TONES, Result
from hgats.ledger.models import ControlPeriod
from hgats.pages import hooks as frame
from hgats.pages.programs import url_in
from hgats.program.calendar import DAY, transfer_deadline
from hgats.program.parameters import Program
from hgats.registry.naming import title_in
from hgats.registry.state import program_by_id, programs
from hgats.wording import counted
from transfers.wording import allowances

MOST_DEBTS_LISTED = 5
RESULTS_SHOWN_FOR = 90 * DAY


@frame.navigation.connect
def links(request: HttpRequest) -> Iterator[frame.Link]:
    person = request.user
    if isinstance(person, Person) and (person.is_administrator or person.is_authority):
        yield frame.Link("Year-end", reverse("year_end"), order=10, under=COMPLIANCE)


@frame.banners.connect
def run_in_progress(request: HttpRequest) -> Iterator[frame.Banner]:
    """Holdings and histories show each batch as it commits, so every page says what that means."""
    running = ControlPeriod.all_programs.filter(completed_at=None).order_by("program_id")
    for program_id, year in running.values_list("program_id", "year"):
        name = year_name(program_by_id(program_id), year)
        yield frame.Banner(
            f"The deductions for {name} are being made. Until they are complete, no figure for "
            f"allowances of {name} or earlier is final. Later vintages can be traded as usual.",
            tone="info",
        )


@hooks.account_tabs.connect
def tabs(*, person: Person, account: Account) -> Iterator[frame.Link]:
    if account.is_compliance:
        yield frame.Link(
            "Yearly statements",
            reverse("account_compliance", args=[account.pk]),
            order=10,
            under=POSITION_TAB,
        )


@run_panels.connect
def unrecorded_pools(*, program: Program, year: int) -> Iterator[Panel]:
    if pools := pools_to_come(program, year):
        yield Panel(
            template="compliance/pools_to_come_panel.html", context={"pools": pools}, order=0
        )


@hooks.home_panels.connect
def year_just_closed(*, request: HttpRequest, person: Person, now: datetime) -> Iterator[Panel]:
    """A closed year leaves the positions, so this says what became of it."""
    if person.office:
        return
    recent = ControlPeriod.all_programs.filter(completed_at__gte=now - RESULTS_SHOWN_FOR)
    latest = dict(recent.order_by("program_id", "year").values_list("program_id", "year"))
    for program_id, year in latest.items():
        yield from _results_panel(program_by_id(program_id), year, person)


def _results_panel(program: Program, year: int, person: Person) -> Iterator[Panel]:
    own = final_outcomes(program).filter(
        account__in=accounts_with(person, Right.READ), control_period=year
    )
    outcomes = own.select_related("account").defer("quarters").order_by("-excess", "account")
    if results := [Result.of(each) for each in outcomes]:
        context = {
            "program": program,
            "year_name": year_name(program, year),
            "penalty_vintages": program.penalty_vintages(year),
            "results": [(each, TONES[each.standing]) for each in results[:MOST_PLANTS_LISTED]],
            "others": len(results[MOST_PLANTS_LISTED:]),
            "others_short": sum(bool(each.figures.excess) for each in results[MOST_PLANTS_LISTED:]),
        }
        yield Panel(template="compliance/closed_year_panel.html", context=context, order=5)


@hooks.duties.connect
def penalties_owed(*, person: Person, now: datetime) -> Iterator[Duty]:
    for program in programs():
        yield from _penalties_owed(program, person)


def _penalties_owed(program: Program, person: Person) -> Iterator[Duty]:
    owing = final_outcomes(program).filter(
        account__in=accounts_with(person, Right.PREPARE), penalty_owed__gt=0
    )
    debts = list(owing.select_related("account").defer("quarters").order_by("-penalty_owed", "pk"))
    for outcome in debts[:MOST_DEBTS_LISTED]:
        yield Duty(
            title=f"Bring in {allowances_of(outcome.penalty_owed, outcome.penalty_vintages)} to "
            f"pay the {year_name(program, outcome.control_period)} penalty",
            url=outcome.get_absolute_url(),
            subject=outcome.account.name,
            section=program.cite("penalty"),
        )
    if others := debts[MOST_DEBTS_LISTED:]:
        yield Duty(
            title=f"Pay {counted(len(others), 'smaller penalty,smaller penalties')}, of "
            f"{allowances(program, sum(each.penalty_owed for each in others))} in all",
            url=others[0].get_absolute_url(),
            section=program.cite("penalty"),
        )


@hooks.duties.connect
def years_to_close_or_correct(*, person: Person, now: datetime) -> Iterator[Duty]:
    for program in programs() if person.is_administrator else ():
        year = next_year_to_close(program)
        if now >= transfer_deadline(program, year):
            yield Duty(
                title=f"Close {year_name(program, year)}: its deadline has passed",
                url=url_in(program, "year_readiness", year),
                section=program.cite("deductions"),
            )
        if differences := all_differences(program):
            years = title_in(program, "closed years")
            yield Duty(
                title=f"Review {counted(len(differences), 'result')} of {years} that later "
                "reports or corrections would change",
                url=url_in(program, "corrections"),
                section=program.cite("corrections"),
            )
