"""Where the recorded pools differ from their budgets, or from the ledger."""

from collections.abc import Iterator

from django.db.models import Sum

from allocations.models import BUDGETED, Recordation, Share
from hgats.ledger.books import Kind
from hgats.ledger.models import Movement
from hgats.ledger.queries import QUANTITY
from hgats.program.parameters import Program
from hgats.registry.naming import titled
from hgats.registry.state import programs


def check_allocations() -> Iterator[str]:
    for program in programs():
        yield from (titled(program, each) for each in _differences(program))


def _differences(program: Program) -> Iterator[str]:
    budgeted = Recordation.objects.of(program).filter(pool__in=BUDGETED)
    pools = budgeted.values_list("state", "vintage")
    for state, vintage, total in pools.annotate(total=Sum("allowances")):
        if total > program.budget(state, vintage):
            yield f"{state}, vintage {vintage}: {total:,} allowances are more than its budget"
    shares = Share.objects.of(program).exclude(recorded_at=None)
    allocated = dict(shares.values_list("recordation__vintage").annotate(total=Sum("allowances")))
    moves = Movement.objects.of(program).filter(kind=Kind.ALLOCATION).order_by()
    issued = dict(moves.values_list("vintage").annotate(total=Sum(QUANTITY)))
    for vintage in sorted({*allocated, *issued}):
        if (total := allocated.get(vintage, 0)) != (serials := issued.get(vintage, 0)):
            yield f"vintage {vintage}: {total:,} allocated to units, but {serials:,} serials issued"
