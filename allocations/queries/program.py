"""How other parameters would contradict what this app has recorded."""

from collections.abc import Iterator

from django.db.models import Sum

from allocations.models import BUDGETED, Pool, Recordation
from hgats.ledger.journal import entries_of_kinds
from hgats.program.parameters import Program
from hgats.program.supplemental import form_of


def objections(*, old: Program, new: Program) -> Iterator[str]:
    recorded = Recordation.objects.of(old)
    pools = (
        recorded.filter(pool__in=BUDGETED)
        .values_list("state", "vintage")
        .order_by("state", "vintage")
    )
    for state, vintage, total in pools.annotate(total=Sum("allowances")):
        if state not in new.budgets or total > new.budget(state, vintage):
            yield f"budgets.{state}: is less than the {total:,} allowances recorded for {vintage}"
    supplements = recorded.filter(pool=Pool.SUPPLEMENTAL, is_elsewhere=False)
    for year in supplements.values_list("vintage", flat=True):
        if _supplemental_terms(old, year) != _supplemental_terms(new, year):
            keys = "supplemental, table, deductions.rounding, monitoring"
            yield f"{keys}: the pool of {year} was allocated by them as they are"
    for plan in entries_of_kinds(["set_state_plan"]).values_list("details", flat=True):
        state, year = plan["state"], plan["from_year"]
        is_own = plan.get("program", "") == old.prefix
        if is_own and (state not in new.budgets or year < new.first_control_period):
            yield f"budgets.{state}: has none for {year}, from which its plan was entered"


def _supplemental_terms(program: Program, year: int) -> object:
    """A history works the pool out again, so these may not change under it."""
    if not program.supplemental_rule:
        return None
    budget = sum(program.budget(state, year) for state in program.budgets)
    pool = program.supplemental.allowances, form_of(program, year), program.table_rule, budget
    return pool, program.deductions.rounding, program.monitoring
