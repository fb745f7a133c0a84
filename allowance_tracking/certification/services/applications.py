"""Applying for certification or recertification, and answering the authority (§60.4171(c))."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from accounts.models import Source
from accounts.signing.documents import Document, Signature
from allowance_tracking.certification import hooks, periods
from allowance_tracking.certification.evidence import Evidence, evidence
from allowance_tracking.certification.models import Answer, Application, Decision
from allowance_tracking.certification.queries.standings import certifying_tests, standing_of
from allowance_tracking.certification.services.acts import (
    accept,
    document,
    officials,
    refusal,
    require_text,
    tell,
)
from allowance_tracking.certification.services.first_reports import bring_reports_forward
from allowance_tracking.certification.standing import (
    CertificationStatus,
    system_url,
)
from allowance_tracking.certification.systems import INTEGRITY, System
from allowance_tracking.certification.wording import day_of, hour_text, tests_text
from hgats.errors import Refused
from hgats.pages.formats import day
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from hgats.wording import capital, listed


class NothingToApplyFor(Refused):
    pass


class TestsLacking(Refused):
    pass


class NotAwaited(Refused):
    pass


class Change(NamedTuple):
    """What calls for a recertification (§60.4171(c)(2)), and the kinds of test that it needs."""

    hour: int
    tests: Sequence[str]


class Draft(NamedTuple):
    standing: CertificationStatus
    evidence: Evidence
    changed: int | None
    has_no_converter: bool

    @property
    def due(self) -> date:
        completed = day_of(self.evidence.completed)
        return periods.application_due(self.standing.program, completed, self.standing.source.state)


def draft_of(
    standing: CertificationStatus, change: Change | None = None, *, converter: bool = True
) -> Draft:
    """The application that the system's tests would support."""
    has_none = not converter and INTEGRITY in standing.lacking
    if has_none:
        standing = standing.without_converter()
    system, found, changed = standing.system, standing.evidence, standing.changed
    if change:
        _check_change(standing, change)
        tests = certifying_tests().filter(
            source=standing.source, location=system.location, parameter=system.parameter
        )
        found = evidence(dict.fromkeys(change.tests, change.hour), list(tests))
        changed = change.hour
    if found is None:
        raise NothingToApplyFor(f"The {system} is {standing.state.label.lower()} already.")
    if found.lacking:
        since = " since the change" if change else ""
        raise TestsLacking(
            f"The {system} lacks a passed {tests_text(found.lacking)}{since}. "
            "Submit the results first."
        )
    return Draft(standing, found, changed, has_none)


def _check_change(standing: CertificationStatus, change: Change) -> None:
    if standing.evidence:
        raise NothingToApplyFor(
            f"The {standing.system} is {standing.state.label.lower()}. Apply for that first."
        )
    if not change.tests or not set(change.tests) <= set(standing.required):
        raise refusal("tests", f"Choose among the {tests_text(standing.required)}.")
    last = max([standing.certified or 0, *(each.provisional for each in standing.upheld)])
    if change.hour <= last:
        raise refusal("changed_on", f"It must be after its last certification: {hour_text(last)}.")


def application_document(source: Source, drafts: Sequence[Draft], text: str) -> Document:
    fields: dict[str, str | list[str]] = {
        capital(each.standing.system): [
            *([] if each.changed is None else [f"Changed: {hour_text(each.changed)}"]),
            *(["It has no converter"] if each.has_no_converter else []),
            *(f"Passed its {test}: {hour_text(test.completed)}" for test in each.evidence.tests),
        ]
        for each in drafts
    }
    is_initial = any(each.changed is None for each in drafts)
    title = "Certification application" if is_initial else "Recertification application"
    fields["Statement"] = text or "None"
    return document(source, "certification_application", title, fields)


@atomic()
def apply(
    *,
    signature: Signature,
    source: Source,
    systems: Sequence[System],
    change: Change | None = None,
    converter: bool = True,
    text: str = "",
    now: datetime,
) -> list[Application]:
    """One application for each system. A late one is taken, and shown as late."""
    lock(source.account_id)
    today = local_date(now)
    if not systems:
        raise refusal("systems", "Choose one or more systems.")
    if change:
        require_text(text)
    drafts = [
        draft_of(standing_of(source, each, today), change, converter=converter)
        for each in dict.fromkeys(systems)
    ]
    signed = application_document(source, drafts, text)
    public = [each.standing.system._asdict() for each in drafts]
    submission = accept(signature, source, signed, now, systems=public)
    applications = []
    for each in drafts:
        application = Application.objects.create(
            source=source,
            location=each.standing.system.location,
            system_kind=each.standing.system.kind,
            changed=each.changed,
            provisional=each.evidence.completed,
            due=each.due,
            submission=submission,
            received_at=now,
            review_ends=periods.review_ends(each.standing.program, today, source.state),
        )
        application.tests.set(each.evidence.tests)
        applications.append(application)
    bring_reports_forward(actor=signature.signer, submission=submission, source=source, now=now)
    first = min(each.changed or each.provisional for each in applications)
    hooks.standing_changed(source=source, first_hour=first, now=now)
    body = " ".join(
        f"It is for the {listed(reviewed)}. Without a notice from the {reviewer} by {day(ends)}, "
        "it is deemed approved."
        for (reviewer, ends), reviewed in reviews_of(drafts, today).items()
    )
    is_federal = any(
        each.standing.system.kind == "low_mass" or not each.standing.program.has_permits
        for each in drafts
    )
    people = officials(source, with_administrator=is_federal)
    tell(people, signed.title, body, applications[0].get_absolute_url(), now)
    return applications


def reviews_of(drafts: Sequence[Draft], today: date) -> dict[tuple[str, date], list[System]]:
    """The systems, by who reviews them and until when."""
    found: dict[tuple[str, date], list[System]] = {}
    for standing in (each.standing for each in drafts):
        ends = periods.review_ends(standing.program, today, standing.source.state)
        found.setdefault((standing.reviewer, ends), []).append(standing.system)
    return found


def answer_document(decision: Decision, text: str) -> Document:
    fields = {
        "System": capital(decision.system),
        f"{decision.get_kind_display()}, {day(decision.issued_on)}": decision.text,
        "Answer": text,
    }
    return document(decision.source, "certification_answer", "Answer to the authority", fields)


def awaiting(decision: Decision, today: date) -> CertificationStatus:
    """The standing of its system, which must still wait for the answer."""
    standing = standing_of(decision.source, decision.system, today)
    if decision not in standing.awaited:
        raise NotAwaited("This needs no answer now: it has one, or the matter is decided.")
    return standing


@atomic()
def answer(*, signature: Signature, decision: Decision, text: str, now: datetime) -> Answer:
    """An application is complete from today, unless the authority finds again that it is not."""
    source, today, signed = decision.source, local_date(now), answer_document(decision, text)
    lock(source.account_id)
    submission = accept(signature, source, signed, now, systems=[decision.system._asdict()])
    require_text(text)
    program = awaiting(decision, today).program
    body, path = text, system_url(source, decision.system)
    if application := decision.application:
        ends = periods.review_ends(program, today, source.state)
        rows = Application.objects.filter(pk=application.pk)
        rows.update(status=Application.Status.REVIEW, review_ends=ends)
        body, path = f"{text}\n\nThe review ends on {day(ends)}.", application.get_absolute_url()
    tell(
        officials(source, with_administrator=not program.has_permits), signed.title, body, path, now
    )
    return Answer.objects.create(
        decision=decision, text=text, submission=submission, received_at=now
    )
