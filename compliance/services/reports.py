"""Receiving quarterly reports (§60.4174(d)).

A later version replaces an earlier one, unless that was audited, but changes no year that has
been run.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from accounts.models import Account, Submission
from accounts.notices.services import Message, notify
from accounts.queries.accounts import administrators
from accounts.rights import Actor, Operator, Right, require_each
from accounts.signing.documents import Document, Signature, certification_for
from accounts.signing.services import accept_submission
from compliance.figures import Figures
from compliance.models import Report
from compliance.queries.obligations import obligation_of_unit
from compliance.queries.report_review import Review, doubts_of
from hgats.errors import BadInput, Refused
from hgats.ledger.acts import Act
from hgats.ledger.models import ControlPeriod
from hgats.ledger.services import enter_all
from hgats.pages import formats
from hgats.program.calendar import QUARTERS
from hgats.program.obligations import Period
from hgats.program.plausibility import Doubt
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.state import current_program
from hgats.registry.transactions import atomic
from hgats.wording import counted

MOST_DIGITS, MOST_PLACES = 12, 18
"""What a history can carry."""
_MOST_DOUBTS_NAMED = 10


class QuarterNotOver(Refused):
    pass


class MoreBeforeThanInAll(Refused):
    pass


class FiguresNotConfirmed(Refused):
    pass


def amount_fault(amount: Decimal) -> str | None:
    if not amount.is_finite() or amount < 0:
        return "should be a number, and not negative"
    if amount >= 10**MOST_DIGITS or -int(amount.as_tuple().exponent) > MOST_PLACES:
        return f"should have at most {MOST_DIGITS} digits and {MOST_PLACES} decimal places"
    return None


def check_quarter_is_over(period: Period, now: datetime) -> None:
    if local_date(now) <= period.last_day:
        raise QuarterNotOver(
            f"{period} runs until the end of {formats.day(period.last_day)}, "
            "and can't be reported before then."
        )


def report_document(figures: Sequence[Figures]) -> Document:
    fields: dict[str, list[str]] = {}
    for each in sorted(figures, key=lambda each: (each.unit.key, each.period)):
        line = f"Unit {each.unit.identifier}, {each.period}: {each}"
        fields.setdefault(str(each.account), []).append(line)
    periods = sorted({each.period for each in figures})
    span = str(periods[0]) if len(periods) == 1 else f"{periods[0]} to {periods[-1]}"
    return Document(
        kind="quarterly_report",
        title=f"Emissions report for {span}",
        fields=fields,
        certifications=[
            certification_for(figures[0].account),
            current_program().certifications.quarterly_report,
        ],
    )


def reviewed_document(figures: Sequence[Figures], doubts: Sequence[Doubt]) -> Document:
    """With what the figures take the place of, so that a signature fails if that has changed."""
    document = report_document(figures)
    more = {
        "On record until now": list(Review(figures).replaced(figures)),
        "Implausible, and confirmed as right": [each.detail for each in doubts],
    }
    return replace(document, fields={**document.fields, **{k: v for k, v in more.items() if v}})


def require_confirmed(doubts: Sequence[Doubt], confirmed: Collection[str]) -> None:
    if left := [each for each in doubts if each.name not in confirmed]:
        lines = [f"{each.detail} [{each.name}]" for each in left[:_MOST_DOUBTS_NAMED]]
        raise FiguresNotConfirmed(
            f"{counted(len(left), 'implausible figure')} must be mended or confirmed. "
            + " ".join(lines)
        )


@atomic()
def submit_reports(
    *,
    signature: Signature,
    figures: Sequence[Figures],
    document: Document | None = None,
    confirmed: Collection[str] = (),
    now: datetime,
) -> list[Report]:
    """Any units, quarters and plants under one signature: all of them, or none.

    A caller that showed more than the totals, such as the hourly file that they come from, gives
    its own `document`, which should extend `reviewed_document`. `confirmed` names the doubts that
    the signer stands by.
    """
    check_figures(figures)
    accounts = {each.account.number: each.account for each in figures}
    lock(*accounts)
    submission = None
    if not isinstance(signature.signer, Operator):  # A history is taken as it was recorded.
        doubts = doubts_of(figures)
        document = document or reviewed_document(figures, doubts)
        submission = _accept(signature, document, accounts, now)
        require_confirmed(doubts, set(confirmed))
        check_quarter_is_over(max(each.period for each in figures), now)
    current = _current_versions(figures)
    audited = {slot for slot, each in current.items() if each.basis == Report.Basis.AUDITED}
    if replaced := [each.pk for slot, each in current.items() if slot not in audited]:
        Report.objects.filter(pk__in=replaced).update(replaced_at=now)
    enter_all(
        acts=[
            report_act("report_emissions", each, signature.signer, now, submission)
            for each in figures
        ]
    )
    reports = Report.objects.bulk_create(
        new_version(
            each,
            now,
            submission=submission,
            is_overruled=each.slot in audited,
            replaced_at=now if each.slot in audited else None,
        )
        for each in figures
    )
    if submission:
        _tell_administrators(reports, now)
    return reports


def check_figures(figures: Sequence[Figures]) -> None:
    if not figures:
        raise BadInput("There is nothing to report.")
    times = Counter(each.slot for each in figures)
    for each in figures:
        if each.quarter not in QUARTERS or not FIRST_YEAR <= each.year <= LAST_YEAR:
            raise BadInput(f"There is no quarter {each.quarter} of {each.year}.")
        place = f"{each.unit}, {each.period}"
        if times[each.slot] > 1:
            raise BadInput(f"{place} is given twice.")
        for name, amount in each.amounts.items():
            if cause := amount_fault(amount):
                raise BadInput(f"{place}: {name} {cause}.")
        if (each.ounces_before or 0) > each.ounces:
            raise MoreBeforeThanInAll(
                f"{place}: more ounces came before the obligation began than in the whole quarter."
            )


def _accept(
    signature: Signature, document: Document, accounts: dict[str, Account], now: datetime
) -> Submission | None:
    """A report of several plants belongs to none of them, so each is checked here."""
    only = next(iter(accounts.values())) if len(accounts) == 1 else None
    if only is None and signature.method != Submission.Method.PAPER:
        require_each(signature.signer, list(accounts), Right.SIGN)
    return accept_submission(signature=signature, document=document, account=only, now=now)


def _current_versions(figures: Sequence[Figures]) -> dict[tuple[int, int, int], Report]:
    near = Report.objects.filter(
        replaced_at=None,
        unit__in={each.unit.pk for each in figures},
        year__in={each.year for each in figures},
        quarter__in={each.quarter for each in figures},
    )
    found = {(each.unit_id, each.year, each.quarter): each for each in near}
    return {each.slot: found[each.slot] for each in figures if each.slot in found}


def new_version(figures: Figures, now: datetime, **more: object) -> Report:
    split_on = None
    if figures.ounces_before is not None:
        split_on = obligation_of_unit(figures.unit).owed(*figures.period).counts_from
    return Report(
        unit=figures.unit,
        year=figures.year,
        quarter=figures.quarter,
        split_on=split_on,
        received_at=now,
        **figures.amounts,
        **more,
    )


def report_act(
    kind: str,
    figures: Figures,
    actor: Actor,
    now: datetime,
    submission: Submission | None = None,
    **private: str,
) -> Act:
    amounts = {name: f"{amount:f}" for name, amount in figures.amounts.items()}
    return Act(
        kind=kind,
        at=now,
        actor=actor,
        account=figures.account.number,
        details={**figures.unit.key._asdict(), **figures.period._asdict(), **amounts},
        private=private,
        submission=submission,
    )


def _tell_administrators(reports: Sequence[Report], now: datetime) -> None:
    """Of reports that have no effect unless the Administrator acts."""
    run = set(ControlPeriod.objects.values_list("year", flat=True))
    waiting = [each for each in reports if each.is_overruled or each.year in run]
    if not waiting:
        return
    lines = [
        f"{each.unit.source.account}, unit {each.unit.identifier}, {each.period}: "
        f"{formats.ounces(each.ounces)}. "
        + (
            "The audited value stands until you enter another."
            if each.is_overruled
            else f"It changes nothing until you correct {each.year}."
        )
        for each in waiting
    ]
    message = Message(
        to=administrators(),
        subject=f"{counted(len(waiting), 'resubmitted report')} to consider",
        body="\n".join(lines),
        path=waiting[0].get_absolute_url(),
    )
    notify(messages=[message], now=now)
