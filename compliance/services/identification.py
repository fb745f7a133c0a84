"""Naming the serials to deduct first (§60.4154(c)(1))."""

from collections.abc import Sequence
from datetime import datetime

from accounts.models import Account
from accounts.queries.participation import programs_of
from accounts.signing.documents import Document, Signature, certification_for
from accounts.signing.services import accept_submission
from compliance.models import Identification
from compliance.position_wording import year_name
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.models import ControlPeriod
from hgats.ledger.services import enter
from hgats.pages.formats import day
from hgats.program.calendar import transfer_deadline, transfer_deadline_day
from hgats.program.parameters import NotInProgram, Program
from hgats.program.serials import SerialRange
from hgats.registry.locks import lock
from hgats.registry.state import programs
from hgats.registry.transactions import atomic


class PastDeadline(Refused):
    pass


class NotAComplianceAccount(Refused):
    pass


def identification_document(
    *, program: Program, account: Account, control_period: int, serials: Sequence[SerialRange]
) -> Document:
    return Document(
        kind="identification",
        title=f"Serials to deduct first for {year_name(program, control_period)}",
        fields={
            "Source": str(account),
            **({"Program": program.name} if len(programs()) > 1 else {}),
            "Serials, in order": [str(each) for each in serials] or "None: first in, first out",
        },
        certifications=[certification_for(account, program)],
    )


def check_in_time(program: Program, control_period: int, now: datetime) -> None:
    has_begun = ControlPeriod.objects.of(program).filter(year=control_period).exists()
    if has_begun or now >= transfer_deadline(program, control_period):
        raise PastDeadline(
            f"Serials for {control_period} had to be identified by the end of "
            f"{day(transfer_deadline_day(program, control_period))} "
            f"({program.section('identification')})."
        )


@atomic()
def identify_serials(
    *,
    signature: Signature,
    program: Program,
    account: Account,
    control_period: int,
    serials: Sequence[SerialRange],
    now: datetime,
) -> Identification:
    """Replace any earlier request. A serial that is not available at the run is skipped."""
    lock(account.number)
    document = identification_document(
        program=program, account=account, control_period=control_period, serials=serials
    )
    submission = accept_submission(signature=signature, document=document, account=account, now=now)
    if not account.is_compliance:
        raise NotAComplianceAccount(
            f"No emissions are deducted from {account.kind} account {account.number}."
        )
    if program.id not in (each.id for each in programs_of(account)):
        raise NotInProgram(f"No unit of {account} takes part in {program.code}.")
    check_in_time(program, control_period, now)
    enter(
        act=Act(
            kind="identify_serials",
            at=now,
            program=program,
            actor=signature.signer,
            account=account.number,
            details={
                "account": account.number,
                "control_period": control_period,
                "serials": [str(each) for each in serials],
            },
            submission=submission,
        )
    )
    return Identification.objects.create(
        program_id=program.id,
        account=account,
        control_period=control_period,
        serials=list(serials),
        submission=submission,
        received_at=now,
    )
