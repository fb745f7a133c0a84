"""Receiving quarterly reports (§60.4174(d)).

A later version replaces an earlier one, unless that was audited, but changes no year that has
been run.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime

from accounts.models import Account, Submission
from accounts.notices.services import Message, notify
from accounts.queries.accounts import administrators
from accounts.rights import Actor, Operator, Right, require_each
from accounts.signing.documents import Document, Signature
from accounts.signing.services import accept_submission
from compliance.figure_checks import check_figures
from compliance.figures import Figures, quarter_name
from compliance.models import Report
from compliance.queries.report_review import Review, by_program, doubts_of, run_years
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter_all
from hgats.pages import formats
from hgats.program.obligations import Owed, Period
from hgats.program.plausibility import Doubt
from hgats.program.rules import Certification
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.naming import tag_of
from hgats.registry.transactions import atomic
from hgats.wording import counted

_MOST_DOUBTS_NAMED = 10


class QuarterNotOver(Refused):
    pass


class NotReportable(Refused):
    pass


class FiguresNotConfirmed(Refused):
    pass


def check_quarter_is_over(period: Period, now: datetime) -> None:
    if local_date(now) <= period.last_day:
        raise QuarterNotOver(
            f"{period} runs until the end of {formats.day(period.last_day)}, "
            "and can't be reported before then."
        )


def report_document(figures: Sequence[Figures]) -> Document:
    fields: dict[str, list[str]] = {}
    for each in sorted(figures, key=lambda each: (each.unit.key, each.period, each.program.id)):
        line = f"Unit {each.unit.identifier}, {each.when}: {each}"
        fields.setdefault(str(each.account), []).append(line)
    periods = sorted({each.period for each in figures})
    span = str(periods[0]) if len(periods) == 1 else f"{periods[0]} to {periods[-1]}"
    named = by_program(figures)
    codes = ", ".join(filter(None, (tag_of(program).strip() for program in named)))
    statements = [
        *(program.certifications.source for program in named),
        *(program.certifications.quarterly_report for program in named),
    ]
    return Document(
        kind="quarterly_report",
        title=f"Emissions report for {span}" + (f" ({codes})" if codes else ""),
        fields=fields,
        certifications=_said_once(statements),
    )


def _said_once(statements: Sequence[Certification]) -> list[Certification]:
    """Words that several programs share are shown once, under all their sections."""
    sections: dict[str, dict[str, None]] = {}
    for each in statements:
        sections.setdefault(each.text, {})[each.section] = None
    return [
        Certification(section=", ".join([first, *map(formats.citation, others)]), text=text)
        for text, (first, *others) in sections.items()
    ]


def reviewed_document(
    figures: Sequence[Figures], doubts: Sequence[Doubt], review: Review | None = None
) -> Document:
    """With what the figures take the place of, so that a signature fails if that has changed."""
    document, review = report_document(figures), review or checked_review(figures)
    more = {
        "Only for the days in the program": list(review.shortened(figures)),
        "On record until now": list(review.replaced(figures)),
        "Implausible, and confirmed as right": [each.detail for each in doubts],
    }
    return replace(document, fields={**document.fields, **{k: v for k, v in more.items() if v}})


def checked_review(figures: Sequence[Figures]) -> Review:
    review = Review(figures)
    for each in figures:
        if cause := review.refusal(each):
            raise NotReportable(f"No report of {each.unit} is taken: {cause}.")
    return review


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
    """Any programs, units, quarters and plants under one signature: all of them, or none.

    A caller that showed more than the totals, such as the hourly file that they come from, gives
    its own `document`, which should extend `reviewed_document`. `confirmed` names the doubts that
    the signer stands by.
    """
    check_figures(figures)
    accounts = {each.account.number: each.account for each in figures}
    lock(*accounts)
    submission, review = None, checked_review(figures)
    if not isinstance(signature.signer, Operator):  # A history is taken as it was recorded.
        doubts = doubts_of(figures)
        document = document or reviewed_document(figures, doubts, review)
        submission = _accept(signature, document, accounts, now)
        require_confirmed(doubts, set(confirmed))
        check_quarter_is_over(max(each.period for each in figures), now)
    current = {each.slot: report for each in figures if (report := review.quarter(each).report)}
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
            review.quarter(each).owed,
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


def _accept(
    signature: Signature, document: Document, accounts: dict[str, Account], now: datetime
) -> Submission | None:
    """A report of several plants belongs to none of them, so each is checked here."""
    only = next(iter(accounts.values())) if len(accounts) == 1 else None
    if only is None and signature.method != Submission.Method.PAPER:
        require_each(signature.signer, list(accounts), Right.SIGN)
    return accept_submission(signature=signature, document=document, account=only, now=now)


def new_version(figures: Figures, owed: Owed, now: datetime, **more: object) -> Report:
    is_whole = owed.days == figures.period.days
    return Report(
        program_id=figures.program.id,
        unit=figures.unit,
        year=figures.year,
        quarter=figures.quarter,
        split_on=None if figures.quantity_before is None else owed.counts_from,
        covers_from=None if is_whole else owed.first_day,
        covers_to=None if is_whole else owed.last_day,
        locations=figures.locations_as_text,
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
    amounts: dict[str, object] = {name: f"{each:f}" for name, each in figures.named_amounts.items()}
    if figures.locations:
        amounts["locations"] = figures.locations_as_text
    return Act(
        kind=kind,
        program=figures.program,
        at=now,
        actor=actor,
        account=figures.account.number,
        details={**figures.unit.key._asdict(), **figures.period._asdict(), **amounts},
        private=private,
        submission=submission,
    )


def _tell_administrators(reports: Sequence[Report], now: datetime) -> None:
    """Of reports that have no effect unless the Administrator acts."""
    run = {(program.id, year) for program, year in run_years(reports)}
    waiting = [each for each in reports if each.is_overruled or (each.program_id, each.year) in run]
    if not waiting:
        return
    lines = [
        f"{each.unit.source.account}, unit {each.unit.identifier}, "
        f"{quarter_name(each.program, each.period)}: "
        f"{formats.emitted(each.quantity, each.program)}. "
        + (
            "The audited value stands until you enter another."
            if each.is_overruled
            else f"It changes nothing until you correct {each.year}."
        )
        for each in waiting
    ]
    tags = "and ".join(dict.fromkeys(tag_of(each.program) for each in waiting))
    message = Message(
        to=administrators(),
        subject=f"{counted(len(waiting), f'resubmitted {tags}report')} to consider",
        body="\n".join(lines),
        path=waiting[0].get_absolute_url(),
    )
    notify(messages=[message], now=now)
