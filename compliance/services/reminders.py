"""Reminders, to those who have something left to do: one message each, however many plants."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime

from django.urls import reverse

from accounts.models import Account, AccountPermission, Person
from accounts.notices.services import Message, notify
from accounts.rights import Right
from compliance.position_wording import sentence
from compliance.queries.positions import positions_in, trading_year
from compliance.queries.reports import due_reports
from hgats.pages.formats import day
from hgats.pages.programs import url_in
from hgats.program.calendar import transfer_deadline_day
from hgats.program.obligations import Period
from hgats.program.parameters import Program
from hgats.registry.clock import local_date
from hgats.registry.naming import tag_of
from hgats.registry.transactions import atomic
from hgats.wording import inflected


@atomic()
def remind_of_reports(*, program: Program, period: Period, now: datetime) -> int:
    """Say how many people were told. Nobody is reminded of a date that has passed."""
    lines = {
        each.account.number: f"{each.account}, {inflected(len(each.units), 'unit')} "
        f"{', '.join(each.units)}: due {day(each.due)}"
        for each in due_reports(program, Account.objects.all(), [period])
        if each.due >= local_date(now)
    }
    return _tell_signers(
        lines,
        subject=f"Reminder: {tag_of(program)}emissions reports for {period} are due",
        opening=f"These reports for {period} are not in yet "
        f"({program.section('quarterly_reports')}).",
        path=reverse("reports_due"),
        now=now,
    )


@atomic()
def remind_of_deadline(*, program: Program, year: int, now: datetime) -> int:
    """Tell those whose plant is short, heading short, or can't be projected."""
    if trading_year(program, now) > year:
        return 0
    lines = {
        each.account.number: sentence(each)
        for each in positions_in(program, year, Account.objects.all(), now)
        if each.is_short or each.unprojected_units
    }
    deadline = day(transfer_deadline_day(program, year))
    return _tell_signers(
        lines,
        subject=f"Reminder: {tag_of(program)}allowances for {year} must be in place by {deadline}",
        opening=f"Only a transfer submitted by the end of {deadline} counts for {year} "
        f"({program.section('availability')}).",
        path=url_in(program, "positions", year=year),
        now=now,
    )


def _tell_signers(
    lines: Mapping[str, str], *, subject: str, opening: str, path: str, now: datetime
) -> int:
    granted = AccountPermission.objects.filter(
        permission__codename=Right.SIGN.value, user__is_active=True
    )
    signers = defaultdict(list)
    for each in granted.select_related("user"):
        signers[each.content_object_id].append(each.user)
    own: dict[Person, list[str]] = defaultdict(list)
    for number, line in lines.items():
        for person in signers[number]:
            own[person].append(f"- {line}")
    notify(
        messages=[
            Message(to=[person], subject=subject, body="\n".join([opening, "", *body]), path=path)
            for person, body in own.items()
        ],
        now=now,
    )
    return len(own)
