"""Applying for a Hg Budget permit, and issuing, revising and renewing it (§§60.4120–60.4124)."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

from django.urls import reverse

from accounts.models import Permit, PermitApplication, Source
from accounts.notices.services import Message, notify
from accounts.permits.queries import PermitStatus, permitting_people, standing_of
from accounts.queries.accounts import get_unit, representatives_of
from accounts.reasons import require_reason
from accounts.rights import Actor, person_of, require_permitting
from accounts.signing.documents import Document, Signature, certification_for
from accounts.signing.services import accept_submission
from accounts.sources.services.units import end_exemption, require_retired
from hgats.errors import BadInput, Fault, Refused, ReviewOutOfDate
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.pages.formats import day, state_name
from hgats.program.calendar import extend_to_business_day
from hgats.program.digests import digest
from hgats.program.filing_dates import exemption_loss
from hgats.program.identifiers import UnitKey
from hgats.program.standard_requirements import budget_name, standard_requirements
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.state import programs
from hgats.registry.transactions import atomic

Purpose, Status = PermitApplication.Purpose, PermitApplication.Status


class NoPermitNeeded(Refused):
    pass


class NoApplication(Refused):
    pass


class Restart(NamedTuple):
    """A retired unit that is to resume operation (§60.4105(b)(5))."""

    unit_id: str
    resumes_on: date


@dataclass(frozen=True, kw_only=True)
class Request:
    is_renewal: bool = False
    restart: Restart | None = None
    remarks: str = ""


@dataclass(frozen=True, kw_only=True)
class Terms:
    begins_on: date
    ends_on: date
    renewal_due: date
    """By the authority's own title V rules (§60.4121(b))."""
    title_v_number: str = ""
    conditions: str = ""


def draft_application(
    standing: PermitStatus, request: Request
) -> tuple[PermitApplication, Document]:
    """The application, not yet saved, and what is signed."""
    source, permit, restart = standing.source, standing.permit, request.restart
    if not source.needs_title_v:
        name = budget_name(standing.program)
        raise NoPermitNeeded(f"This plant needs no title V permit, and so no {name} permit.")
    starts = {unit: standing.units[unit] for unit in standing.uncovered}
    fields: dict[str, Any] = {}
    if restart:
        require_retired(get_unit(UnitKey(source.pk, restart.unit_id)), restart.resumes_on)
        starts[restart.unit_id] = restart.resumes_on
        fields["Restart"] = f"Unit {restart.unit_id}, on {day(restart.resumes_on)}"
    units = sorted({*standing.units, *starts})
    if not units:
        raise NoPermitNeeded("Each unit of this plant is retired or outside the program.")
    days, purpose = [standing.due_for(start) for start in starts.values()], Purpose.FIRST
    if permit:
        purpose = Purpose.RENEWAL if request.is_renewal else Purpose.REVISION
        days += [permit.renewal_due] * request.is_renewal
    if request.remarks:
        fields["Remarks"] = request.remarks
    document = Document(
        kind="permit_application",
        title=f"Permit application: {source.account.name}",
        fields={
            "Plant": f"{source.account.name}, facility {source.pk}, {state_name(source.state)}",
            **({"Program": standing.program.name} if len(programs()) > 1 else {}),
            "For": purpose.label,
            "Units": units,
            **fields,
            "Standard requirements": "\n\n".join(standard_requirements(standing.program)),
        },
        certifications=[certification_for(source.account, standing.program)],
    )
    due = min(days, default=None)
    return PermitApplication(source=source, purpose=purpose, units=units, due_on=due), document


@atomic()
def apply_for_permit(
    *, signature: Signature, source: Source, request: Request | None = None, now: datetime
) -> PermitApplication:
    """It takes the place of any that the authority has not decided. A late one is taken too."""
    lock(source.account_id)
    request, standing = request or Request(), standing_of(source)
    application, document = draft_application(standing, request)
    submission = accept_submission(
        signature=signature, document=document, account=source.account, now=now
    )
    source.permit_applications.filter(status=Status.PENDING).update(status=Status.REPLACED)
    application.submission, application.submitted_on = submission, local_date(now)
    application.save()
    act = Act(
        kind="permit_application",
        at=now,
        actor=signature.signer,
        account=source.account_id,
        details={"purpose": str(application.purpose), "units": application.units},
        submission=submission,
    )
    enter(act=act)
    if restart := request.restart:
        unit = get_unit(UnitKey(source.pk, restart.unit_id))
        loss = exemption_loss(
            retired_on=require_retired(unit).retired_on,
            resumes_on=restart.resumes_on,
            applied_on=application.submitted_on,
            application_due=standing.due_for(restart.resumes_on),
        )
        end_exemption(
            actor=signature.signer,
            act=act,
            unit=unit,
            lost_on=loss.day,
            resumes_on=restart.resumes_on,
        )
    body = f"{application.get_purpose_display()}, for units {', '.join(application.units)}."
    people, path = permitting_people(source.state), _tab(source)
    notify(messages=[Message(to=people, subject=document.title, body=body, path=path)], now=now)
    return application


