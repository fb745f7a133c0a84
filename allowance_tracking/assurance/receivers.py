"""Where assurance shows, and what it follows. A program that has none costs no query here."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from django.http import HttpRequest

from accounts import hooks
from accounts.models import Account, Person
from accounts.overview import Duty, Panel
from accounts.topics import COMPLIANCE
from accounts.views.access import signed_in
from allowance_tracking.assurance.queries.duties import administrators_duties, groups_duties
from allowance_tracking.assurance.queries.outlook import outlooks
from allowance_tracking.assurance.queries.requirements import (
    assured_programs,
    awaited_deduction,
    every_requirement,
    holdings_for,
)
from allowance_tracking.assurance.services.accounts import pass_on_accounts
from allowance_tracking.assurance.services.notices import tell_of_closed_year
from compliance.hooks import position_panels, year_settled
from compliance.position_wording import year_name
from hgats.pages.formats import day
from hgats.pages.hooks import Link, navigation
from hgats.pages.programs import url_in
from hgats.program.assurance import applies, holding_day, represented_on
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange
from transfers.hooks import assurance_freeze, transfer_warnings


@navigation.connect
def links(request: HttpRequest) -> Iterator[Link]:
    """A plant's people come by their position and their duties."""
    person = request.user
    if (assured := assured_programs()) and (not isinstance(person, Person) or person.office):
        yield Link(
            "Assurance",
            url_in(assured[0], "assurance"),
            order=40,
            under=COMPLIANCE,
            also=("/assurance/",),
        )


@hooks.duties.connect
def duties(*, person: Person, now: datetime) -> Iterator[Duty]:
    if assured_programs():
        yield from administrators_duties() if person.is_administrator else ()
        yield from () if person.office else groups_duties(person, now)


@hooks.account_panels.connect
def requirement_panels(
    *, request: HttpRequest, person: Person, account: Account, now: datetime
) -> Iterator[Panel]:
    """An assurance account's own. A plant has its groups' until they are met and deducted."""
    if account.kind == Account.Kind.GENERAL or not assured_programs():
        return
    rows = every_requirement()
    if account.is_compliance:
        of_state = rows.filter(state=account.source.state)
        own = [each for each in of_state if account.number in each.plants and each.outstanding]
    else:
        own = list(rows.filter(account=account))
    for holding in holdings_for(own):
        of = holding.requirement.determination
        name = year_name(of.program, of.control_period)
        context = {"program": of.program, "holding": holding, "year_name": name}
        yield Panel(template="assurance/account_panel.html", context=context, order=5)


@position_panels.connect
def outlook_panel(
    *,
    request: HttpRequest,
    program: Program,
    year: int,
    accounts: Sequence[Account],
    is_brief: bool,
    now: datetime,
) -> Iterator[Panel]:
    if not applies(program, year):
        return
    person = signed_in(request)
    found = outlooks(program, year, accounts, person, now)
    if shown := [each for each in found if each.exceedance or not is_brief]:
        context = {
            "outlooks": shown,
            "year": year,
            "with_groups": not (is_brief and person.office),
            "represented_on": represented_on(program, year),
            "holding_day": holding_day(program, year),
        }
        template = "assurance/outlook_brief.html" if is_brief else "assurance/outlook.html"
        yield Panel(template=template, context=context, order=10)


@year_settled.connect
def first_reckoning(*, program: Program, year: int, account: str | None, now: datetime) -> None:
    if account is None and applies(program, year):
        tell_of_closed_year(program=program, year=year, now=now)


@hooks.rights_reduced.connect
def follow_the_plants(*, person: Person, account: Account | None, now: datetime) -> None:
    if account and account.is_compliance and assured_programs():
        pass_on_accounts(person=person, plant=account, now=now)


@transfer_warnings.connect
def leaves_too_few(
    *,
    program: Program,
    transferor: Account,
    serials: Sequence[SerialRange],
    submitted_at: datetime,
    held_for: int | None,
    now: datetime,
) -> Iterator[str]:
    if not transferor.is_assurance:
        return
    own = every_requirement().filter(
        account=transferor, determination__program_id=program.id, determination__deducted_at=None
    )
    for each in holdings_for(own, without=serials):
        if each.lacking:
            yield (
                f"This leaves the account {each.lacking:,} short of what it must hold at the end "
                f"of {day(each.requirement.determination.deadline)}."
            )


@assurance_freeze.connect
def until_the_deduction(*, account: Account, submitted_at: datetime) -> str:
    if of := awaited_deduction(account, submitted_at):
        return (
            f"What account {account.number} held at the end of {day(of.deadline)} stays there "
            f"until the assurance deduction for {of.control_period} is made."
        )
    return ""
