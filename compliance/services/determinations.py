"""The Administrator's values for a unit's quarter (§60.4154(f)(1)).

One that stands in for a missing report gives way to the report when it comes. One that adjusted
a report stands, or a source could undo an audit by resubmitting. A version that is upheld
after a disowning counts as the source's own report.
"""

from collections.abc import Collection
from datetime import datetime

from accounts.notices.services import Message, notify
from accounts.queries.accounts import representatives_of
from accounts.reasons import require_reason
from accounts.rights import Actor, Operator, require_administrator
from compliance.figure_checks import check_figures
from compliance.figures import Figures
from compliance.models import Report
from compliance.queries.emissions import disowned_reports
from compliance.queries.report_review import doubts_of
from compliance.services.reports import (
    check_quarter_is_over,
    checked_review,
    new_version,
    report_act,
    require_confirmed,
)
from hgats.errors import Refused, ReviewOutOfDate
from hgats.ledger.models import ControlPeriod
from hgats.ledger.services import enter
from hgats.pages.programs import url_in
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic

_EFFECTS: dict[str, str] = {
    Report.Basis.AUDITED: "This value replaces your report, and a resubmission does not change it.",
    Report.Basis.DETERMINED: "This value stands in for the missing report, until you submit one.",
    Report.Basis.UPHELD: "After the disowning, this version of your report is upheld. "
    "A resubmission replaces it.",
}


class NothingToUphold(Refused):
    pass


def version_mark(current: Report | None) -> str:
    return str(current.pk) if current else "none"


def basis_after(current: Report | None) -> Report.Basis:
    """Of the Administrator's value for a quarter that has this version in force."""
    is_report = current is not None and current.basis != Report.Basis.DETERMINED
    return Report.Basis.AUDITED if is_report else Report.Basis.DETERMINED


@atomic()
def determine_emissions(
    *,
    actor: Actor,
    figures: Figures,
    reason: str,
    confirmed: Collection[str] = (),
    reviewed: str | None = None,
    now: datetime,
) -> Report:
    """Put the Administrator's value in place of a report, or of a missing one (§60.4154(f)(1)).

    `reviewed` is the `version_mark` of what the Administrator saw in force.
    """
    require_administrator(actor)
    check_figures([figures])
    require_reason(reason := reason.strip(), "Give the reason for this value.")
    check_quarter_is_over(figures.period, now)
    lock(figures.account.number)
    quarter = checked_review([figures]).quarter(figures)
    current = quarter.report
    if reviewed is not None and reviewed != version_mark(current):
        raise ReviewOutOfDate(
            "This quarter's report changed after you reviewed your value. Check it again."
        )
    if not isinstance(actor, Operator):
        require_confirmed(doubts_of([figures]), confirmed)
    if current:
        Report.objects.filter(pk=current.pk).update(replaced_at=now)
    enter(act=report_act("determine_emissions", figures, actor, now, reason=reason))
    report = new_version(figures, quarter.owed, now, basis=basis_after(current), reason=reason)
    report.save()
    notify(messages=[_determination_notice(figures, report)], now=now)
    return report


@atomic()
def uphold_report(*, actor: Actor, figures: Figures, reason: str, now: datetime) -> Report:
    """Put the figures of a signed version in force, in a quarter whose report was disowned."""
    require_administrator(actor)
    require_reason(reason := reason.strip(), "Give the reason for upholding it.")
    lock(figures.account.number)
    slot = {"unit": figures.unit, **figures.period._asdict()}
    place, owed = f"{figures.unit}, {figures.when}", checked_review([figures]).quarter(figures).owed
    if not disowned_reports(figures.program).filter(**slot).exists():
        raise NothingToUphold(f"No disowned report of {place} waits for a decision.")
    versions = Report.objects.of(figures.program).filter(basis=Report.Basis.REPORTED, **slot)
    version = next((each for each in versions.order_by("-pk") if Figures.of(each) == figures), None)
    if version is None:
        raise NothingToUphold(f"No report of {place} has these figures.")
    enter(act=report_act("uphold_report", figures, actor, now, reason=reason))
    report = new_version(figures, owed, now, basis=Report.Basis.UPHELD, reason=reason)
    report.split_on = version.split_on
    report.covers_from, report.covers_to = version.covers_from, version.covers_to
    report.save()
    notify(messages=[_determination_notice(figures, report)], now=now)
    return report


def _determination_notice(figures: Figures, report: Report) -> Message:
    program, effect = figures.program, _EFFECTS[report.basis]
    if ControlPeriod.objects.of(program).filter(year=report.year).exists():
        effect += f" Your deductions change only if the Administrator corrects {report.year}."
    unit = f"unit {figures.unit.identifier} of {figures.account.name}"
    return Message(
        to=representatives_of([figures.account.number]),
        subject=f"The Administrator set the emissions of {unit} for {figures.when}",
        body=f"The value is {figures} ({program.section('audits')}).\n"
        f"Reason: {report.reason}\n\n{effect}",
        path=url_in(program, "account_reports", figures.account.number, year=report.year),
    )
