"""What a disowned signature does to reports."""

from collections.abc import Iterator
from datetime import datetime

from accounts import hooks
from accounts.models import Person
from accounts.overview import MOST_LISTED, Duty
from accounts.rights import Right, accounts_with
from compliance.queries.emissions import disowned_reports
from compliance.queries.obligations import units_of
from compliance.services.disowning import set_disowned_reports_aside
from hgats.ledger.queries import last_closed_year
from hgats.registry.naming import tag_of
from hgats.registry.state import programs


@hooks.person_locked.connect
def set_reports_aside(*, person: Person, now: datetime) -> None:
    set_disowned_reports_aside(now=now)


@hooks.duties.connect
def disowned_quarters(*, person: Person, now: datetime) -> Iterator[Duty]:
    """For a signer, those of open years are among the reports due."""
    for program in programs():
        found = disowned_reports(program).select_related("unit__source__account").order_by("pk")
        verb = "Uphold or replace"
        if not person.is_administrator:
            units, closed = units_of(accounts_with(person, Right.SIGN)), last_closed_year(program)
            found, verb = found.filter(unit__in=units, year__lte=closed or 0), "Replace"
        for each in found[:MOST_LISTED]:
            report = f"{tag_of(program)}report of unit {each.unit.identifier} for {each.period}"
            yield Duty(
                title=f"{verb} the disowned {report}",
                url=each.get_absolute_url(),
                subject=each.unit.source.account.name,
                section=program.cite("quarterly_reports"),
            )
