"""How other parameters would contradict what this app has recorded."""

from collections.abc import Iterator

from django.db.models import Sum

from allocations.models import Recordation
from hgats.ledger.journal import entries_of_kinds
from hgats.program.parameters import Program


def objections(*, old: Program, new: Program) -> Iterator[str]:
    recorded = Recordation.objects.of(old)
    pools = recorded.values_list("state", "vintage").order_by("state", "vintage")
    for state, vintage, total in pools.annotate(total=Sum("allowances")):
        if state not in new.budgets or total > new.budget(state, vintage):
            yield f"budgets.{state}: is less than the {total:,} allowances recorded for {vintage}"
    for plan in entries_of_kinds(["set_state_plan"]).values_list("details", flat=True):
        state, year = plan["state"], plan["from_year"]
        is_own = plan.get("program", "") == old.prefix
        if is_own and (state not in new.budgets or year < new.first_control_period):
            yield f"budgets.{state}: has none for {year}, from which its plan was entered"
