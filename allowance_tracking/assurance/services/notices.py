"""What representatives and States' authorities are told, and when."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import datetime

from accounts.models import Person
from accounts.notices.services import Message, is_silenced, notify
from accounts.queries.accounts import authorities_of, representatives_by_account, representatives_of
from allowance_tracking.assurance.models import Determination, Requirement
from allowance_tracking.assurance.queries.calculations import calculations
from allowance_tracking.assurance.queries.requirements import accounts_of
from compliance.position_wording import allowances_of, year_name
from hgats.pages.formats import day, emitted, state_name
from hgats.pages.programs import url_in
from hgats.program.assurance import Calculation, Group, calculated_by, holding_day
from hgats.program.parameters import Program
from hgats.wording import counted


def tell_of_closed_year(*, program: Program, year: int, now: datetime) -> None:
    """Months ahead of the notice, while allowances can still be bought at leisure."""
    if is_silenced():
        return
    closing = (
        f"This is a first reckoning. The Administrator's notice is due by "
        f"{day(calculated_by(program, year))}, and the allowances by "
        f"{day(holding_day(program, year))} ({program.section('assurance')})."
    )
    found = calculations(program, year, now)
    _tell_states(found, (), "a State is over its level", lambda _group: closing, now)


def tell_of_notice(notice: Determination, *, also: Collection[str], now: datetime) -> None:
    closing = (
        f"Objections to the calculation must reach the Administrator by "
        f"{day(notice.objections_until)} ({notice.program.section('assurance_final')})."
    )
    _tell_states(notice.calculations, also, "notice of the calculation", lambda _: closing, now)


def tell_of_final(
    final: Determination, opened: Sequence[Requirement], *, also: Collection[str], now: datetime
) -> None:
    accounts = {plant: each.account_id for each in opened for plant in each.plants}

    def closing(group: Group | None) -> str:
        if not (number := group and accounts.get(group.accounts[0])):
            return f"This is final ({final.program.section('assurance_revisions')})."
        return (
            f"Transfer them to assurance account {number} by the end of {day(final.deadline)}. "
            f"They must be of {final.vintages} ({final.program.section('assurance_deadline')})."
        )

    _tell_states(final.calculations, also, "the amounts are final", closing, now)


def tell_of_deduction(requirements: Sequence[Requirement], *, now: datetime) -> None:
    notify(messages=map(_deduction, requirements), now=now)


def tell_of_succession(requirement: Requirement, heir: Person, *, now: datetime) -> None:
    message = Message(
        to=[heir],
        subject=_subject(requirement.determination, "an account has passed to you"),
        body=f"You now represent {requirement.account}, since its representative no longer acts "
        "for any plant of its group.",
        path=requirement.account.get_absolute_url(),
    )
    notify(messages=[message], now=now)


def _deduction(requirement: Requirement) -> Message:
    of, short = requirement.determination, requirement.outstanding
    body = (
        f"Of the {counted(requirement.allowances, 'allowance')} required, {requirement.deducted:,} "
        f"have been deducted from {requirement.account}. "
    )
    if short:
        body += (
            f"The group failed to hold {allowances_of(short, of.vintages)} by {day(of.deadline)}, "
            f"which is a violation ({of.program.section('assurance_liability')}). "
        )
    return Message(
        to=representatives_of(accounts_of(requirement)),
        subject=_subject(
            of, f"your group was {short:,} short" if short else "the deduction is made"
        ),
        body=f"{body}Whatever is left in the account can now be transferred out.",
        path=requirement.get_absolute_url(),
    )


def _subject(of: Determination, news: str) -> str:
    return f"Assurance for {year_name(of.program, of.control_period)}: {news}"


def _tell_states(
    found: Mapping[str, Calculation],
    also: Collection[str],
    news: str,
    closing: Callable[[Group | None], str],
    now: datetime,
) -> None:
    """Those that are over, and `also` those that an earlier notice said were."""
    told = [each for state, each in found.items() if each.exceedance or state in also]
    notify(messages=[m for each in told for m in _messages(each, news, closing)], now=now)


def _messages(
    calculation: Calculation, news: str, closing: Callable[[Group | None], str]
) -> Iterator[Message]:
    program, state, year = calculation.program, calculation.state, calculation.year
    subject = f"Assurance for {year_name(program, year)}, {state_name(state)}: {news}"
    path = url_in(program, "assurance_state", year, state)
    standing = f"{calculation.exceedance:,} over" if calculation.exceedance else "within"
    opening = (
        f"The plants of {state_name(state)} emitted {emitted(calculation.emissions, program)} in "
        f"{year}, which is {standing} the State's assurance level of {calculation.level:,}."
    )
    body = f"{opening} {closing(None)}"
    yield Message(to=authorities_of(state), subject=subject, body=body, path=path)
    people = representatives_by_account([plant.account for plant in calculation.plants])
    for group in calculation.groups:
        owed = calculation.required_of(group)
        own = "What your group has to hold is undecided."
        if owed is not None:
            own = (
                f"Your group of {counted(len(group.plants), 'plant')} emitted {group.share:,} "
                f"against a level of {group.level:,}, and has to hold "
                f"{counted(owed, 'allowance') if owed else 'no allowances'} for it."
            )
        to = dict.fromkeys(person for number in group.accounts for person in people[number])
        yield Message(to=to, subject=subject, body=f"{opening} {own} {closing(group)}", path=path)
