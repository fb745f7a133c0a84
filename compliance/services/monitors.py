"""Stating the dates that bring a new or restarted unit's obligation forward (§60.4170(b)(2))."""

from datetime import date, datetime

from accounts import hooks
from accounts.models import Submission, Unit
from accounts.rights import Actor
from accounts.signing.documents import Document, Signature, certification_for
from accounts.signing.services import accept_submission
from compliance.models import MonitorDates
from compliance.queries.obligations import obligation_of_unit
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.pages.formats import day
from hgats.program.calendar import DAY
from hgats.program.obligations import Monitors
from hgats.program.parameters import Program
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.naming import tag_of
from hgats.registry.transactions import atomic


class NoSuchStart(Refused):
    pass


class ImpossibleDate(Refused):
    pass


def monitor_document(
    *, program: Program, unit: Unit, commenced: date, monitors: Monitors
) -> Document:
    last, certified = (day(each) if each else "Not stated" for each in monitors)
    fields = {"Source": str(unit.source.account)}
    if tag_of(program):
        fields["Program"] = program.name
    fields["Commenced or resumed"] = day(commenced)
    if days := program.monitoring.operating_days:
        fields[f"Last of {days} unit operating days"] = last
    return Document(
        kind="monitor_dates",
        title=f"Monitor dates of unit {unit.identifier}",
        fields=fields | {"Monitors provisionally certified": certified},
        certifications=[certification_for(unit.source.account, program)],
    )


def check_monitor_dates(
    *, program: Program, unit: Unit, commenced: date, monitors: Monitors, now: datetime
) -> None:
    spells = obligation_of_unit(program, unit).spells
    if not any(spell.is_later_unit and spell.commenced == commenced for spell in spells):
        raise NoSuchStart(
            f"No {tag_of(program)}monitor deadline of {unit} runs from {day(commenced)}."
        )
    if monitors.last_operating_day:
        if not (days := program.monitoring.operating_days):
            raise ImpossibleDate(f"In {program.code}, operating days move no monitor deadline.")
        if monitors.last_operating_day < (earliest := commenced + days * DAY):
            raise ImpossibleDate(
                f"{days} operating days after {day(commenced)} can't end before {day(earliest)}."
            )
    for stated in filter(None, monitors):
        if stated > local_date(now):
            raise ImpossibleDate(f"{day(stated)} has not come yet. State a date once it has.")


@atomic()
def state_monitor_dates(
    *,
    signature: Signature,
    program: Program,
    unit: Unit,
    commenced: date,
    monitors: Monitors,
    now: datetime,
) -> MonitorDates:
    """Replace any earlier statement about that start."""
    account = unit.source.account
    lock(account.number)
    document = monitor_document(program=program, unit=unit, commenced=commenced, monitors=monitors)
    submission = accept_submission(signature=signature, document=document, account=account, now=now)
    check_monitor_dates(program=program, unit=unit, commenced=commenced, monitors=monitors, now=now)
    return record_monitor_dates(
        actor=signature.signer,
        submission=submission,
        program=program,
        unit=unit,
        commenced=commenced,
        monitors=monitors,
        now=now,
    )


def record_monitor_dates(
    *,
    actor: Actor,
    submission: Submission | None,
    program: Program,
    unit: Unit,
    commenced: date,
    monitors: Monitors,
    now: datetime,
) -> MonitorDates:
    """For a service that holds the account's lock, and has accepted what states the dates."""
    dates = {"commenced": commenced, **monitors._asdict()}
    enter(
        act=Act(
            kind="state_monitor_dates",
            program=program,
            at=now,
            actor=actor,
            account=unit.source.account_id,
            details=unit.key._asdict() | {name: str(at) for name, at in dates.items() if at},
            submission=submission,
        )
    )
    stated = MonitorDates.objects.create(
        program_id=program.id, unit=unit, submission=submission, received_at=now, **dates
    )
    hooks.unit_changed(source=unit.source, now=now)
    return stated
