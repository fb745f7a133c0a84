"""Telling sources how a year came out, and of every later change to it."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime

from accounts.models import Person
from accounts.notices.services import Message, notify
from accounts.queries.accounts import representatives_by_account, representatives_of
from compliance.models import AccountCorrection, Correction, Outcome
from compliance.position_wording import allowances_of, year_name
from compliance.queries.deductions import final_outcomes
from hgats.pages.formats import state_name
from hgats.pages.programs import url_in
from hgats.program.deductions import Figures
from hgats.program.parameters import Program
from hgats.program.serials import describe
from hgats.registry.naming import title_in
from hgats.wording import counted


def summary_of(program: Program, figures: Figures, year: int) -> str:
    """An outcome in plain words, for its notices and its statement."""
    period = f"the {year} season" if program.is_seasonal else year
    start = (
        f"The source emitted {counted(figures.emissions, program.unit)} of {program.pollutant} in "
        f"{period}, and surrendered {counted(figures.deducted, 'allowance')}."
    )
    if not figures.excess:
        return f"{start} It met its limit."
    penalty = (
        f"It was {figures.excess:,} short, so the penalty is "
        f"{allowances_of(figures.penalty, program.penalty_vintages(year))}."
    )
    return f"{start} {penalty} {_debt(program, figures, year)}"


def notify_of_results(*, program: Program, year: int, now: datetime) -> None:
    """Each source's people get its statement, and each authority its State's results."""
    outcomes, name = final_outcomes(program).filter(control_period=year), year_name(program, year)
    people = representatives_by_account(outcomes.values("account"))
    sources, short = Counter[str](), Counter[str]()
    messages = []
    for outcome in outcomes.select_related("account__source").defer("quarters"):
        sources[outcome.account.source.state] += 1
        short[outcome.account.source.state] += bool(outcome.excess)
        result = "had excess emissions" if outcome.excess else "met its limit"
        messages.append(
            Message(
                to=people[outcome.account_id],
                subject=f"{outcome.account.name} {result} in {name}",
                body=f"{summary_of(program, outcome.figures, year)}\n\n"
                f"Its statement traces the {program.units} to the serials "
                f"({program.section('compliance')}).",
                path=outcome.get_absolute_url(),
            )
        )
    authorities = Person.objects.filter(office=Person.Office.AUTHORITY, suspended_at=None)
    messages += [
        Message(
            to=[person],
            subject=f"The results of {state_name(person.state)} for {name}",
            body=f"{short[person.state]:,} of {counted(sources[person.state], 'source')} had "
            f"excess emissions ({program.section('excess_emissions')}).",
            path=url_in(program, "year_results", year),
        )
        for person in authorities
        if person.state in sources
    ]
    notify(messages=messages, now=now)


def notify_of_payments(*, payments: Sequence[tuple[Outcome, int]], now: datetime) -> None:
    people = representatives_by_account([outcome.account_id for outcome, _ in payments])
    messages = []
    for outcome, paid in payments:
        program, year = outcome.program, outcome.control_period
        messages.append(
            Message(
                to=people[outcome.account_id],
                subject=f"{counted(paid, 'allowance')} went to the {year_name(program, year)} "
                "penalty",
                body=f"They were deducted from account {outcome.account_id} as they arrived "
                f"({program.section('penalty')}). {_debt(program, outcome.figures, year)}",
                path=outcome.get_absolute_url(),
            )
        )
    notify(messages=messages, now=now)


def notify_of_correction(*, correction: Correction, now: datetime) -> None:
    outcome, before = correction.outcome, correction.before
    program, year = outcome.program, outcome.control_period
    message = Message(
        to=representatives_of([outcome.account_id]),
        subject=f"The Administrator corrected {year_name(program, year)} "
        f"for {outcome.account.name}",
        body=f"{summary_of(program, correction.after, year)}\n\n"
        f"Before: {before.emissions:,} emitted, {before.deducted:,} deducted, and a penalty of "
        f"{before.penalty:,}.\n\n"
        f"The reason ({program.section('corrections')}): {correction.reason}",
        path=outcome.get_absolute_url(),
    )
    notify(messages=[message], now=now)


def notify_of_account_correction(*, correction: AccountCorrection, now: datetime) -> None:
    """At once, which is within the business days that §60.4156 allows."""
    program = correction.program
    what = title_in(program, "an account error")
    reversal = f"This reverses transfer {correction.transfer}.\n" if correction.transfer else ""
    message = Message(
        to=representatives_of([correction.holder_id, correction.receiver_id]),
        subject=f"The Administrator corrected {what} ({correction.reference})",
        body=f"{reversal}From: {correction.holder}\nTo: {correction.receiver}\n"
        f"Allowances: {correction.quantity:,} ({describe(correction.serials)})\n\n"
        f"The reason ({program.section('account_errors')}): {correction.reason}",
        path=correction.get_absolute_url(),
    )
    notify(messages=[message], now=now)


def _debt(program: Program, figures: Figures, year: int) -> str:
    if not figures.penalty_owed:
        return "It has been paid in full."
    return (
        f"It still owes {figures.penalty_owed:,}, to be deducted as soon as allowances of "
        f"{program.penalty_vintages(year)} arrive in the account."
    )
