"""A representative's statements about a unit, and the authority's word on them.

One that would relieve the unit of anything waits for the authority or the Administrator. The
exception is a retirement stated in time, which the rule makes effective by itself (§60.4105(a)).
"""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from accounts.models import Unit, UnitStatement
from accounts.notices.services import Message, notify
from accounts.queries.accounts import administrators, authorities_of, representatives_of
from accounts.queries.participation import programs_of_unit
from accounts.reasons import require_reason
from accounts.rights import Actor, NotPermitted, require_overseer
from accounts.signing.documents import Document, Signature, each_once
from accounts.signing.services import accept_submission
from accounts.sources.queries import binding_programs, may_be_voided, testing_program
from accounts.sources.services import units
from accounts.sources.unit_facts import fact_lines
from hgats.errors import BadInput, Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.pages.formats import citation, day
from hgats.program.applicability import Determination, Facts, determine
from hgats.program.filing_dates import (
    ExemptionLoss,
    exemption_loss,
    permit_application_due,
    retirement_statement_due,
)
from hgats.registry.clock import check_past, local_date
from hgats.registry.locks import lock
from hgats.registry.state import programs
from hgats.registry.transactions import atomic

Kind = UnitStatement.Kind
Status = UnitStatement.Status


class StatementWaiting(Refused):
    pass


class StatementSettled(Refused):
    pass


@dataclass(frozen=True, kw_only=True)
class Draft:
    """A statement that has been checked, and what signing it would do."""

    kind: Kind
    document: Document
    content: dict[str, Any]
    must_wait: bool
    effect: str

    @property
    def outlook(self) -> str:
        wait = "Nothing changes until the permitting authority or the Administrator confirms this."
        return f"{wait} If they do: {self.effect}" if self.must_wait else self.effect


def draft_applicability(unit: Unit, facts: Facts, now: datetime) -> Draft:
    plant = facts.cogeneration
    if facts.serving_since:
        check_past(facts.serving_since, field="serving_since", now=now)
    if plant:
        check_past(plant.first_electricity, field="first_electricity", now=now)
        if any(each.year > local_date(now).year for each in plant.years):
            raise BadInput("Give only years that have begun.")
    found = determine(testing_program(unit).applicability, facts)
    dates = _dates(unit, found)
    moves = dates != (unit.commenced_operation, unit.commenced_commercial_operation)
    must_wait = moves or (unit.is_budget_unit and not found.is_budget_unit)
    effect = found.steps[-1].text
    if moves:
        effect += f" It then counts as having commenced operation on {day(dates[0])}."
    fields = fact_lines(facts) | {"Result": found.steps[-1].text}
    content = facts.model_dump(mode="json")
    return _draft(unit, Kind.APPLICABILITY, fields, content, must_wait, effect)


def draft_retirement(unit: Unit, retired_on: date, now: datetime) -> Draft:
    check_past(retired_on, field="day", now=now)
    units.check_retirement(unit, retired_on)
    state = unit.source.state
    due = min(retirement_statement_due(each, retired_on, state) for each in binding_programs(unit))
    is_late = local_date(now) > due
    effect = (
        f"The unit is exempt from {day(retired_on)}. It still owes reports and allowances for the "
        f"time before, and is still allocated allowances. This statement "
        f"{'was' if is_late else 'is'} due by {day(due)}."
    )
    fields = {"Permanently retired on": day(retired_on)}
    return _draft(unit, Kind.RETIREMENT, fields, {"day": retired_on.isoformat()}, is_late, effect)


def draft_resumption(unit: Unit, resumed_on: date, now: datetime) -> Draft:
    check_past(resumed_on, field="day", now=now)
    loss = _loss(unit, resumed_on)
    effect = (
        f"The unit's exemption ended on {day(loss.day)} ({citation(loss.section)}). For "
        f"monitoring and reports it counts as a new unit that commenced on {day(resumed_on)}."
    )
    fields = {"Resumed operation on": day(resumed_on)}
    return _draft(unit, Kind.RESUMPTION, fields, {"day": resumed_on.isoformat()}, False, effect)


@atomic()
def state_applicability(
    *, signature: Signature, unit: Unit, facts: Facts, now: datetime
) -> UnitStatement:
    unit = _locked(unit)
    return _submit(signature, unit, draft_applicability(unit, facts, now), now)


@atomic()
def state_retirement(*, signature: Signature, unit: Unit, on: date, now: datetime) -> UnitStatement:
    unit = _locked(unit)
    return _submit(signature, unit, draft_retirement(unit, on, now), now)


@atomic()
def state_resumption(*, signature: Signature, unit: Unit, on: date, now: datetime) -> UnitStatement:
    unit = _locked(unit)
    return _submit(signature, unit, draft_resumption(unit, on, now), now)


