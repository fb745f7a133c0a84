from collections.abc import Collection, Iterator
from datetime import datetime

from django.db.models import Sum

from compliance.models import Outcome
from compliance.queries.deductions import final_outcomes
from compliance.services.penalties import collect_penalties
from ledger import hooks
from ledger.books import Kind
from ledger.queries import QUANTITY, deducted_blocks


@hooks.allowances_arrived.connect
def collect_what_is_owed(
    *, accounts: Collection[str], vintages: Collection[int], now: datetime
) -> None:
    """A penalty that stayed owed is deducted the moment its vintage arrives."""
    years = [vintage - 1 for vintage in vintages]
    owing = final_outcomes().filter(
        account__in=accounts, control_period__in=years, penalty_owed__gt=0
    )
    collect_penalties(outcomes=owing.order_by("account"), now=now)


@hooks.discrepancies.connect
def check_outcomes() -> Iterator[str]:
    groups = deducted_blocks().values_list("account", "control_period", "deducted_as")
    taken = {tuple(key): total for *key, total in groups.annotate(total=Sum(QUANTITY))}
    for outcome in Outcome.objects.exclude(deducted=None).iterator():
        account, year = outcome.account_id, outcome.control_period_id
        for kind, stated in (
            (Kind.COMPLIANCE, outcome.deducted),
            (Kind.PENALTY, outcome.penalty - outcome.penalty_owed),
        ):
            if (found := taken.get((account, year, kind), 0)) != stated:
                yield f"{account}, {year}: {stated:,} stated as {kind}, but {found:,} deducted"
        if outcome.emissions - outcome.excess != outcome.deducted:
            yield f"{account}, {year}: its emissions are not what was deducted plus the excess"
