"""The permitting authority's notices (§§60.4171(c)(3)(iv), 60.4172(b)), and its silence."""

from collections.abc import Sequence
from datetime import date, datetime

from accounts.models import Source
from accounts.queries.accounts import representatives_of
from accounts.rights import (
    OPERATOR,
    Actor,
    require_administrator,
    require_authority,
    require_overseer,
)
from allowance_tracking.certification import hooks, periods
from allowance_tracking.certification.models import Application, Decision
from allowance_tracking.certification.queries.standings import standing_of
from allowance_tracking.certification.services.acts import officials, refusal, require_text, tell
from allowance_tracking.certification.standing import CertificationStatus, State, system_url
from allowance_tracking.certification.systems import System
from allowance_tracking.certification.wording import hour_text, tests_text
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.monitoring.clock import clock_hour
from hgats.pages.formats import day
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic

Kind = Decision.Kind
Status = Application.Status

ASKING = (Kind.INCOMPLETENESS, Kind.QUESTION)
"""These set a date for an answer."""
REVOKING = (Kind.DISAPPROVAL, Kind.DECERTIFICATION)
"""These name the tests to be repeated."""
_LEADS_TO = {
    Kind.APPROVAL: Status.APPROVED,
    Kind.INCOMPLETENESS: Status.INCOMPLETE,
    Kind.DISAPPROVAL: Status.DISAPPROVED,
    Kind.DEEMED: Status.DEEMED,
}


class NotOpen(Refused):
    pass


def require_reviewer(actor: Actor, standing: CertificationStatus) -> None:
    if standing.program.has_permits:
        require_authority(actor, standing.source.state)
    else:
        require_administrator(actor)


def open_kinds(standing: CertificationStatus, application: Application | None) -> list[Kind]:
    """The notices that the authority may issue today, on that application or on the system."""
    if application is None:
        kinds = []
        if standing.first_stated is not None:
            ruled = standing.ruling and standing.ruling.kind
            kinds += [each for each in (Kind.EXEMPT, Kind.NOT_EXEMPT) if each != ruled]
            if ruled == Kind.EXEMPT and standing.answered_question:
                kinds.insert(0, Kind.EXEMPT)
            if all(each.application for each in standing.awaited):
                kinds.append(Kind.QUESTION)
        is_certified = standing.state in (State.EXEMPT, State.CERTIFIED)
        return [*kinds, Kind.DECERTIFICATION] if is_certified else kinds
    status = application.status_on(standing.today)
    if status == Status.REVIEW:
        return [Kind.APPROVAL, Kind.INCOMPLETENESS, Kind.DISAPPROVAL]
    dates = [each.answer_by for each in standing.awaited if each.application == application]
    return [Kind.DISAPPROVAL] if any(by and by < standing.today for by in dates) else []


def why_closed(standing: CertificationStatus, application: Application | None) -> str:
    if application is None:
        return f"The {standing.system} is {standing.state.label.lower()}."
    status = application.status_on(standing.today)
    if status == Status.INCOMPLETE:
        return (
            "It is incomplete, and can be disapproved once the date for completing it has passed."
        )
    if status == Status.DEEMED:
        ended = day(application.review_ends)
        return f"Its review ended on {ended}, so only an audit can decertify the system."
    return f"Application {application.reference} is {status.label.lower()}."


def check_open(standing: CertificationStatus, application: Application | None, kind: Kind) -> None:
    if kind not in open_kinds(standing, application):
        raise NotOpen(f"That notice can't be issued. {why_closed(standing, application)}")


def consequence(standing: CertificationStatus, application: Application | None, kind: str) -> str:
    """What a notice does, in the words that the authority sees first and the plant receives."""
    if kind in ASKING:
        waits = " The review period begins once the application is complete." if application else ""
        return f"The readings go on counting meanwhile.{waits}"
    if kind in (Kind.APPROVAL, Kind.DEEMED) and application:
        return f"Its readings count for good from {hour_text(application.provisional)}."
    if kind == Kind.EXEMPT:
        return "It needs no application for initial certification."
    if kind == Kind.NOT_EXEMPT:
        return "Potential values apply to all its hours until tests and an application certify it."
    start = hour_text(_first_invalid(standing, application))
    is_recertification = application and application.is_recertification
    values = "The missing data procedures" if is_recertification else "Potential values"
    rule = standing.program
    due = periods.retest_due(rule, standing.today, standing.source.state)
    return (
        f"Its readings are invalid from {start}. {values} apply until it passes its tests again. "
        f"They need a notice and a new application, and are due within "
        f"{rule.monitoring.retest_operating_days} unit operating days: by {day(due)}, "
        "if the unit runs every day."
    )


