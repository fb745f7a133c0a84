"""Deductions for excess emissions (§60.4154(d))."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime

from compliance.models import Outcome
from compliance.queries.deductions import (
    PENALTIES_DUE,
    penalties_due,
    penalty_blocks,
    serials_to_deduct,
)
from compliance.services.outcome_notices import notify_of_payments
from hgats.ledger.books import Kind
from hgats.ledger.queries import year_being_run
from hgats.ledger.services import Deduction, deduct
from hgats.program.deductions import Figures
from hgats.program.parameters import Program
from hgats.program.rules import Vintages
from hgats.program.serials import count
from hgats.registry.sql import Trip


def collect_penalties(
    *, program: Program, outcomes: Iterable[Outcome], now: datetime
) -> list[tuple[Outcome, int]]:
    """Take what the accounts, which the caller has locked, can pay, the oldest year first."""
    by_year = defaultdict(list)
    for outcome in outcomes:
        by_year[outcome.control_period].append(outcome)
    payments = []
    for year, owing in sorted(by_year.items()):
        owed = {outcome.account_id: outcome.penalty_owed for outcome in owing}
        blocks = list(penalty_blocks(program, year).filter(account__in=owed))
        chosen = serials_to_deduct(program, year=year, quantities=owed, blocks=blocks)
        deductions = (Deduction(a, Kind.PENALTY, year, serials) for a, serials in chosen.items())
        deduct(program=program, deductions=deductions, blocks=blocks, now=now)
        for outcome in owing:
            if paid := count(chosen[outcome.account_id]):
                outcome.penalty_owed -= paid
                payments.append((outcome, paid))
        save_figures(owing)
    return payments


def vintages_owed(
    *, trip: Trip, program: Program, accounts: Collection[str]
) -> Iterator[tuple[str, Vintages]]:
    """Each account that still owes a penalty, with the vintages that can pay it."""
    owing = trip.add(PENALTIES_DUE, program=program.id, accounts=accounts)
    return ((account, program.penalty_vintages(year)) for account, year in owing)


def collect_on_arrival(
    *, program: Program, accounts: Collection[str], vintages: Collection[int], now: datetime
) -> None:
    """A penalty that stayed owed is deducted the moment that one of its vintages arrives."""
    owing = penalties_due(program).filter(account__in=accounts).order_by("account")
    payable = [each for each in owing if any(map(each.penalty_vintages.has, vintages))]
    if payments := collect_penalties(program=program, outcomes=payable, now=now):
        # Until the year is final nobody knows of its penalty. The notice of its result will say.
        running = year_being_run(program)
        if told := [each for each in payments if each[0].control_period != running]:
            notify_of_payments(payments=told, now=now)


def save_figures(outcomes: Sequence[Outcome]) -> None:
    # An upsert, since `bulk_update` builds an expression for every cell.
    Outcome.objects.bulk_create(
        outcomes, update_conflicts=True, unique_fields=["id"], update_fields=Figures._fields
    )
