"""Deductions for excess emissions (§60.4154(d))."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from compliance.models import Outcome
from compliance.queries.deductions import penalty_blocks, serials_to_deduct
from ledger.books import Kind
from ledger.services import Deduction, deduct
from program.serials import count


def collect_penalties(*, outcomes: Iterable[Outcome], now: datetime) -> None:
    """Take what the accounts, which the caller has locked, can pay. The rest stays owed."""
    by_year = defaultdict(list)
    for outcome in outcomes:
        by_year[outcome.control_period_id].append(outcome)
    for year, owing in sorted(by_year.items()):
        owed = {outcome.account_id: outcome.penalty_owed for outcome in owing}
        blocks = list(penalty_blocks(year).filter(account__in=owed))
        chosen = serials_to_deduct(year=year, quantities=owed, blocks=blocks)
        deductions = (Deduction(a, Kind.PENALTY, year, serials) for a, serials in chosen.items())
        deduct(deductions=deductions, blocks=blocks, now=now)
        for outcome in owing:
            outcome.penalty_owed -= count(chosen[outcome.account_id])
        Outcome.objects.bulk_update(owing, ["penalty_owed"])
