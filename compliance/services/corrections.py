"""Putting things right: a closed year (§60.4154(f)), and an account error (§60.4156)."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import chain
from typing import Any

from accounts.queries.accounts import get_account
from accounts.reasons import require_reason
from accounts.rights import Actor, require_administrator
from compliance import hooks
from compliance.models import AccountCorrection, Correction
from compliance.queries.account_errors import (
    NotCorrectable,
    Remedy,
    RunInProgress,
    plan_move,
    plan_reversal,
)
from compliance.queries.corrections import plan_correction
from compliance.queries.deductions import final_outcomes
from compliance.queries.verification import require_sound_inputs
from compliance.services.outcome_notices import notify_of_account_correction, notify_of_correction
from compliance.services.penalties import collect_on_arrival
from hgats.errors import Refused, ReviewOutOfDate
from hgats.ledger.acts import Act
from hgats.ledger.books import Kind
from hgats.ledger.queries import year_being_run
from hgats.ledger.row_changes import require_as_journalled
from hgats.ledger.services import Deduction, deduct, enter, give_back, move_by_correction
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from transfers.queries.transfers import get_transfer, with_other_legs
from transfers.queries.verification import check_transfer
from transfers.services.deal_legs import follow_legs, following
from transfers.services.recording import mark_reversed


class DeadlineNotAccepted(Refused):
    pass


def correct_year(
    *,
    actor: Actor,
    program: Program,
    account: str,
    year: int,
    reason: str,
    reviewed: str | None = None,
    now: datetime,
) -> Correction:
    """Bring a source's closed year in line with its present reports, by new entries.

    `reviewed` is the digest of the plan that the Administrator saw.
    """
    require_administrator(actor)
    require_sound_inputs(program, year)  # Before the transaction, so that it reads one state.
    with atomic():
        lock(account)
        if running := year_being_run(program):
            raise RunInProgress(
                f"The deductions for {running} are being made. Correct it afterwards."
            )
        outcome = final_outcomes(program).filter(account=account, control_period=year).first()
        if outcome is None:
            raise NotCorrectable(f"Account {account} has no closed year {year}.")
        plan = plan_correction(outcome)
        if plan.total.is_disowned:
            raise NotCorrectable(
                f"A report of account {account} for {year} was disowned. First uphold a version or "
                "determine a value, or wait for a newly signed report."
            )
        if not plan.changes_anything:
            raise NotCorrectable(f"{year} already agrees with the reports of account {account}.")
        _check_review(reason, reviewed, plan.digest)
        details = {"account": account, "control_period": year, **plan.after._asdict()}
        correction = Correction.objects.create(
            outcome=outcome,
            entry=enter(act=_act("correct_year", program, actor, account, details, reason, now)),
            reason=reason,
            figures_before=plan.before._asdict(),
            quarters_before=outcome.quarters,
            figures_after=plan.after._asdict(),
        )
        returned = plan.give_back_of_penalty + plan.give_back
        give_back(program=program, account=account, control_period=year, serials=returned, now=now)
        deductions = [
            Deduction(account, Kind.COMPLIANCE, year, plan.deduct),
            Deduction(account, Kind.PENALTY, year, plan.deduct_as_penalty),
        ]
        deduct(program=program, deductions=deductions, now=now)
        outcome.set_figures(plan.after)
        outcome.quarters = plan.total.stored
        outcome.save()
        notify_of_correction(correction=correction, now=now)
        collect_on_arrival(
            program=program,
            accounts=[account],
            vintages={each.vintage for each in returned},
            now=now,
        )
        hooks.year_settled(program=program, year=year, account=account, now=now)
    return correction


@atomic()
def correct_account(
    *,
    actor: Actor,
    program: Program,
    holder: str,
    receiver: str,
    serials: Sequence[SerialRange],
    keeps_dates: bool = False,
    reason: str,
    accepts_deadline: bool = False,
    reviewed: str | None = None,
    now: datetime,
) -> AccountCorrection:
    """Move serials from the account that holds them to the one that should."""
    require_administrator(actor)
    lock(holder, receiver)
    remedy = plan_move(
        program,
        holder=get_account(holder),
        receiver=get_account(receiver),
        serials=serials,
        keeps_dates=keeps_dates,
        now=now,
    )
    named = [str(each) for each in serials]
    details = {"from": holder, "to": receiver, "serials": named, "keeps_dates": keeps_dates}
    act = _act("correct_account", program, actor, holder, details, reason, now)
    return _apply(remedy, act, reviewed, accepts_deadline=accepts_deadline)


@atomic()
def reverse_transfer(
    *,
    actor: Actor,
    reference: str,
    reason: str,
    accepts_deadline: bool = False,
    reviewed: str | None = None,
    now: datetime,
) -> AccountCorrection:
    """Move a transfer's serials back. The transfer stays on record, as reversed.

    If it is a leg of a deal, every leg is reversed, or none.
    """
    require_administrator(actor)
    transfer = get_transfer(reference)
    lock(transfer.transferor_id, transfer.transferee_number)
    transfer.refresh_from_db()
    legs = with_other_legs(transfer)
    require_as_journalled(also=chain.from_iterable(map(check_transfer, legs)))
    remedy = plan_reversal(transfer=transfer, now=now)
    act = _act(
        "reverse_transfer",
        transfer.program,
        actor,
        remedy.holder.number,
        {"reference": reference},
        reason,
        now,
    )
    correction = _apply(remedy, act, reviewed, accepts_deadline=accepts_deadline)
    for other, leg in zip(remedy.other_legs, legs[1:], strict=True):
        own = replace(
            act, program=leg.program, account=other.holder.number, details={"reference": str(leg)}
        )
        _apply(other, following(own, leg), None, accepts_deadline=True)
    transfer.refresh_from_db()
    follow_legs([transfer], actor=actor, now=now)
    return correction


def _check_review(reason: str, reviewed: str | None, digest: str) -> None:
    require_reason(reason)
    if reviewed is not None and reviewed != digest:
        raise ReviewOutOfDate(
            "The effect has changed since you opened this page. Nothing was done: check it again."
        )


def _act(
    kind: str,
    program: Program,
    actor: Actor,
    account: str,
    details: dict[str, Any],
    reason: str,
    now: datetime,
) -> Act:
    """The reason is never published."""
    private = {"reason": reason}
    return Act(
        kind=kind,
        at=now,
        program=program,
        actor=actor,
        account=account,
        details=details,
        private=private,
    )


def _apply(
    remedy: Remedy, act: Act, reviewed: str | None, *, accepts_deadline: bool
) -> AccountCorrection:
    reason = act.private["reason"]
    _check_review(reason, reviewed, remedy.digest)
    if remedy.effects and not accepts_deadline:
        raise DeadlineNotAccepted(
            f"This changes what a source has for {remedy.effects[0].year}, whose transfer deadline "
            "has passed. Confirm that you mean it to."
        )
    holder, receiver = remedy.holder.number, remedy.receiver.number
    correction = AccountCorrection.objects.create(
        program_id=remedy.program.id,
        entry=move_by_correction(
            program=remedy.program,
            act=act,
            holder=holder,
            receiver=receiver,
            serials=remedy.serials,
        ),
        holder=remedy.holder,
        receiver=remedy.receiver,
        serials=remedy.ranges,
        transfer=remedy.transfer,
        keeps_dates=remedy.keeps_dates,
        reason=reason,
    )
    if remedy.transfer:
        mark_reversed(transfer=remedy.transfer)
    notify_of_account_correction(correction=correction, now=act.at)
    return correction
