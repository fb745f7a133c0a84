"""A year's deductions (§60.4154), in steps that each commit and can each be repeated.

The start fixes every source's emissions. The batches touch only vintages that stand still, so
trading in later ones goes on between them. The end makes the year final, all at once.
"""

from datetime import datetime

from accounts.acts import Act
from accounts.rights import Actor, require_administrator
from compliance.models import Outcome
from compliance.queries.deductions import available_blocks, serials_to_deduct
from compliance.queries.emissions import emissions_by_account, missing_reports
from compliance.services.penalties import collect_penalties
from ledger.books import Kind
from ledger.models import ControlPeriod
from ledger.queries import last_closed_year
from ledger.services import Deduction, begin_deductions, complete_deductions, deduct
from program.calendar import transfer_deadline, transfer_deadline_day
from program.deductions import penalty_for
from program.errors import Refused
from program.serials import count
from registry.state import current_program
from registry.transactions import atomic, lock
from transfers.queries import unsettled_transfers
from transfers.services.recording import release_held_transfers

SOURCES_PER_BATCH = 100


class RunTooEarly(Refused):
    pass


class RunOutOfOrder(Refused):
    pass


class RunNotReady(Refused):
    pass


def run_deductions(*, actor: Actor, year: int, now: datetime) -> None:
    """Run the year from start to end, or finish a run that was cut short."""
    require_administrator(actor)
    if not ControlPeriod.objects.filter(year=year, completed_at=None).exists():
        start_deductions(actor=actor, year=year, now=now)
    while deduct_next_batch(year=year, now=now):
        pass
    finish_deductions(actor=actor, year=year, now=now)


@atomic()
def start_deductions(*, actor: Actor, year: int, now: datetime) -> None:
    require_administrator(actor)
    lock(whole_registry=True)
    _check_ready(year, now)
    act = Act(kind="start_deductions", at=now, actor=actor, details={"control_period": year})
    period = begin_deductions(act=act, year=year)
    Outcome.objects.bulk_create(
        Outcome(account_id=account, control_period=period, emissions=ounces)
        for account, ounces in emissions_by_account(year).items()
    )


@atomic()
def deduct_next_batch(*, year: int, now: datetime) -> int:
    """Make the compliance deductions of some more sources (§60.4154(b)), and say of how many."""
    waiting = Outcome.objects.filter(control_period=year, deducted=None).order_by("account")
    accounts = list(waiting.values_list("account", flat=True)[:SOURCES_PER_BATCH])
    lock(*accounts)
    # Read again under the locks, in case the same run was started twice.
    outcomes = list(waiting.filter(account__in=accounts))
    emissions = {outcome.account_id: outcome.emissions for outcome in outcomes}
    blocks = list(available_blocks(year).filter(account__in=emissions))
    chosen = serials_to_deduct(year=year, quantities=emissions, blocks=blocks)
    deductions = (Deduction(a, Kind.COMPLIANCE, year, serials) for a, serials in chosen.items())
    deduct(deductions=deductions, blocks=blocks, now=now)
    for outcome in outcomes:
        outcome.deducted = count(chosen[outcome.account_id])
        outcome.excess = outcome.emissions - outcome.deducted
        outcome.penalty = outcome.penalty_owed = penalty_for(current_program(), outcome.excess)
    Outcome.objects.bulk_update(outcomes, ["deducted", "excess", "penalty", "penalty_owed"])
    return len(accounts)


@atomic()
def finish_deductions(*, actor: Actor, year: int, now: datetime) -> None:
    """Collect the penalties, then release the held transfers."""
    lock(whole_registry=True)
    if ControlPeriod.objects.get(year=year).completed_at:
        return
    outcomes = Outcome.objects.filter(control_period=year).order_by("account")
    if outcomes.filter(deducted=None).exists():
        raise RunNotReady(f"Some sources' deductions for {year} have not been made yet.")
    act = Act(kind="run_deductions", at=now, actor=actor, details={"control_period": year})
    complete_deductions(act=act, year=year)
    collect_penalties(outcomes=outcomes.filter(penalty_owed__gt=0), now=now)
    release_held_transfers(control_period=year, now=now)


def _check_ready(year: int, now: datetime) -> None:
    program = current_program()
    closed = last_closed_year()
    next_year = closed + 1 if closed else program.first_control_period
    if year != next_year:
        raise RunOutOfOrder(f"Years are run once each, in order: next is {next_year}, not {year}.")
    if ControlPeriod.objects.filter(year=year).exists():
        raise RunOutOfOrder(f"The deductions for {year} have already begun.")
    deadline = transfer_deadline(program, year)
    if now < deadline:
        raise RunTooEarly(
            f"It is too early to run {year}: transfers may be submitted until the end of "
            f"{transfer_deadline_day(program, year)}."
        )
    if transfer := unsettled_transfers().filter(submitted_at__lt=deadline).first():
        raise RunNotReady(f"Transfer {transfer} was submitted in time and is not settled.")
    if missing := missing_reports(year):
        others = f", and so are {len(missing) - 1:,} others" if len(missing) > 1 else ""
        raise RunNotReady(
            f"The report of {missing[0].unit} for quarter {missing[0].quarter} of {year} "
            f"is missing{others}."
        )
