from collections.abc import Iterator

from django.db.models import Sum

from compliance.models import Outcome
from compliance.queries.statements import CountedQuarter, sum_of
from compliance.services.penalties import collect_on_arrival
from ledger import hooks
from ledger.books import Kind
from ledger.queries import QUANTITY, deducted_blocks
from program.deductions import total_ounces

hooks.allowances_arrived.connect(collect_on_arrival)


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
        if (
            total_ounces([sum_of(CountedQuarter(*each) for each in outcome.quarters)])
            != outcome.emissions
        ):
            yield f"{account}, {year}: its emissions are not the sum of its quarters"