@atomic()
def decide_statement(
    *, actor: Actor, statement: UnitStatement, is_confirmed: bool, reason: str, now: datetime
) -> None:
    """Confirm or reject one that waits, or reject a retirement that its owners can't prove."""
    unit = _locked(statement.unit)
    require_overseer(actor, unit.source.state)
    require_reason(reason, "Give the reason for the decision.")
    statement = UnitStatement.objects.get(pk=statement.pk)
    if statement.submission and statement.submission.signer == actor:
        raise NotPermitted("You signed this statement, so somebody else must decide it.")
    private = {"reason": reason}
    act = Act(
        kind="unit_statement_rejected",
        at=now,
        actor=actor,
        account=unit.source.account_id,
        private=private,
    )
    if statement.status == Status.WAITING:
        if is_confirmed:
            _apply(statement, unit, actor, act)
        else:
            enter(act=act)
    elif not is_confirmed and may_be_voided(statement):
        units.void_retirement(actor=actor, act=act, unit=unit)
    else:
        raise StatementSettled("This statement has already been decided.")
    statement.status = Status.IN_EFFECT if is_confirmed else Status.REJECTED
    statement.reason, statement.decided_at = reason, now
    statement.save()
    message = Message(
        to=representatives_of([unit.source.account_id]),
        subject=f"{'Confirmed' if is_confirmed else 'Rejected'}: {statement}",
        body=reason,
        path=statement.get_absolute_url(),
    )
    notify(messages=[message], now=now)


def _locked(unit: Unit) -> Unit:
    lock(unit.source.account_id)
    return Unit.objects.select_related("source__account").get(pk=unit.pk)


def _draft(
    unit: Unit,
    kind: Kind,
    fields: dict[str, Any],
    content: dict[str, Any],
    must_wait: bool,
    effect: str,
) -> Draft:
    if unit.statements.filter(kind=kind, status=Status.WAITING).exists():
        raise StatementWaiting("An earlier statement of this kind still awaits its decision.")
    own = [testing_program(unit)] if kind == Kind.APPLICABILITY else programs_of_unit(unit)
    retiring = [each.certifications.retirement for each in own if kind == Kind.RETIREMENT]
    if len(programs()) > 1:
        fields = {"Programs": [each.name for each in own], **fields}
    document = Document(
        kind=f"unit_{kind.value}",
        title=str(UnitStatement(unit=unit, kind=kind)),
        fields={"Plant": str(unit.source.account), "Unit": unit.identifier, **fields},
        certifications=[*each_once(retiring), own[0].certifications.source],
    )
    return Draft(kind=kind, document=document, content=content, must_wait=must_wait, effect=effect)


def _submit(signature: Signature, unit: Unit, draft: Draft, now: datetime) -> UnitStatement:
    account = unit.source.account
    submission = accept_submission(
        signature=signature, document=draft.document, account=account, now=now
    )
    statement = UnitStatement.objects.create(
        unit=unit,
        kind=draft.kind,
        content=draft.content,
        effect=draft.effect,
        submission=submission,
        submitted_at=now,
        status=Status.WAITING if draft.must_wait else Status.IN_EFFECT,
    )
    act = Act(
        kind="unit_statement",
        at=now,
        actor=signature.signer,
        account=account.number,
        submission=submission,
    )
    if draft.must_wait:
        enter(act=act)
    else:
        _apply(statement, unit, signature.signer, act)
    people = {*authorities_of(unit.source.state), *administrators()}
    path = statement.get_absolute_url()
    notify(
        messages=[Message(to=people, subject=str(statement), body=draft.outlook, path=path)],
        now=now,
    )
    return statement


def _apply(statement: UnitStatement, unit: Unit, actor: Actor, act: Act) -> None:
    if statement.kind == Kind.RETIREMENT:
        units.retire_unit(actor=actor, act=act, unit=unit, retired_on=statement.day)
    elif statement.kind == Kind.RESUMPTION:
        lost_on = _loss(unit, statement.day).day
        units.end_exemption(
            actor=actor, act=act, unit=unit, lost_on=lost_on, resumed_on=statement.day
        )
    else:
        found = determine(testing_program(unit).applicability, statement.facts)
        operation, commercial = _dates(unit, found)
        units.set_applicability(
            actor=actor,
            act=act,
            unit=unit,
            is_budget_unit=found.is_budget_unit,
            commenced_operation=operation,
            commenced_commercial_operation=commercial,
        )


def _dates(unit: Unit, found: Determination) -> tuple[date | None, date | None]:
    operation = found.commencement(unit.commenced_operation)
    commercial = unit.commenced_commercial_operation
    return operation, found.commencement(commercial or operation) if found.since else commercial


def _loss(unit: Unit, resumed_on: date) -> ExemptionLoss:
    retirement, source = units.require_retired(unit, resumed_on), unit.source
    own = programs_of_unit(unit)
    program = next((each for each in own if each.has_permits), None)
    if program is None:  # Only running again ends it (§97.805(b)(4)).
        return ExemptionLoss(resumed_on, own[0].cite("exemption_lost"))
    due = permit_application_due(program, resumed_on, source.state, source.application_months)
    return exemption_loss(
        retired_on=retirement.retired_on,
        resumes_on=resumed_on,
        applied_on=retirement.exemption_lost_on,
        application_due=due if source.needs_title_v else None,
    )
