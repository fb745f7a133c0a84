"""A disowned report decides nothing, and nor does the one that it replaced.

Otherwise a source could disown its way to a lower figure. The quarter is left with no report.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from accounts.models import SubmissionFlag, Unit
from accounts.notices.services import Message, notify
from accounts.queries.accounts import administrators, representatives_by_account
from accounts.rights import Actor, require_administrator
from compliance.figures import quarter_name
from compliance.models import Report
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter_all
from hgats.pages import formats
from hgats.program.obligations import Period
from hgats.program.parameters import Program
from hgats.registry.locks import lock
from hgats.registry.naming import tag_of
from hgats.registry.transactions import atomic

_EFFECT = (
    "A disowned report decides nothing, and nor does the one that it replaced. The year's run "
    "waits for a newly signed report, or until the Administrator upholds a version or determines "
    "a value. A closed year stands until it is corrected."
)


class NothingToDisown(Refused):
    pass


def set_disowned_reports_aside(*, now: datetime) -> None:
    """Every report that is still in force though its signature is disowned."""
    flags = SubmissionFlag.objects.filter(kind=SubmissionFlag.Kind.REPUDIATED)
    found = Report.all_programs.filter(replaced_at=None, submission__in=flags.values("submission"))
    if not found.exists():
        return
    with atomic():
        lock(whole_registry=True)
        reports = list(found.select_related("unit__source__account").order_by("pk"))
        _set_aside(reports, now)
        notify(messages=_notices(reports), now=now)


@atomic()
def disown_report(
    *, actor: Actor, program: Program, unit: Unit, period: Period, now: datetime
) -> None:
    """For a history, whose signatures were made and disowned elsewhere."""
    require_administrator(actor)
    lock(unit.source.account_id)
    report = (
        Report.objects.of(program)
        .filter(unit=unit, replaced_at=None, basis=Report.Basis.REPORTED, **period._asdict())
        .first()
    )
    if report is None:
        raise NothingToDisown(
            f"No report of {unit} for {quarter_name(program, period)} is in force."
        )
    _set_aside([report], now)


def _set_aside(reports: Sequence[Report], now: datetime) -> None:
    rows = Report.objects.filter(pk__in=[each.pk for each in reports])
    rows.update(replaced_at=now, is_disowned=True)
    enter_all(
        acts=[
            Act(
                kind="disown_report",
                program=each.program,
                at=now,
                account=each.unit.source.account_id,
                details=each.unit.key._asdict() | each.period._asdict(),
            )
            for each in reports
        ]
    )


def _tags(reports: Sequence[Report]) -> str:
    return "and ".join(dict.fromkeys(tag_of(each.program) for each in reports))


def _notices(reports: Sequence[Report]) -> list[Message]:
    by_account = defaultdict(list)
    for each in reports:
        by_account[each.unit.source.account].append(each)
    people = representatives_by_account([account.number for account in by_account])
    officials = list(administrators())
    return [
        Message(
            to=[*people[account.number], *officials],
            subject=f"Disowned {_tags(own)}emissions of {account.name} no longer count",
            body="".join(
                f"Unit {each.unit.identifier}, {quarter_name(each.program, each.period)}: "
                f"{formats.emitted(each.quantity, each.program)}\n"
                for each in own
            )
            + f"\n{_EFFECT}",
            path=own[0].get_absolute_url(),
        )
        for account, own in by_account.items()
    ]