@atomic()
def return_application(*, actor: Actor, source: Source, reason: str, now: datetime) -> None:
    require_permitting(actor, source.state)
    require_reason(reason, "Say why it is returned.")
    lock(source.account_id)
    pending = source.permit_applications.filter(status=Status.PENDING)
    if not pending.update(status=Status.RETURNED, reason=reason):
        raise NoApplication("No application of this plant awaits a decision.")
    _journal("permit_application_returned", actor, source, now, {}, reason)
    _tell(source, "Permit application returned", reason, _tab(source), now)


def next_action(standing: PermitStatus) -> Permit.Action:
    """A first permit and a renewal answer an application. A revision needs none (§60.4124)."""
    if standing.permit:
        return Permit.Action.RENEWED if standing.is_renewing else Permit.Action.REVISED
    if standing.application is None:
        raise NoApplication("A first permit is issued only on the representative's application.")
    return Permit.Action.ISSUED


def units_to_cover(standing: PermitStatus) -> list[str]:
    """Those applied for or covered before, unless they have since retired or left the program."""
    papers = [each for each in (standing.application, standing.permit) if each]
    return [unit for unit in standing.units if any(unit in each.units for each in papers)]


def basis_of(standing: PermitStatus) -> str:
    """Changes whenever the permit that would be issued does."""
    papers = [each and each.pk for each in (standing.application, standing.permit)]
    return digest(f"{papers} {units_to_cover(standing)} {standing.exempt}")


@atomic()
def issue_permit(
    *, actor: Actor, source: Source, terms: Terms, reviewed: str | None = None, now: datetime
) -> Permit:
    """Issue, revise or renew, and so grant any pending application."""
    require_permitting(actor, source.state)
    if terms.ends_on <= terms.begins_on:
        raise BadInput([Fault("The term must end after it begins.", column="ends_on")])
    if not terms.begins_on <= terms.renewal_due <= terms.ends_on:
        raise BadInput([Fault("Enter a day within the term.", column="renewal_due")])
    lock(source.account_id)
    standing = standing_of(source)
    if reviewed not in (None, basis_of(standing)):
        raise ReviewOutOfDate("The permit or its application has changed. Check this page again.")
    permit = Permit.objects.create(
        source=source,
        version=standing.permit.version + 1 if standing.permit else 1,
        action=next_action(standing),
        plant_name=standing.source.account.name,
        units=units_to_cover(standing),
        exempt_units={unit: when.isoformat() for unit, when in standing.exempt.items()},
        requirements=standard_requirements(standing.program),
        conditions=terms.conditions,
        title_v_number=terms.title_v_number,
        begins_on=terms.begins_on,
        ends_on=terms.ends_on,
        renewal_due=extend_to_business_day(terms.renewal_due, source.state),
        issued_at=now,
        issued_by=person_of(actor),
    )
    source.permit_applications.filter(status=Status.PENDING).update(status=Status.GRANTED)
    details = {"permit": permit.reference, "units": permit.units, "ends_on": str(permit.ends_on)}
    _journal(f"permit_{permit.action}", actor, source, now, details, terms.conditions)
    body = f"It runs to {day(permit.ends_on)}. Apply to renew it by {day(permit.renewal_due)}."
    _tell(
        source, f"Permit {permit.reference} {permit.action}", body, permit.get_absolute_url(), now
    )
    return permit


@atomic()
def set_permit_duty(
    *,
    actor: Actor,
    source: Source,
    needs_title_v: bool,
    months: int | None = None,
    reason: str,
    now: datetime,
) -> None:
    """Whether the source must apply, and any lesser time that it is given (§60.4121(a))."""
    require_permitting(actor, source.state)
    most = standing_of(source).program.application_months
    if months is not None and not 0 <= months <= most:
        raise BadInput(
            [Fault(f"The time may be lessened only: give 0 to {most}.", column="months")]
        )
    require_reason(reason, "Give the reason.")
    lock(source.account_id)
    Source.objects.filter(pk=source.pk).update(
        needs_title_v=needs_title_v, application_months=months
    )
    details = {"needs_title_v": needs_title_v, "months": months}
    _journal("permit_duty_set", actor, source, now, details, reason)
    ahead = f"Applications are due {most if months is None else months} months ahead."
    body = f"{ahead if needs_title_v else 'The plant needs no permit.'} {reason}"
    _tell(source, "Duty to apply for a permit", body, _tab(source), now)


def _tab(source: Source) -> str:
    return reverse("units", args=[source.account_id])


def _journal(
    kind: str, actor: Actor, source: Source, now: datetime, details: dict[str, Any], text: str
) -> None:
    act = Act(
        kind=kind,
        at=now,
        actor=actor,
        account=source.account_id,
        details=details,
        private={"text": text},
    )
    enter(act=act)


def _tell(source: Source, subject: str, body: str, path: str, now: datetime) -> None:
    people, subject = representatives_of([source.account_id]), f"{subject}: {source.account.name}"
    notify(messages=[Message(to=people, subject=subject, body=body, path=path)], now=now)