@atomic()
def issue(
    *,
    actor: Actor,
    source: Source,
    system: System,
    application: Application | None = None,
    kind: Kind,
    text: str,
    answer_by: date | None = None,
    repeat: Sequence[str] = (),
    now: datetime,
) -> Decision:
    require_overseer(actor, source.state)
    lock(source.account_id)
    standing = standing_of(source, system, local_date(now))
    require_reviewer(actor, standing)
    if application:
        application = next(each for each in standing.applications if each == application)
    check_open(standing, application, kind)
    require_text(text)
    if kind in ASKING and not (answer_by and answer_by > standing.today):
        raise refusal("answer_by", "Set a date after today.")
    if kind in REVOKING and not (repeat and set(repeat) <= set(standing.required)):
        raise refusal("repeat", f"Choose among the {tests_text(standing.required)}.")
    decision = Decision(
        kind=kind,
        text=text,
        answer_by=answer_by if kind in ASKING else None,
        repeat=list(dict.fromkeys(repeat)) if kind in REVOKING else [],
        issued_on=standing.today,
    )
    _record(decision, standing, application, actor, now)
    if kind in REVOKING:
        first = _first_invalid(standing, application)
        hooks.standing_changed(source=source, first_hour=first, now=now)
    elif standing.first_stated is not None and kind == _reversal(standing):
        hooks.standing_changed(source=source, first_hour=standing.first_stated, now=now)
    return decision


def record_ended_reviews(*, now: datetime) -> None:
    """Journal, and tell of, each review that has ended with no notice (§60.4171(c)(3)(iv))."""
    today = local_date(now)
    ended = Application.objects.filter(status=Status.REVIEW, review_ends__lt=today)
    for each in ended.select_related("source__account").order_by("review_ends", "pk"):
        with atomic():
            lock(each.source.account_id)
            if each.review_ends and ended.filter(pk=each.pk).exists():
                text = f"The review ended on {day(each.review_ends)} with no notice."
                decision = Decision(kind=Kind.DEEMED, text=text, issued_on=each.review_ends)
                standing = standing_of(each.source, each.system, today)
                _record(decision, standing, each, OPERATOR, now)


def _reversal(standing: CertificationStatus) -> Kind:
    """The ruling that would change whether the system is exempt."""
    return Kind.EXEMPT if standing.is_rejected else Kind.NOT_EXEMPT


def _first_invalid(standing: CertificationStatus, application: Application | None) -> int:
    if application is None:
        return clock_hour(standing.today)
    return application.changed or application.provisional


def _record(
    decision: Decision,
    standing: CertificationStatus,
    application: Application | None,
    actor: Actor,
    now: datetime,
) -> None:
    source, system, kind = standing.source, standing.system, Kind(decision.kind)
    decision.source, decision.application = source, application
    decision.location, decision.system_kind = system
    decision.save()
    details = {"notice": kind.value, "systems": [system._asdict()]}
    if application:
        application.status = _LEADS_TO[kind]
        if kind == Kind.INCOMPLETENESS:
            application.review_ends = None
        application.save(update_fields=["status", "review_ends"])
        details["application"] = application.reference
    terms = {
        "text": decision.text,
        "answer_by": decision.answer_by and f"Answer by {day(decision.answer_by)}.",
        "repeat": decision.repeat and f"Repeat the {tests_text(decision.repeat)}.",
    }
    act = Act(
        kind="certification_decision",
        at=now,
        actor=actor,
        account=source.account_id,
        details=details,
        private={name: term for name, term in terms.items() if term},
    )
    enter(act=act)
    people = {*representatives_of([source.account_id])}
    if kind == Kind.DEEMED or kind in (*REVOKING, Kind.NOT_EXEMPT):
        is_federal = kind != Kind.DEEMED or not standing.program.has_permits
        people |= {*officials(source, with_administrator=is_federal)} - {actor}
    tell(
        people,
        f"{kind.label}: {source.account.name}, {system}",
        "\n\n".join([*act.private.values(), consequence(standing, application, kind)]),
        application.get_absolute_url() if application else system_url(source, system),
        now,
    )
